"""The way from a new utility to its first invoice."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

from contracts.core.models import owned_by
from contracts.metering.models import Reading
from contracts.networks.models import Utility
from heatportal.desk.pages import TAKE_OVER, Page


@dataclass(frozen=True)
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
                Page("tariffs.tariff", "import", _("Choose an example")),
                Page("tariffs.tariff", "add", _("Enter a tariff from scratch")),
            ],
        ),
        Step(
            _("Enter a customer"),
            utility.customers.exists(),
            _("Who gets the invoices, and at which address."),
            [Page("supply.customer", "add", _("New customer")), TAKE_OVER],
        ),
        Step(
            _("Enter the connection"),
            utility.connections.exists(),
            _("The building that takes the heat. It stays when customers change."),
            [Page("supply.connection", "add", _("New connection"))],
        ),
        Step(
            _("Enter the contract"),
            utility.contracts.exists(),
            _("A contract ties a customer to a connection and a tariff."),
            [Page("supply.contract", "add", _("New contract"))],
        ),
        Step(
            _("Start the supply"),
            utility.meters.exists() and utility.contracts.exclude(start=None).exists(),
            _(
                "On the contract's page, record the signing and the commissioning. "
                "A contract that is already running needs only its first day and its meter."
            ),
            [
                Page("supply.contract", own_title=_("Open the contracts")),
                Page("metering.meter", "add", _("Install a meter")),
            ],
        ),
        Step(
            _("Enter a reading"),
            readings.order_by().values("date").distinct()[:2].count() > 1,
            _("A settlement needs the reading at the end of its period."),
            [Page("metering.reading", "add", _("Enter a reading"))],
        ),
        Step(
            _("Draft the invoice"),
            utility.reviews.exists(),
            _("A billing run makes drafts. Nothing goes out before you issue them."),
            [Page("runs.review", "run", _("Start a billing run"))],
        ),
        Step(
            _("Review and issue it"),
            False,
            _("Once issued, an invoice has its number and can no longer be changed."),
            [Page("runs.review", "run", _("Open the drafts"))],
        ),
    ]


def first_steps(utility: Utility, user: Any) -> dict[str, Any]:
    """The steps and the next of them. Nothing once a settlement is issued."""
    settled = utility.invoices.issued().settlements()
    if not user.has_perm("invoices.add_invoice") or settled.exists():
        return {}
    steps = _steps(utility)
    return {"steps": steps, "next_step": next(step for step in steps if not step.is_done)}
