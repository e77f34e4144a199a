"""The way from a new utility to its first invoice."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from contracts.core.models import owned_by
from contracts.metering.models import Reading
from contracts.networks.models import Utility
from heatportal.desk.pages import Page


@dataclass
class Step:
    title: str
    is_done: bool
    explanation: str
    pages: list[Page]


def _steps(utility: Utility) -> list[Step]:
    readings = owned_by(Reading.objects.filter(status=Reading.Status.ACCEPTED), utility)
    return [
        Step(_("Create the utility"), True, "", []),
        Step(
            _("Choose a tariff"),
            utility.tariffs.exists(),
            _("Start from the example that is closest to yours, then enter your own prices."),
            [
                Page("tariffs.tariff", "import", _("Choose an example"), "add"),
                Page("tariffs.tariff", "add", _("Enter a tariff from scratch"), "add"),
            ],
        ),
        Step(
            _("Enter a customer's contract"),
            utility.contracts.exists(),
            _("A contract ties a customer to a connection and a tariff."),
            [Page("supply.contract", "add", _("New contract"), "add")],
        ),
        Step(
            _("Install its meter"),
            utility.meters.exists(),
            _("Enter the meter with the reading at which billing starts."),
            [Page("metering.meter", "add", _("Install a meter"), "add")],
        ),
        Step(
            _("Enter a reading"),
            readings.order_by().values("date").distinct()[:2].count() > 1,
            _("A settlement needs the reading at the end of its period."),
            [Page("metering.reading", "add", _("Enter a reading"), "add")],
        ),
        Step(
            _("Draft the invoice"),
            utility.invoices.exists(),
            _("A billing run makes drafts. Nothing goes out before you issue them."),
            [Page("runs.review", "run", _("Start a billing run"), "add")],
        ),
        Step(
            _("Review and issue it"),
            False,
            _("Once issued, an invoice has its number and can no longer be changed."),
            [Page("runs.review", own_title=_("Open the drafts"))],
        ),
    ]


def first_steps(utility: Utility, user: Any) -> dict[str, Any]:
    """The steps and the next of them. Nothing once an invoice is issued."""
    if not user.has_perm("invoices.add_invoice") or utility.invoices.issued().exists():
        return {}
    steps = _steps(utility)
    for step in steps:
        step.pages = [page for page in step.pages if page.opens_for(user)]
    return {"steps": steps, "next_step": next(step for step in steps if not step.is_done)}
