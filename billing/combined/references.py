"""The number and payment reference of a combined invoice, and the invoices that they stand for."""

from collections.abc import Collection

from django.db.models import Q

from billing.combined.models import CombinedInvoice
from billing.invoices.models import Invoice
from billing.invoices.references import payment_reference
from billing.payments.bundles import Bundle
from contracts.networks.models import Utility

# A year's invoices never get this far, so the references cannot meet.
_FIRST_SEQUENCE = 9_000_000


def combined_number(first: Invoice) -> str:
    """Return the number of the cover that begins with this invoice, so that it needs no series."""
    return f"S{first.number}"


def combined_reference(payable: Invoice, *, qr_iban: bool) -> str:
    """Return the reference of the cover on which this is the first invoice to pay."""
    assert payable.issued_on
    assert payable.sequence
    sequence = _FIRST_SEQUENCE + payable.sequence
    return payment_reference(payable.utility_id, payable.issued_on.year, sequence, qr_iban=qr_iban)


def find_combined(utility: Utility, names: Collection[str]) -> list[Bundle]:
    """Return what the combined invoices with these numbers or references ask to be paid."""
    named = CombinedInvoice.objects.filter(
        Q(reference__in=names) | Q(utility=utility, number__in=names)
    )
    return [
        Bundle(
            number=combined.number,
            reference=combined.reference,
            customer=combined.customer,
            invoice_ids=tuple(item.invoice_id for item in combined.items.all() if item.amount),
        )
        for combined in named.select_related("customer").prefetch_related("items")
        if combined.utility_id == utility.pk
    ]
