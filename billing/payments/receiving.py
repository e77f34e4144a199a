"""Apply a payment to open items, and reverse the write-offs and charges that it disproves."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from billing.payments.balances import total_of
from billing.payments.interest import reduce_interest
from billing.payments.ledger import Item, Ledger
from billing.payments.models import Carryover, Entry
from billing.payments.unpaid_advances import ClosedAdvance, closed_advances
from billing.payments.write_offs import active_write_offs


def receive(ledger: Ledger, paid: Item, received_on: date, invoice_ids: Sequence[int]) -> None:
    """Use a new payment's item for the invoices that it names. `received_on` is the bank's date.

    The payer says what money is for. So it pays those invoices, then what they brought forward
    and their charges, each even if written off, and only then other debts. A settlement stands
    in for an advance that it has closed.
    """
    customer_id = paid.entry.customer_id
    closed = closed_advances(ledger, customer_id, invoice_ids)
    named = {*invoice_ids, *(advance.settlement_id for advance in closed)}
    debts = ledger.debts(customer_id, first=paid.entry.invoice_id)
    early_fees = _fees_after(ledger, debts, received_on, closed, paid)
    invoices, additions, others = _rank(ledger, debts, named)
    may_recover = bool(named) and (bool(invoices) or not _is_standing_order(paid, named, others))

    _pay_debts(ledger, paid, invoices, early_fees)
    if paid.open and may_recover:
        own = Q(debt__invoice__in=named, debt__kind=Entry.Kind.INVOICE)
        recovered = _lessen_write_offs(ledger, paid, own)
        _drop_later_fees(ledger, paid, recovered, received_on, early_fees)
    _pay_debts(ledger, paid, additions, early_fees)
    if paid.open and may_recover:
        _lessen_write_offs(ledger, paid, _asked_for_by(named))
    _pay_debts(ledger, paid, others, early_fees)
    reduce_interest(ledger, paid.entry, received_on)


def _asked_for_by(invoice_ids: set[int]) -> Q:
    carried = Carryover.objects.filter(invoice__in=invoice_ids).values("entry")
    return Q(debt__invoice__in=invoice_ids) | Q(debt__in=carried)


def _is_standing_order(paid: Item, named: set[int], others: Sequence[Item]) -> bool:
    """Tell whether the reference is stale: the amount fits another invoice, and not the loss."""
    amount = -paid.open
    fits = any(debt.entry.kind == Entry.Kind.INVOICE and debt.open == amount for debt in others)
    return fits and amount > total_of(active_write_offs().filter(_asked_for_by(named)))


def _rank(
    ledger: Ledger, debts: Sequence[Item], named: set[int]
) -> tuple[list[Item], list[Item], list[Item]]:
    """Return the named invoices, the debts that they ask for beside their totals, and the rest."""
    invoices, additions, others = [], [], []
    for debt in debts:
        entry = debt.entry
        if entry.kind == Entry.Kind.INVOICE and entry.invoice_id in named:
            invoices.append(debt)
        elif entry.invoice_id in named or any((pk, entry.pk) in ledger.carried for pk in named):
            additions.append(debt)
        else:
            others.append(debt)
    additions.sort(key=lambda debt: debt.entry.kind in Entry.CHARGES)
    return invoices, additions, others


def _fees_after(
    ledger: Ledger,
    debts: Sequence[Item],
    received_on: date,
    closed: Sequence[ClosedAdvance],
    paid: Item,
) -> dict[Item, list[Item]]:
    """Return the fees charged after the bank's date, each with what must be paid for it to fall."""
    covered = {advance.invoice_id for advance in closed if advance.rest <= -paid.open}
    fees = {}
    for debt in debts:
        entry = debt.entry
        if entry.kind == Entry.Kind.FEE and entry.date > received_on:
            asked = ledger.asked_by(entry.invoice_id, entry.customer_id)
            if asked or entry.invoice_id in covered:
                fees[debt] = asked
    return fees


def _pay_debts(
    ledger: Ledger, paid: Item, debts: Sequence[Item], early_fees: dict[Item, list[Item]]
) -> None:
    """A fee falls if the money that closes its invoice had reached the bank before it."""
    for debt in debts:
        if debt in early_fees and not any(item.open for item in early_fees[debt]):
            _drop_fee(ledger, debt.entry, paid)
        else:
            ledger.offset(paid, [debt], paid.entry.date)


def _drop_fee(ledger: Ledger, fee: Entry, paid: Item) -> None:
    ledger.reverse([fee], paid.entry.date, _("The invoice had been paid before the reminder."))


def _drop_later_fees(
    ledger: Ledger,
    paid: Item,
    recovered: Sequence[Entry],
    received_on: date,
    early_fees: dict[Item, list[Item]],
) -> None:
    """Take back the fees, written off or not, of written-off invoices that were paid before."""
    for entry in recovered:
        is_open = ledger.asked_by(entry.invoice_id, entry.customer_id)
        if is_open or active_write_offs().filter(debt=entry).exists():
            continue
        fees = Entry.objects.standing().filter(invoice=entry.invoice_id, kind=Entry.Kind.FEE)
        for fee in fees.filter(date__gt=received_on):
            early_fees.pop(ledger.item(fee), None)
            _drop_fee(ledger, fee, paid)
        ledger.save()


def _lessen_write_offs(ledger: Ledger, paid: Item, of_debts: Q) -> list[Entry]:
    """Pay those debts as far as they were written off, and write off again what is left.

    Returns the debts that took some of the money.
    """
    on, recovered = paid.entry.date, []
    for row in active_write_offs().filter(of_debts):
        if not paid.open:
            break
        recovered.append(row.debt)
        ledger.reverse([row.credit], on, _("Paid after all."))
        ledger.offset(paid, [debt := ledger.item(row.debt)], on)
        if debt.open:
            ledger.write_off(debt, on, row.credit.note)
        # The next payment of the batch must find what is left of the write-off.
        ledger.save()
    return recovered
