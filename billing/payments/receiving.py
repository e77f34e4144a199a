"""What money that comes in settles, and what it shows to have been booked in vain."""

from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.payments.interest import reduce_interest
from billing.payments.ledger import Item, Ledger
from billing.payments.models import Carryover, Entry
from billing.payments.write_offs import active_write_offs


def receive(ledger: Ledger, paid: Item, received_on: date) -> None:
    """Use a new payment's item. `received_on` is the bank's date."""
    _pay_debts(ledger, paid, received_on)
    if paid.open and paid.entry.invoice_id:
        _lessen_write_offs(ledger, paid)
    reduce_interest(ledger, paid.entry, received_on)


def _pay_debts(ledger: Ledger, paid: Item, received_on: date) -> None:
    """A fee falls if the money that closes its invoice had reached the bank before it."""
    entry = paid.entry
    debts = ledger.debts(entry.customer_id, first=entry.invoice_id)
    asked_before = {
        debt: ledger.asked_by(debt.entry.invoice_id, entry.customer_id)
        for debt in debts
        if debt.entry.kind == Entry.Kind.FEE and debt.entry.date > received_on
    }
    for debt in debts:
        if (asked := asked_before.get(debt)) and not any(item.open for item in asked):
            note = _("The invoice had been paid before the reminder.")
            ledger.reverse([debt.entry], entry.date, note)
        else:
            ledger.offset(paid, [debt], entry.date)


def _lessen_write_offs(ledger: Ledger, paid: Item) -> None:
    """Money for an invoice or fee that was written off is no credit."""
    on = paid.entry.date
    carried = Carryover.objects.filter(invoice=paid.entry.invoice_id).values("entry")
    asked = Q(debt__invoice=paid.entry.invoice_id) | Q(debt__in=carried)
    for row in active_write_offs().filter(asked):
        if not paid.open:
            return
        ledger.reverse([row.credit], on, _("Paid after all."))
        ledger.offset(paid, [debt := ledger.item(row.debt)], on)
        if debt.open:
            ledger.write_off(debt, on, row.credit.note)
        # The next payment of the batch must find what is left of the write-off.
        ledger.save()
