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


def draft_combined(
    invoices: Sequence[Invoice], on: date
) -> tuple[CombinedInvoice, list[CombinedItem]]:
    """Return an unsaved cover for one customer's invoices. It is due with the earliest of them."""
    first, latest = invoices[0], invoices[-1]
    amounts = amounts_to_transfer(invoices)
    payable = [invoice for invoice, amount in zip(invoices, amounts, strict=True) if amount]
    combined = CombinedInvoice(
        utility_id=first.utility_id,
        customer_id=first.customer_id,
        number=combined_number(first),
        issued_on=on,
        due_on=min((invoice.due_on for invoice in payable if invoice.due_on), default=None),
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
