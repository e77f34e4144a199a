"""Running the checks of the laws over a utility."""

from collections.abc import Callable, Iterable, Iterator
from datetime import date

from billing.laws.checks.closed_periods import changed_reports
from billing.laws.findings import Finding, Scope
from billing.payments.ledger import batches
from contracts.networks.models import Utility

CUSTOMER_CHECKS: list[Callable[[Scope], Iterable[Finding]]] = []
UTILITY_CHECKS: list[Callable[[Utility], Iterable[Finding]]] = [changed_reports]


def find_all(utility: Utility, today: date) -> Iterator[Finding]:
    """Yield every finding of the utility, accepted or not."""
    customers = utility.customers.filter(erased_on=None).order_by("pk")
    for batch in batches(customers.values_list("pk", flat=True)):
        for check in CUSTOMER_CHECKS:
            yield from check(Scope(utility, batch, today))
    for utility_check in UTILITY_CHECKS:
        yield from utility_check(utility)
