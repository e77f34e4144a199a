"""What the product has stored, as plain values. Only what a step has written is read again."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.invoices.models import Invoice, InvoiceLine
from billing.payments.models import Entry, OpenItem


class Line(NamedTuple):
    kind: str
    first: date
    last: date
    price: Decimal | None
    unit: str
    amount: Decimal
    flex_stage: int | None
    deducts: int | None


@dataclass
class Bill:
    """An issued invoice or credit note."""

    pk: int
    number: str
    kind: str
    customer: int
    contract: int | None
    first: date
    last: date
    kwh: Decimal | None
    total: Decimal
    cancels: int | None
    lines: list[Line] = field(default_factory=list)

    def __str__(self):
        heat = "" if self.kwh is None else f", {self.kwh.normalize():f} kWh"
        return f"{self.kind} {self.number} ({self.first} to {self.last}{heat}, {self.total})"

    def lines_of(self, kind):
        return [line for line in self.lines if line.kind == kind]


class Booking(NamedTuple):
    """An entry in a customer's account, and what is open of it."""

    pk: int
    customer: int
    kind: str
    day: date
    amount: Decimal
    invoice: int | None
    payment: int | None
    reverses: int | None
    open: Decimal | None


class Books:
    def __init__(self):
        self.bills: dict[int, Bill] = {}
        # Those issued since the laws were last checked.
        self.new_bills: list[Bill] = []
        self.bookings: list[Booking] = []

    def catch_up(self, written_tables):
        """Return the invoices that have been issued since."""
        issued = self._read_new_bills() if Invoice._meta.db_table in written_tables else []
        self.bills |= {bill.pk: bill for bill in issued}
        self.new_bills += issued
        if written_tables & {Entry._meta.db_table, OpenItem._meta.db_table}:
            rows = Entry.objects.order_by("pk").values_list(
                "pk", "customer", "kind", "date", "amount", "invoice", "payment", "reverses"
            )
            left = dict(OpenItem.objects.order_by().values_list("pk", "amount"))
            self.bookings = [Booking(*row, left.get(row[0])) for row in rows]
        return issued

    def _read_new_bills(self):
        rows = Invoice.objects.issued().exclude(pk__in=self.bills).order_by("pk")
        names = "pk number kind customer contract period_start period_end kwh total cancels"
        bills = {row[0]: Bill(*row) for row in rows.values_list(*names.split())}
        names = "invoice kind period_start period_end price unit amount flex_stage deducts"
        for pk, *line in InvoiceLine.objects.filter(invoice__in=bills).values_list(*names.split()):
            bills[pk].lines.append(Line(*line))
        return list(bills.values())

    def cancelled(self):
        return [self.bills[bill.cancels] for bill in self.bills.values() if bill.cancels]

    def standing(self, kind=None):
        """Neither cancelled nor cancelling, in the order of their days."""
        gone = {bill.pk for bill in self.cancelled()}
        found = (b for b in self.bills.values() if not b.cancels and b.pk not in gone)
        return sorted((b for b in found if kind in (None, b.kind)), key=lambda b: (b.first, b.pk))

    def debts(self):
        return [booking for booking in self.bookings if (booking.open or 0) > 0]
