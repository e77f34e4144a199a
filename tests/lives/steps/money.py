"""Payments, returns, write-offs, refunds, reminders, and closing the books."""

from decimal import Decimal

from billing.accounting import closing
from billing.invoices.models import Invoice
from billing.payments import adjusting, assigning
from billing.payments.balances import credit_of
from billing.payments.models import Entry, Payment
from billing.reminders import proposing, releasing, requesting
from tests.lives.laws import closed_periods
from tests.lives.life import NothingToDo
from tests.lives.model import DAY


def _describe(life, booking):
    bill = life.books.bills.get(booking.invoice)
    return f"{life.customers[booking.customer]}'s {booking.kind} {bill.number if bill else ''}"


def pay(life):
    """All that an invoice asked for, a part or too much, whether it is still open or not."""
    bills = [bill for bill in life.books.bills.values() if bill.total > 0 and not bill.cancels]
    owed = {debt.invoice for debt in life.books.debts()}
    bill = life.pick(bills if life.chance(0.25) else (b for b in bills if b.pk in owed))
    invoice = Invoice.objects.get(pk=bill.pk)
    amount = life.dice.choice([bill.total, bill.total, round(bill.total / 2, 2), bill.total + 100])
    day, named = life.past_day(since=invoice.issued_on), invoice if life.chance(0.85) else None
    text = f"{life.customers[bill.customer]} pays {amount} on {day} for {named or 'nothing named'}"
    life.do(text, assigning.record_payment, invoice.customer, amount, on=day, invoice=named)
    life.model.paid[bill.customer] += amount


def return_payment(life):
    returned = {booking.reverses for booking in life.books.bookings}
    paid = life.pick(b for b in life.books.bookings if b.kind == "payment" and b.pk not in returned)
    day, charges = life.past_day(since=paid.day), Decimal(life.dice.choice([0, 0, 8]))
    text = f"the bank returns {-paid.amount} of {paid.day} on {day}, with charges of {charges}"
    payment = Payment.objects.get(pk=paid.payment)
    life.do(text, assigning.record_return, payment, on=day, charges=charges)
    life.model.paid[paid.customer] += paid.amount - charges


def write_off(life):
    """Some of one customer's debts, or now and then a credit."""
    first = life.pick(b for b in life.books.bookings if b.open and (b.open > 0 or life.chance(0.3)))
    others = [b for b in life.books.debts() if b.customer == first.customer and b != first]
    for pk in [b.pk for b in [first, *others[-2:]]]:
        booking = next(b for b in life.books.bookings if b.pk == pk)
        if booking.open:
            text = f"write off {booking.open} of {_describe(life, booking)}"
            entry = Entry.objects.get(pk=pk)
            life.do(text, adjusting.write_off, entry, booking.open, on=life.today)


def undo_booking(life):
    """Waive a reminder fee, or take back a write-off."""
    undone = {booking.reverses for booking in life.books.bookings}
    active = (b for b in life.books.bookings if not b.reverses and b.pk not in undone)
    booking = life.pick(b for b in active if b.kind in ("fee", "interest", "write_off"))
    text = f"undo {_describe(life, booking)} of {booking.amount}"
    life.do(text, adjusting.undo, Entry.objects.get(pk=booking.pk), on=life.today)


def refund(life, customer=None):
    """All the credit that the product offers."""
    in_credit = sorted({b.customer for b in life.books.bookings if (b.open or 0) < 0})
    customer = life.customer(life.pick(pk for pk in in_credit if customer in (None, pk)))
    if not (amount := credit_of(customer)):
        raise NothingToDo
    text = f"refund {amount} to {customer.name}"
    life.do(text, assigning.refund, customer, amount, on=life.today)
    goodwill = -sum(b.total for b in life.books.standing("goodwill") if b.customer == customer.pk)
    life.model.refund(customer.pk, amount, goodwill)


def request_payment(life, customer=None):
    in_debt = sorted({debt.customer for debt in life.books.debts() if debt.kind != "invoice"})
    customer = life.customer(life.pick(pk for pk in in_debt if customer in (None, pk)))
    text = f"request payment from {customer.name}"
    life.do(text, requesting.request_payment, customer, on=life.today)


def remind(life):
    if not life.books.debts():
        raise NothingToDo
    life.do("propose reminders", proposing.propose_reminders, life.utility, life.today)
    reminder = life.pick(proposing.reminders_to_release(life.utility).order_by("pk"))
    life.do(f"remind of {reminder.invoice}", releasing.release, reminder, on=life.today)
    life.model.reminded_invoices.add(reminder.invoice_id)


def close_books(life):
    """Up to the end of the last quarter."""
    day = life.today.replace(month=life.today.month - (life.today.month - 1) % 3, day=1) - DAY
    if day <= max(life.model.closed, default=life.first_day):
        raise NothingToDo
    text = f"close the books through {day}"
    life.do(text, closing.close_books, life.utility, day, today=life.today)
    life.model.closed = {day: closed_periods.reports(life, day)}
