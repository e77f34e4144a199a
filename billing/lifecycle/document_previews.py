"""Previewing and confirming a document that is no step of a contract, and so has no event."""

from collections.abc import Callable

from django.db import transaction

from billing.invoices.models import Invoice
from billing.lifecycle.previews import Preview, invoice_preview
from contracts.networks.locks import lock_books
from contracts.supply.models import Customer


def _preview_of(document: Invoice) -> Preview:
    return Preview([], [invoice_preview(Invoice.objects.get(pk=document.pk))])


@transaction.atomic
def rehearse_document(issue: Callable[[], Invoice]) -> Preview:
    """Return what `issue` would issue. Nothing is kept, and no number is used."""
    preview = _preview_of(issue())
    transaction.set_rollback(True)
    return preview


@transaction.atomic
def confirm_document(
    customer: Customer, issue: Callable[[], Invoice], *, seen: str, after: int
) -> Invoice | None:
    """Issue the document, or return None if it is no longer the preview that was `seen`.

    `after` is the id of the customer's latest invoice at the time of the preview. If the same
    document has been issued since, the form was sent twice, and that one is returned.
    """
    lock_books(customer.utility)
    for later in customer.invoices.issued().filter(pk__gt=after):
        if _preview_of(later).fingerprint == seen:
            return later
    document = issue()
    if _preview_of(document).fingerprint != seen:
        transaction.set_rollback(True)
        return None
    return document
