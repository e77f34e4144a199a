"""Law 3: nobody is refunded more than they paid, and every debt is asked for."""

from collections import Counter
from decimal import Decimal

from billing.invoices.models import Invoice
from billing.payments.posting import payment_request

ROUNDING = Decimal("0.02")


def accounts_follow_the_money(life):
    """What is open is what was invoiced and booked, less the money that really came."""
    for customer, name in life.customers.items():
        bookings = [b for b in life.books.bookings if b.customer == customer]
        invoiced = sum(b.total for b in life.books.bills.values() if b.customer == customer)
        booked = sum(b.amount for b in bookings if b.kind != "invoice" and not b.payment)
        owed = invoiced + booked - life.model.paid[customer]
        if (shown := sum(b.open or 0 for b in bookings)) != owed:
            yield f"{name} owes {owed}, and the account shows {shown}."


def refunds_were_paid(life):
    for customer, excess in life.model.refunded_too_much.items():
        yield f"{life.customers[customer]} is refunded {excess} more than they paid."


def credits_stay(life):
    """Only staff take back a correction or goodwill, since nothing issues them again."""
    for bill in life.books.cancelled():
        if bill.kind in ("correction", "goodwill") and bill.pk not in life.model.cancelled_by_staff:
            yield f"{bill} is cancelled, and nobody asked for that."


def debts_are_asked_for(life):
    """A debt that no invoice or reminder stands for is on the customer's next invoice.

    A payment request, which has no lines, or an invoice in the customer's favour can carry it too.
    """
    books, carried = life.books, life.model.brought_forward
    standing = {bill.pk: bill for bill in books.standing()}
    issued = [bill for bill in books.new_bills if bill.pk in standing]
    for customer in {bill.customer for bill in issued}:
        debts = [debt for debt in books.debts() if debt.customer == customer]
        own = {d.invoice: d.open for d in debts if d.kind == "invoice" and d.invoice in standing}
        bare = sum(d.open for d in debts if d.kind not in ("fee", "interest")) - sum(own.values())
        new = [bill for bill in issued if bare and bill.customer == customer]
        for bill in new:
            asked = payment_request(Invoice.objects.get(pk=bill.pk)).amount
            carried[bill.pk] = max(asked - own.get(bill.pk, 0), 0)
        asked = sum(carried[pk] for pk, bill in standing.items() if bill.customer == customer)
        if bare > asked and any(bill.total > 0 or not bill.lines for bill in new):
            yield f"{life.customers[customer]} owes {bare - asked} for which no invoice asks."


def advances_are_deducted(life):
    """Each once, but for an unpaid rest that was closed."""
    lines = (line for bill in life.books.standing() for line in bill.lines if line.deducts)
    deducted = Counter()
    for line in lines:
        deducted[line.deducts] -= line.amount
    for advance in life.books.standing("advance"):
        lapses = (b for b in life.books.bookings if (b.kind, b.invoice) == ("lapse", advance.pk))
        closed = -sum(lapse.amount for lapse in lapses)
        due = sum(line.amount for line in advance.lines) * (1 - closed / advance.total)
        if abs((taken := deducted.pop(advance.pk, 0)) - due) > (ROUNDING if closed else 0):
            yield f"Of {advance}, {taken} without VAT are deducted."
    for pk in deducted:
        yield f"{life.books.bills[pk]} is deducted, and cancelled."
