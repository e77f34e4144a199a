"""The price changes of which no letter has told, and the indexed prices that were left behind."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import ExpressionWrapper, Max, Min, Q
from django.db.models.fields import BooleanField
from django.utils import timezone

from contracts.indexation.changes.timeline import (
    Timeline,
    individual_changes_on,
    individual_prices_on,
)
from contracts.indexation.changes.typed_dates import typed_dates
from contracts.indexation.individual import indexing_of
from contracts.indexation.models import Adjustment, Formula, Notice
from contracts.indexation.models.notices import SENT
from contracts.indexation.workings import PriceChange
from contracts.pricing.periods import in_force
from contracts.supply.models import Contract, ContractQuerySet, IndividualPrice
from contracts.tariffs.models import Levy, Price, PriceSet


@dataclass(frozen=True, kw_only=True)
class Untold:
    """A contract's changed prices on one day. `adjustment` is the decision, if there is one."""

    contract: Contract
    day: date
    changes: Sequence[PriceChange]
    is_individual: bool
    adjustment: Adjustment | None
    # Whether a notice is owed already, and only has to be sent.
    is_waiting: bool


@dataclass(frozen=True)
class Unadjusted:
    """An indexed price that stayed as it was, though its component was due to move on that day."""

    price: IndividualPrice
    day: date
    # Whether the tariff's prices for the day were typed.
    is_typed: bool


def _is_indexed(prices: Sequence[IndividualPrice]) -> bool:
    return any(price.is_indexed for price in prices)


def _timelines(tariffs: set[int]) -> dict[int, Timeline]:
    price_sets = PriceSet.objects.filter(tariff__in=tariffs).prefetch_related("prices")
    levies = Levy.objects.filter(tariff__in=tariffs)
    return {
        pk: Timeline(
            [price_set for price_set in price_sets if price_set.tariff_id == pk],
            [levy for levy in levies if levy.tariff_id == pk],
        )
        for pk in tariffs
    }


def _entry_times(timelines: dict[int, Timeline]) -> dict[tuple[int, date, bool], datetime]:
    """Return when prices were last entered, by tariff, first day and whether they are a levy."""
    price_sets = {s.pk: s for timeline in timelines.values() for s in timeline.price_sets}
    prices = Price.history.filter(price_set_id__in=price_sets).order_by()
    times = {
        (price_sets[pk].tariff_id, price_sets[pk].valid_from, False): time
        for pk, time in prices.values_list("price_set_id").annotate(Max("history_date"))
    }
    levies = Levy.history.filter(tariff_id__in=timelines).order_by()
    first = levies.values_list("tariff_id", "valid_from", "price").annotate(at=Min("history_date"))
    return times | {(tariff, day, True): time for tariff, day, _, time in first.order_by("at")}


class PriceRecords:
    """What some contracts were charged and told. It is read in a fixed number of queries."""

    def __init__(self, contracts: ContractQuerySet) -> None:
        started = contracts.exclude(start=None).filter(customer__erased_on=None)
        self.contracts = list(started)
        self.timelines = _timelines({contract.tariff_id for contract in self.contracts})
        self.entered = _entry_times(self.timelines)
        self.steps = {
            pk: {day: changes for day in sorted(line.days) if (changes := line.changes_on(day))}
            for pk, line in self.timelines.items()
        }
        history = Contract.history.filter(id__in=started.values("pk")).order_by()
        self.recorded = dict(history.values_list("id").annotate(Min("history_date")))
        self.prices: dict[int, list[IndividualPrice]] = defaultdict(list)
        for row in IndividualPrice.objects.filter(contract__in=started).select_related("indexing"):
            self.prices[row.contract_id].append(row)
        indexing = {c.tariff_id for c in self.contracts if _is_indexed(self.prices[c.pk])}
        self.typed_dates = typed_dates(indexing)
        formulas = Formula.objects.filter(clause__tariff__in=indexing)
        self.formulas = list(formulas.values_list("clause__tariff", "component"))
        approved = Adjustment.objects.filter(
            Q(contract=None) | Q(contract__in=started),
            tariff__in=self.timelines,
            status=Adjustment.Status.APPROVED,
        )
        self.adjustments: dict[tuple[int, int | None], list[Adjustment]] = defaultdict(list)
        for adjustment in approved.select_related("price_set").order_by("reference_date", "pk"):
            self.adjustments[adjustment.tariff_id, adjustment.contract_id].append(adjustment)
        notices = Notice.objects.filter(
            customer__in=started.values("customer"), is_superseded=False
        )
        marked = notices.annotate(is_sent=ExpressionWrapper(SENT, BooleanField()))
        self.is_sent = {
            (adjustment, customer): bool(is_sent)
            for adjustment, customer, is_sent in marked.values_list(
                "adjustment", "customer", "is_sent"
            )
        }

    def untold(self, contract: Contract) -> Iterator[Untold]:
        """Yield the changes after the first day that is billed here, up to the contract's end."""
        rows, first, last = self.prices[contract.pk], contract.billing_starts, contract.end
        for day, changes in self.steps[contract.tariff_id].items():
            if first and first < day <= (last or day):
                own = {price.component for price in individual_prices_on(rows, day)}
                paid = [change for change in changes if change.component not in own]
                yield from self._lacking(contract, day, paid, is_individual=False)
        for day in sorted({row.valid_from for row in rows}):
            if first and first < day <= (last or day):
                changes = individual_changes_on(rows, day)
                yield from self._lacking(contract, day, changes, is_individual=True)

    def _decision(
        self, contract: Contract, day: date, change: PriceChange, is_individual: bool
    ) -> Adjustment | None:
        tariff = contract.tariff_id
        for adjustment in reversed(
            self.adjustments[tariff, contract.pk if is_individual else None]
        ):
            if adjustment.valid_from == day and change.outcome in adjustment.outcomes:
                return adjustment
        for row in self.prices[contract.pk] if is_individual else ():
            mark = indexing_of(row)
            if not mark or (row.valid_from, row.component) != (day, change.component):
                continue
            if any(
                (it.part, it.charged) == (change.part, change.new) for it in mark.workings.lines
            ):
                made = (a for a in self.adjustments[tariff, None] if a.pk == mark.adjustment_id)
                return next(made, None)
        return None

    def _lacking(
        self, contract: Contract, day: date, changes: Sequence[PriceChange], *, is_individual: bool
    ) -> Iterator[Untold]:
        by_decision = defaultdict(list)
        for change in changes:
            by_decision[self._decision(contract, day, change, is_individual)].append(change)
        for adjustment, own in by_decision.items():
            is_sent = (
                self.is_sent.get((adjustment.pk, contract.customer_id)) if adjustment else None
            )
            if is_sent is None and not is_individual:
                own = [c for c in own if not self._came_later(contract, day, c, adjustment)]
            if own and not is_sent:
                yield Untold(
                    contract=contract,
                    day=day,
                    changes=own,
                    is_individual=is_individual,
                    adjustment=adjustment,
                    is_waiting=is_sent is not None,
                )

    def _came_later(
        self, contract: Contract, day: date, change: PriceChange, adjustment: Adjustment | None
    ) -> bool:
        """Return whether the change was the tariff's history when the contract was entered."""
        recorded = self.recorded.get(contract.pk)
        if recorded is None or timezone.localdate(recorded) < day:
            return False
        if self.entered.get((contract.tariff_id, day, bool(change.levy)), recorded) > recorded:
            return False
        is_taken_over = bool(contract.billed_elsewhere_through and not contract.predecessor_id)
        return is_taken_over or adjustment is None or adjustment.kind != Adjustment.Kind.FORMULA

    def _moves(self, tariff: int) -> Iterator[tuple[str, date, date, bool]]:
        """Yield component, reference date, first day and whether the tariff's prices are typed."""
        for adjustment in self.adjustments[tariff, None]:
            for component in adjustment.moved_components:
                yield component, adjustment.reference_date, adjustment.valid_from, False
        for day in self.typed_dates[tariff]:
            yield from ((name, day, day, True) for pk, name in self.formulas if pk == tariff)

    def unadjusted(self, contract: Contract) -> Iterator[Unadjusted]:
        if not _is_indexed(rows := self.prices[contract.pk]):
            return
        for component, reference_date, day, is_typed in self._moves(contract.tariff_id):
            own = [row for row in rows if row.component == component]
            price = in_force(own, day)
            if not price or price.price is None or not price.is_indexed:
                continue
            is_paid = in_force(own, max(day, contract.billing_starts or day)) == price
            if price.valid_from < reference_date and is_paid and day <= (contract.end or day):
                yield Unadjusted(price, day, is_typed)
