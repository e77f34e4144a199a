"""Open items on any day: today's, with the allocations since then undone."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db.models import BigIntegerField, F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce
from django.utils.translation import gettext as _
from django.utils.translation import pgettext
from djmoney.money import Money

from billing.accounting.as_closed import BooksAsClosed
from billing.payments.due_dates import current_due_date
from billing.payments.ledger import BATCH_SIZE
from billing.payments.models import Allocation, Entry
from contracts.core.money import in_cents
from contracts.networks.models import Utility

_LIMITS_IN_DAYS = (30, 60, 90)


def allocated_cents(allocations: QuerySet[Allocation]) -> Any:
    """For an entry of the outer query: by how much these allocations lower what is open."""

    def on_side(side: str) -> Coalesce:
        own = allocations.filter(**{side: OuterRef("pk")}).values(side)
        cents = Subquery(own.annotate(cents=Sum(in_cents("amount"))).values("cents"))
        return Coalesce(cents, 0, output_field=BigIntegerField())

    return on_side("debt") - on_side("credit")


def open_cents() -> Coalesce:
    """What the open items say of an entry."""
    return Coalesce(in_cents("open_item__amount"), 0, output_field=BigIntegerField())


def from_cents(cents: int | None) -> Decimal:
    return Decimal(int(cents or 0)).scaleb(-2)


@dataclass(frozen=True)
class AgedItem:
    entry: Entry
    customer_number: str
    customer_name: str
    amount: Decimal
    due_on: date | None
    # None for credit, and zero for what is not yet due.
    days_overdue: int | None


class Ageing:
    """What was open at the end of `day`."""

    def __init__(self, utility: Utility, day: date) -> None:
        self.utility, self.day = utility, day
        later = Allocation.objects.filter(date__gt=day)
        touched: Any = utility.open_items.order_by().values("entry")
        cents: Any = open_cents()
        if later.exists():
            touched = touched.union(later.values("debt"), later.values("credit"))
            cents += allocated_cents(later)
        self.entries: QuerySet[Any] = (
            Entry.objects.filter(pk__in=touched, utility=utility, date__lte=day)
            .annotate(cents=cents, due=current_due_date(as_of=day))
            .exclude(cents=0)
            .select_related("customer", "invoice")
            .order_by(F("due").asc(nulls_last=True), "pk")
        )

    @cached_property
    def _books(self) -> BooksAsClosed:
        return BooksAsClosed.on(self.utility, self.day)

    def item(self, entry: Any) -> AgedItem:
        """For one of `entries`."""
        days = max((self.day - entry.due).days, 0) if entry.cents > 0 else None
        number, name = self._books.number_and_name(entry.customer)
        return AgedItem(entry, number, name, from_cents(entry.cents), entry.due, days)

    def totals(self) -> list[tuple[str, Decimal]]:
        """By age, then credit. They add up to the balance of receivables."""
        debt, ages, first = Q(cents__gt=0), {}, 1
        ages[_("Not yet due")] = debt & Q(due__gte=self.day)
        for last in _LIMITS_IN_DAYS:
            days = (self.day - timedelta(last), self.day - timedelta(first))
            label = _("%(first)d to %(last)d days") % {"first": first, "last": last}
            ages[label], first = debt & Q(due__range=days), last + 1
        oldest = debt & Q(due__lte=self.day - timedelta(first))
        ages[_("Over %(days)d days") % {"days": first - 1}] = oldest
        ages[pgettext("payment status", "Credit")] = ~debt
        sums = self.entries.aggregate(
            **{f"age{n}": Sum("cents", filter=age) for n, age in enumerate(ages.values())}
        )
        return [(label, from_cents(sums[f"age{n}"])) for n, label in enumerate(ages)]

    def table(self) -> tuple[list[str], Iterator[list[Any]]]:
        headers = [_("Customer no."), _("Customer"), pgettext("journal", "Text"), _("Date")]
        headers += [_("Due on"), _("Days overdue"), _("Amount"), _("Open amount"), _("Currency")]
        return headers, map(self._row, self.entries.iterator(BATCH_SIZE))

    def _row(self, entry: Entry) -> list[Any]:
        item, currency = self.item(entry), self.utility.currency
        return [
            *(item.customer_number, item.customer_name, str(entry), entry.date, item.due_on),
            *(item.days_overdue, entry.amount, Money(item.amount, currency), currency),
        ]
