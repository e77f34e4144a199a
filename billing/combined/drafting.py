"""What a combined invoice asks for."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from djmoney.money import Money

from billing.combined.models import CombinedInvoice, CombinedItem
from billing.combined.references import combined_number, combined_reference
from billing.invoices.models import Invoice
from billing.payments.balances import amounts_due
from billing.payments.posting import payment_requests
from contracts.pricing.rounding import ZERO


def amounts_to_transfer(invoices: Sequence[Invoice]) -> list[Decimal]:
    """Return what each of one customer's invoices asks for, less what has been settled since.

    An invoice that is collected by direct debit asks for no transfer.
    """
    requests = payment_requests(invoices)
    due = amounts_due(requests.keys())
    return [
        ZERO if request.mandate else min(request.amount, due[pk].invoiced)
        for pk, request in requests.items()
    ]


def _due_date(payable: Sequence[Invoice], sent_on: date) -> date | None:
    """Return the day on which the shortest payment term ends. Each runs from the sending."""
    ends = (
        max(sent_on, invoice.issued_on) + (invoice.due_on - invoice.issued_on)
        for invoice in payable
        if invoice.issued_on and invoice.due_on
    )
    return min(ends, default=None)


def draft_combined(
    invoices: Sequence[Invoice], on: date
) -> tuple[CombinedInvoice, list[CombinedItem]]:
    """Return an unsaved cover for one customer's invoices, to be sent on that day."""
    first, latest = invoices[0], invoices[-1]
    amounts = amounts_to_transfer(invoices)
    payable = [invoice for invoice, amount in zip(invoices, amounts, strict=True) if amount]
    combined = CombinedInvoice(
        utility_id=first.utility_id,
        customer_id=first.customer_id,
        number=combined_number(first),
        issued_on=on,
        due_on=_due_date(payable, on),
        total=Money(sum(amounts, ZERO), first.currency),
    )
    if payable:
        combined.reference = combined_reference(payable[0], qr_iban=bool(latest.sender.qr_iban))
    items = [
        CombinedItem(
            combined=combined,
            invoice=invoice,
            position=position,
            amount=Money(amount, first.currency),
        )
        for position, (invoice, amount) in enumerate(zip(invoices, amounts, strict=True))
    ]
    return combined, items
