"""Closing what is unpaid of advances, where a settlement deducts only what was paid."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from billing.invoices.models import Invoice, InvoiceLine
from billing.payments.ledger import Ledger
from billing.payments.models import Carryover, DirectDebit, Entry, OpenItem
from contracts.pricing.rounding import ZERO


@dataclass(frozen=True)
class ClosedAdvance:
    invoice_id: int
    settlement_id: int
    rest: Decimal


def _debits_under_way() -> QuerySet[DirectDebit]:
    return DirectDebit.objects.filter(payment=None)


def unpaid_rests(advances: QuerySet[Invoice]) -> dict[int, Decimal]:
    """Return what is open or written off of each advance, by invoice id.

    What is in a direct debit file counts as paid, or the customer would be asked for it twice.
    """
    rests: dict[int, Decimal] = defaultdict(lambda: ZERO)
    debits = dict(_debits_under_way().filter(invoice__in=advances).values_list("invoice", "amount"))
    items = OpenItem.objects.filter(invoice__in=advances)
    for pk, amount in items.values_list("invoice", "amount"):
        rests[pk] += max(amount - debits.get(pk, ZERO), ZERO)
    write_offs = Entry.objects.standing().filter(invoice__in=advances, kind=Entry.Kind.WRITE_OFF)
    for pk, amount in write_offs.values_list("invoice", "amount"):
        rests[pk] -= amount
    return rests


def close_unpaid_advances(ledger: Ledger, invoices: Sequence[Invoice], on: date) -> None:
    """Close the rests that these settlements do not deduct, since they ask for them anew.

    A write-off of such a rest is reversed. The loss, if there is one, is now the settlement's.
    An advance that asks only for debts brought forward is closed with zero, which passes them on.
    """
    settlements = [invoice for invoice in invoices if invoice.kind == Invoice.Kind.SETTLEMENT]
    lines = InvoiceLine.objects.filter(invoice__in=settlements, deducts__isnull=False)
    rests: dict[int, Decimal] = defaultdict(lambda: ZERO)
    for line in lines.filter(workings__has_key="unpaid"):
        if line.deducts_id and (unpaid := line.as_line().workings.unpaid) is not None:
            rests[line.deducts_id] += unpaid
    carrying = Carryover.objects.unpaid().filter(invoice__in=list(rests))
    carrying = carrying.exclude(invoice__direct_debit__in=_debits_under_way())
    closed = {pk for pk, rest in rests.items() if rest}
    closed.update(carrying.values_list("invoice", flat=True))
    entries = Entry.objects.filter(invoice__in=closed)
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


def closed_advances(
    ledger: Ledger, customer_id: int, invoice_ids: Sequence[int]
) -> list[ClosedAdvance]:
    """Return those of the invoices that a settlement has closed. No query if all are open."""
    debts = (debt.entry for debt in ledger.debts(customer_id))
    still_open = {entry.invoice_id for entry in debts if entry.kind == Entry.Kind.INVOICE}
    lapses = Entry.objects.standing().filter(
        kind=Entry.Kind.LAPSE,
        invoice__in=set(invoice_ids) - still_open,
        invoice__deductions__in=InvoiceLine.objects.standing().filter(deducts__in=invoice_ids),
    )
    rows = lapses.values_list("invoice", "invoice__deductions__invoice", "amount")
    return [ClosedAdvance(pk, settlement, -amount) for pk, settlement, amount in set(rows)]
