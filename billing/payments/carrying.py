"""Bringing debts that no document asks for forward onto an invoice."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import OuterRef, Q, QuerySet
from djmoney.money import Money

from billing.invoices.models import Invoice
from billing.payments.balances import is_unpaid
from billing.payments.ledger import Ledger
from billing.payments.models import Carryover, Entry, OpenItem
from contracts.core.bulk import insert
from contracts.core.money import in_cents
from contracts.pricing.rounding import CENT


def unasked_items(customer_ids: Collection[int]) -> QuerySet[OpenItem]:
    """Return the debts that no invoice asks for in full, each with its `unasked_cents`.

    Fees and interest are asked for by the reminders of their invoice, for as long as it is open.
    """
    is_reminded = Q(entry__kind__in=Entry.REMINDER_CHARGES) & is_unpaid("entry__invoice")
    carried = Carryover.objects.active().filter(entry=OuterRef("pk"))
    debts = OpenItem.objects.filter(customer__in=customer_ids, invoice=None, amount__gt=0)
    unasked = in_cents("amount") - carried.cents("entry", in_cents("amount"))
    return debts.annotate(unasked_cents=unasked).filter(~is_reminded, unasked_cents__gt=0)


def unasked_amounts(customer_ids: Collection[int]) -> list[tuple[OpenItem, Decimal]]:
    """Return each such debt with what is not asked for, the oldest first."""
    items = unasked_items(customer_ids).select_related("entry__invoice", "entry__payment")
    return [
        (item, getattr(item, "unasked_cents", 0) * CENT)
        for item in items.order_by("entry__date", "pk")
    ]


def bring_forward(ledger: Ledger, invoices: Sequence[Invoice], on: date) -> None:
    """Put each customer's unasked debts on one of these invoices, which have just been booked.

    Credit that is left settles them first. Without such debts this makes no query.
    """
    carriers: dict[int, Invoice] = {}
    for invoice in sorted(invoices, key=lambda invoice: invoice.total.amount <= 0):
        debts = ledger.debts(invoice.customer_id)
        if invoice.reference and any(debt.entry.kind != Entry.Kind.INVOICE for debt in debts):
            carriers.setdefault(invoice.customer_id, invoice)
    if not carriers:
        return
    ledger.save()
    rows = []
    for item, unasked in unasked_amounts(carriers):
        debt, credits = ledger.item(item.entry), ledger.credits(item.customer_id)
        if rest := unasked - ledger.offset(debt, credits, on, most=unasked):
            amount = Money(rest, ledger.utility.currency)
            rows.append(
                Carryover(invoice=carriers[item.customer_id], entry=item.entry, amount=amount)
            )
    insert(Carryover, rows)
