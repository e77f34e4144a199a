"""Cancelling an issued invoice by a credit note."""

from datetime import date
from typing import Any

from django.db import transaction

from billing.invoices.credit_notes import build_credit_note, check_cancellable
from billing.invoices.drafting import save_drafts
from billing.invoices.models import Invoice
from billing.runs.issuing import issue_current
from contracts.networks.locks import lock_books
from contracts.supply.models import BilledPeriod


@transaction.atomic
def cancel(invoice: Invoice, *, on: date, reason: str = "", by: Any = None) -> Invoice:
    """Issue the credit note. Billed days, Flex rebates, advances and payments are given back."""
    lock_books(invoice.utility)
    original = Invoice.objects.get(pk=invoice.pk)
    check_cancellable(original)
    notes = save_drafts([build_credit_note(original, reason)])
    [note] = issue_current(notes, on=max(on, original.issued_on or on), by=by)
    BilledPeriod.objects.filter(
        contract=original.contract_id, invoice_number=original.number
    ).delete()
    return note
