"""Law 6: a closed period's reports never change."""

from collections.abc import Iterator
from decimal import Decimal

from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.accounting.figures import Report, closed_periods, report_figures
from billing.laws.findings import Finding, Law
from contracts.core.formats import format_day, format_money
from contracts.networks.models import Closing, Utility

_TITLES = {
    Report.JOURNAL: gettext_lazy("Journal"),
    Report.REVENUE: gettext_lazy("Revenue and VAT"),
    Report.AGEING: gettext_lazy("Open items by age"),
}


def find_changed_reports(utility: Utility) -> Iterator[Finding]:
    """Yield each report whose figures are no longer those that its closing stored."""
    for closing, days in closed_periods(utility):
        figures = report_figures(utility, days)
        for report in Report:
            then, now = closing.figures.get(report, {}), figures[report]
            pairs = [
                (Decimal(then.get(key, 0)), Decimal(now.get(key, 0)))
                for key in sorted(then.keys() | now.keys())
            ]
            if changed := [pair for pair in pairs if pair[0] != pair[1]]:
                yield _finding(closing, report, changed)


def _finding(closing: Closing, report: Report, changed: list[tuple[Decimal, Decimal]]) -> Finding:
    currency, size = closing.utility.currency, sum(abs(now - then) for then, now in changed)
    then, now = max(changed, key=lambda pair: abs(pair[1] - pair[0]))
    text = _(
        "“%(report)s” has changed since the books were closed through %(day)s. "
        "A sum that was %(then)s is now %(now)s."
    )
    facts = {
        "report": _TITLES[report],
        "day": format_day(closing.last_day),
        "then": format_money(then, currency),
        "now": format_money(now, currency),
    }
    return Finding(
        law=Law.CLOSED_PERIODS,
        key=f"closed:{closing.pk}:{report}:{size:.2f}",
        customer_id=None,
        contract=None,
        text=text % facts,
        remedy=_(
            "Compare the report with the one that you handed on, and tell your accountant. "
            "If today's is right, an administrator takes back the closings down to this one, "
            "and you close the books again."
        ),
        url=reverse("admin:accounting_chartofaccounts_closings"),
    )
