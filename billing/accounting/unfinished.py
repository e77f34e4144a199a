"""What is still to be booked for the days through a closing."""

from dataclasses import dataclass
from datetime import date

from django.urls import reverse
from django.utils.translation import gettext as _

from billing.payments.balances import unmatched_payments
from billing.payments.models import DirectDebit
from billing.runs.due import awaiting_settlement
from contracts.networks.models import Utility


@dataclass(frozen=True)
class Unfinished:
    text: str
    count: int
    url: str


def unfinished_work(utility: Utility, through: date) -> list[Unfinished]:
    """List what would be booked on the first open day if the books were closed now."""
    debits = DirectDebit.objects.filter(
        collection__utility=utility,
        collection__collect_on__lte=through,
        payment=None,
        invoice__open_item__isnull=False,
    )
    kinds = [
        Unfinished(
            _("Bank files that are not imported"),
            utility.bank_files.filter(imported_on=None).count(),
            reverse("admin:payments_bankfile_changelist"),
        ),
        Unfinished(
            _("Payments to be assigned"),
            unmatched_payments(utility).filter(booked_on__lte=through).count(),
            reverse("admin:payments_payment_changelist", query={"status__exact": "waiting"}),
        ),
        Unfinished(
            _("Direct debits without a payment"),
            debits.count(),
            reverse("admin:payments_collection_changelist"),
        ),
        Unfinished(
            _("Drafts that are not issued"),
            utility.invoices.drafts().filter(period_end__lte=through).count(),
            reverse("admin:invoices_invoice_changelist", query={"payment": "draft"}),
        ),
        Unfinished(
            _("Contracts with a period that is not settled"),
            awaiting_settlement(utility, through).count(),
            reverse("admin:runs_review_run"),
        ),
    ]
    return [kind for kind in kinds if kind.count]
