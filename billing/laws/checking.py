"""Running the checks of the laws over a utility, or over the part of it that is flagged."""

import logging
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.laws.checks.closed_periods import find_changed_reports
from billing.laws.checks.fixed_charges import find_days_not_charged_once, find_uncharged_capacity
from billing.laws.checks.flex import find_uninvoiced_flex_fees
from billing.laws.checks.heat import find_misbilled_heat
from billing.laws.checks.money import find_unasked_debts, find_unpaid_refunds
from billing.laws.checks.operating_hours import find_wrong_operating_hours
from billing.laws.checks.price_letters import find_untold_prices
from billing.laws.checks.sending import find_unsent_invoices
from billing.laws.checks.vacancies import find_heat_between_contracts, find_heat_under_seal
from billing.laws.findings import Finding, Scope
from billing.laws.models import Flag
from billing.payments.ledger import batches
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.supply.models import Customer

logger = logging.getLogger(__name__)

CUSTOMER_CHECKS: list[Callable[[Scope], Iterable[Finding]]] = [
    find_days_not_charged_once,
    find_uncharged_capacity,
    find_uninvoiced_flex_fees,
    find_misbilled_heat,
    find_unpaid_refunds,
    find_unasked_debts,
    find_wrong_operating_hours,
    find_untold_prices,
    find_unsent_invoices,
    find_heat_between_contracts,
    find_heat_under_seal,
]
UTILITY_CHECKS: list[Callable[[Utility], Iterable[Finding]]] = [find_changed_reports]
# The most customers that a page checks while staff wait for it.
CUSTOMERS_A_PAGE = 200

Check = partial[Iterable[Finding]]


@dataclass
class Report:
    """The findings that nobody has accepted, and the checks that failed."""

    findings: list[Finding] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    # Whether more customers are flagged than were checked.
    has_more: bool = False


def _customers(utility: Utility) -> QuerySet[Customer, int]:
    return utility.customers.filter(erased_on=None).order_by("pk").values_list("pk", flat=True)


def _checks(
    utility: Utility, today: date, customer_ids: Iterable[int], *, of_utility: bool = True
) -> Iterator[Check]:
    for batch in batches(customer_ids):
        yield from (partial(check, Scope(utility, batch, today)) for check in CUSTOMER_CHECKS)
    if of_utility:
        yield from (partial(check, utility) for check in UTILITY_CHECKS)


def _report(utility: Utility, checks: Iterable[Check]) -> Report:
    """Run the checks. Damage that stops one is reported, and the others go on."""
    report = Report()
    for check in checks:
        try:
            report.findings += check()
        except Exception:
            logger.exception("The check %s of utility %s failed", check.func.__name__, utility.pk)
            report.failures = [_("A check of the laws could not be finished. The log has more.")]
    if report.findings:
        accepted = set(utility.acceptances.values_list("law", "key"))
        waiting = (found for found in report.findings if (found.law, found.key) not in accepted)
        report.findings = sorted(waiting, key=lambda found: (found.law, found.customer_id or 0))
    return report


def find_all(utility: Utility, today: date) -> Iterator[Finding]:
    """Yield every finding of the utility, accepted or not."""
    for check in _checks(utility, today, _customers(utility)):
        yield from check()


def is_checked_whole(utility: Utility) -> bool:
    """Return whether the utility is small enough for a page to check all of it."""
    return not _customers(utility)[CUSTOMERS_A_PAGE:].exists()


def check_and_flag(utility: Utility, today: date) -> Report:
    """Check the whole utility. In a large one, flag where its pages will find something."""
    report = _report(utility, _checks(utility, today, _customers(utility)))
    if is_checked_whole(utility):
        return report
    with transaction.atomic():
        lock_books(utility)
        if not report.failures:
            utility.flags.all().delete()
        flagged = set(utility.flags.values_list("customer", flat=True))
        new = {finding.customer_id for finding in report.findings} - flagged
        Flag.objects.bulk_create(Flag(utility=utility, customer_id=pk) for pk in new)
    return report


def check_for_page(utility: Utility, today: date) -> Report:
    """Check a small utility whole, and of a large one what the last full check has flagged."""
    if is_checked_whole(utility):
        return _report(utility, _checks(utility, today, _customers(utility)))
    flagged = list(_customers(utility).filter(flag__isnull=False)[: CUSTOMERS_A_PAGE + 1])
    of_utility = utility.flags.filter(customer=None).exists()
    checks = _checks(utility, today, flagged[:CUSTOMERS_A_PAGE], of_utility=of_utility)
    report = _report(utility, checks)
    report.has_more = len(flagged) > CUSTOMERS_A_PAGE
    return report
