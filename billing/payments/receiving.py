"""What money that comes in settles, and what it shows to have been booked in vain."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.payments.interest import reduce_interest
from billing.payments.ledger import Item, Ledger
from billing.payments.models import Carryover, Entry
from billing.payments.write_offs import active_write_offs


def receive(ledger: Ledger, paid: Item, received_on: date, invoice_ids: Sequence[int]) -> None:
    """Use a new payment's item for the invoices that it names. `received_on` is the bank's date."""
    debts = ledger.debts(paid.entry.customer_id, first=paid.entry.invoice_id)
    if len(invoice_ids) > 1:
        carryovers = Carryover.objects.active().filter(invoice__in=invoice_ids)
        carried = set(carryovers.values_list("entry", flat=True))
        debts.sort(key=lambda debt: _place_in_bundle(debt.entry, invoice_ids, carried))
    _pay_debts(ledger, paid, debts, received_on)
    if paid.open and invoice_ids:
        _lessen_write_offs(ledger, paid, invoice_ids)
    reduce_interest(ledger, paid.entry, received_on)


def _place_in_bundle(
    debt: Entry, invoice_ids: Sequence[int], carried: set[int]
) -> tuple[bool, bool, bool]:
    """Rank the invoices first, then what they brought forward, then their fees, then the rest."""
    is_named = debt.invoice_id in invoice_ids
    is_named_invoice = is_named and debt.kind == Entry.Kind.INVOICE
    return not is_named_invoice, debt.pk not in carried, not is_named


def _pay_debts(ledger: Ledger, paid: Item, debts: Sequence[Item], received_on: date) -> None:
    """A fee falls if the money that closes its invoice had reached the bank before it."""
    entry = paid.entry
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


def _lessen_write_offs(ledger: Ledger, paid: Item, invoice_ids: Sequence[int]) -> None:
    """Money for an invoice or fee that was written off is no credit."""
    on = paid.entry.date
    carried = Carryover.objects.filter(invoice__in=invoice_ids).values("entry")
    for row in active_write_offs().filter(Q(debt__invoice__in=invoice_ids) | Q(debt__in=carried)):
        if not paid.open:
            return
        ledger.reverse([row.credit], on, _("Paid after all."))
        ledger.offset(paid, [debt := ledger.item(row.debt)], on)
        if debt.open:
            ledger.write_off(debt, on, row.credit.note)
        # The next payment of the batch must find what is left of the write-off.
        ledger.save()
