"""The figures of the three reports for a closing's days, in the form in which it stores them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum, auto

from billing.accounting.ageing import Ageing
from billing.accounting.journal import journal
from billing.accounting.revenue import RevenueReport
from contracts.networks.models import Closing, Utility
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import ZERO


class Report(StrEnum):
    JOURNAL = auto()
    REVENUE = auto()
    AGEING = auto()


def closed_periods(utility: Utility) -> Iterator[tuple[Closing, Period]]:
    """Yield each active closing with the days that it closed, the oldest first."""
    first_day = date.min
    for closing in utility.closings.active():
        yield closing, Period(first_day, closing.last_day)
        first_day = closing.last_day + DAY


def _amounts(utility: Utility, days: Period) -> Iterator[tuple[Report, str, Decimal]]:
    for entry, postings in journal(utility.entries.filter(date__range=(days.start, days.end))):
        for posting in postings:
            side = "debit" if posting.amount > 0 else "credit"
            yield Report.JOURNAL, f"{entry.date:%Y-%m} {posting.account} {side}", posting.amount
    for row in RevenueReport(utility, days, months=1).rows:
        rate = "none" if row.percent is None else f"{row.percent:.2f}"
        yield Report.REVENUE, f"{row.period.end:%Y-%m} {rate} net", row.net
        yield Report.REVENUE, f"{row.period.end:%Y-%m} {rate} vat", row.vat
    for position, (_age, amount) in enumerate(Ageing(utility, days.end).totals()):
        yield Report.AGEING, str(position), amount


def report_figures(utility: Utility, days: Period) -> dict[str, dict[str, str]]:
    """Return each report's sums by month and account, by month and rate, or by age.

    The keys are a storage format. Zeros are left out, so that a new account changes nothing.
    """
    sums: dict[Report, dict[str, Decimal]] = {r: defaultdict(lambda: ZERO) for r in Report}
    for report, key, amount in _amounts(utility, days):
        sums[report][key] += amount
    return {
        report.value: {key: f"{amount:.2f}" for key, amount in amounts.items() if amount}
        for report, amounts in sums.items()
    }
