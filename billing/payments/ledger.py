"""The one writer of entries, allocations and open items."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

from django.db import transaction
from django.db.models import Max, OuterRef, Q, Subquery
from djmoney.money import Money

from billing.payments.due_dates import current_due_date
from billing.payments.models import Allocation, Carryover, Entry, OpenItem
from contracts.core.bulk import insert
from contracts.core.money import exact_sum
from contracts.networks.closed_days import first_open_day
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.rounding import ZERO

BATCH_SIZE = 500
_ALL = Decimal("Infinity")

T = TypeVar("T")


def batches(rows: Iterable[T]) -> Iterator[list[T]]:
    rest = iter(rows)
    while batch := list(islice(rest, BATCH_SIZE)):
        yield batch


def _corrects_vat(entry: Entry) -> bool:
    """Tell whether reversing the entry changes the VAT of a fee or of a write-off."""
    if entry.kind == Entry.Kind.WRITE_OFF and entry.invoice:
        return bool(entry.invoice.vat_copy)
    return entry.vat_percent is not None


@dataclass(eq=False)
class Item:
    """An entry and what is open of it: positive for a debt, negative for a credit."""

    entry: Entry
    open: Decimal
    since: date
    due_on: date | None
    changed: bool = False


class Ledger:
    """Some customers' open items in memory, so that a batch costs a few queries.

    What is entered for a closed day is booked on the first open day. A payment's real day
    stays in `Payment.booked_on`.
    """

    def __init__(self, utility: Utility, customer_ids: Collection[int], by: Any) -> None:
        self.utility, self.by = utility, by
        self._first_open_day = first_open_day(utility)
        self._books_money = False
        self._items: dict[int, list[Item]] = {pk: [] for pk in customer_ids}
        self._allocations: list[Allocation] = []
        self._reopened: set[int] = set()
        for row in OpenItem.objects.filter(customer__in=customer_ids).select_related("entry"):
            item = Item(row.entry, row.amount.amount, row.since, row.due_on)
            self._items[row.customer_id].append(item)

    @cached_property
    def carried(self) -> set[tuple[int, int]]:
        """The ids of each invoice and debt that it has brought forward."""
        rows = Carryover.objects.active().filter(invoice__customer__in=self._items)
        return set(rows.values_list("invoice", "entry"))

    @cached_property
    def interest_charged_on(self) -> dict[int, date]:
        """The last such day of each customer who has one."""
        charges = Entry.objects.filter(customer__in=self._items, kind=Entry.Kind.INTEREST)
        return dict(charges.order_by().values_list("customer").annotate(Max("date")))

    def asked_by(self, invoice_id: int | None, customer_id: int) -> list[Item]:
        """The invoice's own debt and those that it has brought forward, if they are open."""
        return [
            debt
            for debt in self.debts(customer_id)
            if (debt.entry.kind == Entry.Kind.INVOICE and debt.entry.invoice_id == invoice_id)
            or (invoice_id, debt.entry.pk) in self.carried
        ]

    def add(self, kind: str, customer_id: int, amount: Decimal, on: date, **fields: Any) -> Item:
        fields.setdefault("due_on", on if amount > 0 else None)
        on = self._open_day(on)
        entry = Entry(
            utility=self.utility,
            customer_id=customer_id,
            kind=kind,
            date=on,
            amount=Money(amount, self.utility.currency),
            booked_by=self.by,
            **fields,
        )
        self._books_money |= entry.payment_id is not None
        item = Item(entry, amount, on, entry.due_on, changed=True)
        self._items[customer_id].append(item)
        return item

    def item(self, entry: Entry) -> Item:
        """The item of a stored entry, open or not."""
        items = self._items[entry.customer_id]
        if known := next((item for item in items if item.entry.pk == entry.pk), None):
            return known
        items.append(Item(entry, ZERO, entry.date, entry.due_on))
        return items[-1]

    def debts(self, customer_id: int, *, first: int | None = None) -> list[Item]:
        """The invoice `first`, what it carries and its fees, then the others as they fall due."""

        def order(item: Item) -> tuple[bool, bool, bool, date]:
            entry = item.entry
            named = first is not None and (
                entry.invoice_id == first or (first, entry.pk) in self.carried
            )
            is_added = named and entry.kind != Entry.Kind.INVOICE
            is_charge = named and entry.kind in Entry.CHARGES
            return not named, is_added, is_charge, entry.due_on or entry.date

        return sorted((item for item in self._items[customer_id] if item.open > 0), key=order)

    def credits(self, customer_id: int) -> list[Item]:
        """Oldest first."""
        credits = (item for item in self._items[customer_id] if item.open < 0)
        return sorted(credits, key=lambda item: item.entry.date)

    def offset(
        self, item: Item, others: Iterable[Item], on: date, *, most: Decimal = _ALL
    ) -> Decimal:
        """Settle `item` with those of the opposite sign, in their order. Returns how much."""
        before = item.open
        for other in others:
            debt, credit = (item, other) if item.open > 0 else (other, item)
            if (amount := min(debt.open, -credit.open, most - abs(before - item.open))) > 0:
                self._allocate(debt, credit, amount, self._open_day(on, debt.since, credit.since))
        return abs(before - item.open)

    def settle(self, customer_id: int, on: date, *, first: int | None = None) -> None:
        """Use all of the customer's credit for the debts, beginning with the invoice `first`."""
        for credit in self.credits(customer_id):
            self.offset(credit, self.debts(customer_id, first=first), on)

    def write_off(self, item: Item, on: date, note: str = "", *, most: Decimal = _ALL) -> None:
        """Close what is open, a debt up to `most`. It takes back an invoice's or a fee's VAT."""
        entry = item.entry
        closing = self.add(
            Entry.Kind.WRITE_OFF,
            entry.customer_id,
            -min(item.open, most),
            max(on, item.since),
            invoice_id=entry.invoice_id if entry.kind == Entry.Kind.INVOICE else None,
            vat_percent=entry.vat_percent,
            note=note,
        )
        self.offset(closing, [item], on)

    def reopen(self, debt: Item, write_off: Entry, on: date, note: str) -> Item:
        """Reverse a debt's stored write-off without saving the ledger, and return the reversal."""
        closing = self.item(write_off)
        day = self._open_day(self._reversal_day([write_off], on), write_off.date, debt.since)
        self._allocate(debt, closing, write_off.amount.amount, day)
        debt.since = closing.since = day
        return self._counter(write_off, day, note)

    def release(self, entries: Sequence[Entry], on: date) -> None:
        """Undo the allocations of stored entries, which reopens them and their counterparts."""
        if not entries:
            return
        self.save()
        pairs = (
            Allocation.objects.filter(Q(debt__in=entries) | Q(credit__in=entries))
            .values_list("debt", "credit")
            .annotate(total=exact_sum("amount"), last=Max("date"))
            .order_by("debt", "credit")
        )
        involved = Entry.objects.in_bulk({pk for pair in pairs for pk in pair[:2]})
        write_offs = []
        for debt_id, credit_id, total, last in pairs:
            if total:
                debt, credit = self.item(involved[debt_id]), self.item(involved[credit_id])
                day = self._open_day(on, last)
                self._allocate(debt, credit, -total, day)
                debt.since, credit.since = max(debt.since, day), max(credit.since, day)
                write_offs += [i for i in (debt, credit) if i.entry.kind == Entry.Kind.WRITE_OFF]
        # A write-off is no money. It falls with what it closed, and never becomes credit or debt.
        for item in write_offs:
            if item.entry not in entries:
                self._counter(item.entry, on)

    def reverse(self, entries: Sequence[Entry], on: date, note: str = "") -> None:
        """Take stored entries back with opposite ones. What they settled is open again."""
        on = self._reversal_day(entries, on)
        self.release(entries, on)
        for entry in entries:
            self._counter(entry, on, note)

    def save(self) -> None:
        changed = [item for items in self._items.values() for item in items if item.changed]
        OpenItem.objects.filter(pk__in=[i.entry.pk for i in changed if i.entry.pk]).delete()
        insert(Entry, (item.entry for item in changed if not item.entry.pk))
        insert(Allocation, self._allocations)
        insert(OpenItem, (self._stored(item) for item in changed if item.open))
        if self._reopened:
            due_on = Entry.objects.filter(pk=OuterRef("pk")).values_list(current_due_date())
            OpenItem.objects.filter(pk__in=self._reopened).update(due_on=Subquery(due_on))
        self._allocations = []
        for item in changed:
            item.changed = False

    def _open_day(self, *days: date) -> date:
        """Return the latest of the days, or the first open day if that one is closed."""
        return max(self._first_open_day, *days)

    def _reversal_day(self, entries: Iterable[Entry], on: date) -> date:
        """Return today for a reversal that money brings about, if it corrects VAT.

        Money is booked on the bank's day, however late it is entered. The VAT of that day may
        have been declared, whether or not the books were closed.
        """
        if self._books_money and any(map(_corrects_vat, entries)):
            return max(on, self.utility.today())
        return on

    def _counter(self, entry: Entry, on: date, note: str = "") -> Item:
        opposite = self.add(
            entry.kind,
            entry.customer_id,
            -entry.amount.amount,
            max(on, entry.date),
            reverses=entry,
            invoice_id=entry.invoice_id,
            payment_id=entry.payment_id,
            vat_percent=entry.vat_percent,
            note=note,
        )
        self.offset(opposite, [self.item(entry)], on)
        return opposite

    def _allocate(self, debt: Item, credit: Item, amount: Decimal, on: date) -> None:
        money = Money(amount, self.utility.currency)
        self._allocations.append(
            Allocation(debt=debt.entry, credit=credit.entry, amount=money, date=on)
        )
        if amount < 0:
            self._reopened.add(debt.entry.pk)
        debt.open -= amount
        credit.open += amount
        debt.changed = credit.changed = True

    def _stored(self, item: Item) -> OpenItem:
        entry = item.entry
        return OpenItem(
            entry_id=entry.pk,
            utility_id=entry.utility_id,
            customer_id=entry.customer_id,
            invoice_id=entry.invoice_id if entry.kind == Entry.Kind.INVOICE else None,
            amount=Money(item.open, self.utility.currency),
            due_on=item.due_on,
            since=item.since,
        )


@contextmanager
def open_ledger(utility: Utility, customer_ids: Iterable[int], by: Any = None) -> Iterator[Ledger]:
    """Lock the books and load the customers' accounts. All is saved at the end, or nothing."""
    with transaction.atomic():
        lock_books(utility)
        ledger = Ledger(utility, sorted(set(customer_ids)), by)
        yield ledger
        ledger.save()
