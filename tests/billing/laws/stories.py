from billing.laws.findings import Scope


def found(check, utility, today):
    """What one check finds among all of the utility's customers."""
    return list(check(Scope(utility, list(utility.customers.values_list("pk", flat=True)), today)))
