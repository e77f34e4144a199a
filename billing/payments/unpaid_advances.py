"""Closing what is unpaid of advances, where a settlement deducts only what was paid."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from billing.invoices.models import Invoice, InvoiceLine
from billing.payments.ledger import Ledger
from billing.payments.models import Entry, OpenItem
from contracts.pricing.rounding import ZERO


def unpaid_rests(advances: QuerySet[Invoice]) -> dict[int, Decimal]:
    """Return what is open or written off of each advance, by invoice id."""
    rests: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for pk, amount in OpenItem.objects.filter(invoice__in=advances).values_list(
        "invoice", "amount"
    ):
        rests[pk] += amount
    write_offs = Entry.objects.standing().filter(invoice__in=advances, kind=Entry.Kind.WRITE_OFF)
    for pk, amount in write_offs.values_list("invoice", "amount"):
        rests[pk] -= amount
    return rests


def close_unpaid_advances(ledger: Ledger, invoices: Sequence[Invoice], on: date) -> None:
    """Close the rests that these settlements do not deduct, since they ask for them anew.

    A write-off of such a rest is reversed. The loss, if there is one, is now the settlement's.
    """
    settlements = [invoice for invoice in invoices if invoice.kind == Invoice.Kind.SETTLEMENT]
    lines = InvoiceLine.objects.filter(invoice__in=settlements, deducts__isnull=False)
    rests: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for line in lines.filter(workings__has_key="unpaid"):
        if line.deducts_id and (unpaid := line.as_line().workings.unpaid):
            rests[line.deducts_id] += unpaid
    entries = Entry.objects.filter(invoice__in=list(rests))
    ledger.reverse(list(entries.standing().filter(kind=Entry.Kind.WRITE_OFF)), on)
    for entry in entries.filter(kind=Entry.Kind.INVOICE):
        advance, pk = ledger.item(entry), entry.invoice_id or 0
        day = max(on, advance.since)
        lapse = ledger.add(Entry.Kind.LAPSE, entry.customer_id, -rests[pk], day, invoice_id=pk)
        ledger.offset(lapse, [advance], on)


def reopen_unpaid_advances(ledger: Ledger, credit_notes: Sequence[Invoice], on: date) -> None:
    """Open the rests again that the cancelled settlements had closed."""
    lapses = Entry.objects.standing().filter(kind=Entry.Kind.LAPSE)
    deducted = InvoiceLine.objects.filter(invoice__in=credit_notes).values("deducts")
    ledger.reverse(list(lapses.filter(invoice__in=deducted)), on)
