"""What money that comes in settles, and what it shows to have been booked in vain."""

from collections.abc import Sequence
from datetime import date

from django.utils.translation import gettext as _

from billing.payments.ledger import Item, Ledger
from billing.payments.models import Entry
from billing.payments.write_offs import active_write_offs


def receive(ledger: Ledger, paid: Item, received_on: date, invoice_ids: Sequence[int]) -> None:
    """Use a new payment's item for the invoices that it names. `received_on` is the bank's date."""
    debts = ledger.debts(paid.entry.customer_id, first=paid.entry.invoice_id)
    if len(invoice_ids) > 1:
        debts.sort(key=lambda debt: _place_in_bundle(debt.entry, invoice_ids))
    _pay_debts(ledger, paid, debts, received_on)
    if paid.open and invoice_ids:
        _lessen_write_offs(ledger, paid, invoice_ids)


def _place_in_bundle(debt: Entry, invoice_ids: Sequence[int]) -> tuple[bool, bool, bool]:
    """Rank the invoices first, then what they can bring forward, then their fees, then the rest."""
    is_named = debt.invoice_id in invoice_ids
    is_named_invoice = is_named and debt.kind == Entry.Kind.INVOICE
    return not is_named_invoice, debt.invoice_id is not None, not is_named


def _pay_debts(ledger: Ledger, paid: Item, debts: Sequence[Item], received_on: date) -> None:
    """A fee falls if the money that closes its invoice had reached the bank before it."""
    entry, closed = paid.entry, set()
    for debt in debts:
        owed = debt.entry
        if owed.kind == Entry.Kind.FEE and owed.invoice_id in closed and owed.date > received_on:
            ledger.reverse([owed], entry.date, _("The invoice had been paid before the reminder."))
            continue
        ledger.offset(paid, [debt], entry.date)
        if owed.kind == Entry.Kind.INVOICE and not debt.open:
            closed.add(owed.invoice_id)


def _lessen_write_offs(ledger: Ledger, paid: Item, invoice_ids: Sequence[int]) -> None:
    """Money for an invoice or fee that was written off is no credit."""
    on = paid.entry.date
    for row in active_write_offs().filter(debt__invoice__in=invoice_ids):
        if not paid.open:
            return
        ledger.reverse([row.credit], on, _("Paid after all."))
        ledger.offset(paid, [debt := ledger.item(row.debt)], on)
        if debt.open:
            ledger.write_off(debt, on, row.credit.note)
        # The next payment of the batch must find what is left of the write-off.
        ledger.save()
