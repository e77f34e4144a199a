"""The product's own checks must agree with the model that all is well."""

from billing.accounting.verifying import book_problems
from billing.laws.checking import find_all


def books_are_consistent(life):
    yield from book_problems(life.utility)


def findings_are_expected(life):
    """Heat that was taken in a vacancy or under seal is all that staff could not prevent."""
    model = life.model
    vacant = {span[0]: model.heat.between(*span) for span in model.vacancies(life.today)}
    missing = {f"{first}:{kwh}" for first, kwh in vacant.items() if kwh}
    has_heat_under_seal = any(model.heat.between(*span) for span in model.sealed_spans())
    for finding in find_all(life.utility, life.today):
        kind, case = finding.key.split(":")[0], ":".join(finding.key.split(":")[2:])
        if kind == "vacancy" and case in missing:
            missing.remove(case)
        elif not (kind == "sealed" and has_heat_under_seal):
            yield f"{finding.key}: {finding.text}"
    for case in missing:
        yield f"No finding names the vacancy and its kWh, {case}."
