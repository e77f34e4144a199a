"""Cancelling an issued invoice by a credit note, and billing its days again."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.runs.advances import advance_again
from billing.runs.cancelling import cancel
from billing.runs.settling import draft_contract
from contracts.core.errors import Refusal

__all__ = ["bill_again", "cancel", "replacement_of"]


def replacement_of(cancelled: Invoice) -> Invoice | None:
    """The draft or standing invoice that now has the first of a cancelled invoice's days."""
    if cancelled.kind not in (Invoice.Kind.SETTLEMENT, Invoice.Kind.ADVANCE):
        return None
    return Invoice.objects.filter(
        contract=cancelled.contract_id,
        kind=cancelled.kind,
        credit_note=None,
        period_start__range=(cancelled.period_start, cancelled.period_end),
    ).last()


def bill_again(cancelled: Invoice, *, on: date, by: Any = None) -> Invoice:
    """A cancelled settlement's new draft, to review. An advance is issued anew at once."""
    if not Invoice.objects.filter(cancels=cancelled).exists():
        raise Refusal(_("Cancel invoice %(invoice)s first.") % {"invoice": cancelled})
    if cancelled.kind == Invoice.Kind.ADVANCE:
        return advance_again(cancelled, on=on, by=by)[0]
    if cancelled.kind != Invoice.Kind.SETTLEMENT or cancelled.contract is None:
        raise Refusal(_("Write a new invoice from the contract's or the customer's page."))
    if (later := replacement_of(cancelled)) and later.number:
        raise Refusal(_("Invoice %(invoice)s has billed these days again.") % {"invoice": later})
    through = max(on, cancelled.period_end)
    return draft_contract(cancelled.contract, through=through, since=cancelled.period_start)[0]
