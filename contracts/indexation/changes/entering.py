"""Prices, levies and individual prices entered by hand meet the rules of an adjustment."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_number
from contracts.indexation.calculation import Calculator, IndexValuesMissing, amounts_of
from contracts.indexation.changes.arrivals import catch_up
from contracts.indexation.changes.recording import (
    NO_GROUNDS,
    Grounds,
    announce_individual_change,
    record_change,
    withdraw,
)
from contracts.indexation.changes.timeline import (
    Timeline,
    differences,
    individual_changes_on,
    individual_prices_on,
)
from contracts.indexation.changes.typed_dates import decide_typed_date, reopen_date, typed_dates
from contracts.indexation.changes.undated import check_undated_charges
from contracts.indexation.effects import contracts_reached
from contracts.indexation.explanations import calculator_for
from contracts.indexation.models import Adjustment, Clause, IndexedPrice
from contracts.indexation.notices import owe_notices
from contracts.indexation.workings import PriceChange
from contracts.networks.locks import lock_books
from contracts.pricing.periods import DAY
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import Contract, IndividualPrice
from contracts.tariffs.models import COMPONENTS, Tariff

# A change of one of these can bring a contract under a decision that was made without it.
_ARRIVAL = ("tariff", "customer", "signed_on", "start", "end", "billed_elsewhere_through")


def _limit(calculator: Calculator | None, change: PriceChange, day: date) -> Decimal:
    """Return the formula's price, or the old one where no formula can be calculated for it."""
    formulas = calculator.formulas if calculator else []
    formula = next((each for each in formulas if each.component == change.component), None)
    limits = {}
    if calculator and formula:
        with suppress(Refusal):
            if day < calculator.clause.first_date:
                base = amounts_of(calculator.base_prices(formula), formula.component)
                limits = {place: amount.charged for place, amount in base.items()}
            else:
                lines = calculator.component(formula, calculator.clause.date_in_force(day)).lines
                limits = {(line.part, line.upper): line.calculated for line in lines}
    return limits.get((change.part, change.upper), change.old or Decimal(0))


def _check_ceiling(
    calculator: Calculator | None, changes: Sequence[PriceChange], day: date, grounds: Grounds
) -> None:
    if grounds.statutory_basis.strip() and grounds.written_calculation.strip():
        return
    for change in changes:
        if change.new and change.new > (limit := _limit(calculator, change, day)):
            message = _(
                "%(name)s: the price clause allows at most %(limit)s from %(day)s. "
                "A higher price needs a statutory basis and a written calculation."
            )
            name = COMPONENTS[change.component] if change.component else change.levy
            facts = {"name": name, "limit": format_number(limit, 2), "day": format_day(day)}
            raise Refusal(message % facts)


def _check_notice(clause: Clause | None, day: date, reason: str, on: date) -> None:
    if clause and (lawful := clause.lawful_from(day, notified_on=on)) > day and not reason.strip():
        message = _(
            "The notice is late, so the earliest lawful date is %(day)s. "
            "Choose that, or give the reason for an earlier one."
        )
        raise Refusal(message % {"day": format_day(lawful)})


class _Entry:
    """Compares a tariff with what it was when this was made, and decides what has changed."""

    def __init__(
        self, tariff: Tariff, grounds: Grounds, on: date, by: AbstractBaseUser | None
    ) -> None:
        self.tariff, self.grounds, self.on, self.by = tariff, grounds, on, by
        self.before = self.after = Timeline.of(tariff)
        self.clause = Clause.objects.filter(tariff=tariff).first()
        # Read now, so that the entry cannot raise its own limit by changing the base prices.
        self.calculator = calculator_for(tariff)
        self.typed_dates = set(typed_dates([tariff.pk])[tariff.pk])

    def move_indexed_prices(self) -> Iterator[Adjustment]:
        """Let indexed individual prices follow the formula where a reference date is typed."""
        tariff, on, by = self.tariff, self.on, self.by
        typed = set(typed_dates([tariff.pk])[tariff.pk])
        for day in sorted(self.typed_dates - typed, reverse=True):
            reopen_date(tariff, day, on=on, by=by)
        if not (new := sorted(typed - self.typed_dates)):
            return
        reason = self.grounds.short_notice_reason
        for day in new:
            self._decide_typed_date(day)
        indexed = IndividualPrice.objects.filter(is_indexed=True, contract__tariff=tariff)
        contracts = Contract.objects.filter(pk__in=indexed.values("contract"))
        for adjustment in catch_up(contracts, on=on, by=by, since=new[0]):
            if adjustment.follows_typed_prices and adjustment.reference_date in new:
                _check_notice(self.clause, adjustment.reference_date, reason, on)
            yield adjustment

    def _decide_typed_date(self, day: date) -> None:
        if (calculator := calculator_for(self.tariff)) is None:
            return
        reached, reason = contracts_reached(self.tariff, day), self.grounds.short_notice_reason
        try:
            decide_typed_date(calculator, day, reached, on=self.on, by=self.by, reason=reason)
        except IndexValuesMissing as missing:
            message = _(
                "Some contracts have an individual price that follows the formula on %(day)s. "
                "Enter the index values first, or agree their prices for that day."
            )
            raise Refusal(f"{message % {'day': format_day(day)}} {missing}") from missing

    def decide(self) -> Iterator[Adjustment]:
        self.after, reaches = Timeline.of(self.tariff), False
        both = (self.before, self.after)
        days = sorted({day for line in both for day in line.days | line.days_after_levies})
        for day, following in pairwise([*days, date.max]):
            repriced = differences(self.before.prices_on(day), self.after.prices_on(day))
            if repriced:
                refuse_if_billed(day, following - DAY, contract__tariff=self.tariff)
                reaches = self._reaches_contracts(day, following)
            elif not reaches:
                continue
            # Where the entry's days end, the later prices can differ from them in new ways.
            if adjustment := self._decide_day(day, repriced, reaches=reaches):
                yield adjustment
            reaches = reaches and bool(repriced)

    def _reaches_contracts(self, day: date, following: date) -> bool:
        later_sets = (s.valid_from for s in self.after.price_sets if s.valid_from >= following)
        until = min(later_sets, default=date.max)
        waiting = Q(start=None, signed_on__lt=until)
        return contracts_reached(self.tariff, day).filter(waiting | Q(start__lt=until)).exists()

    def _decide_day(
        self, day: date, repriced: Sequence[PriceChange], *, reaches: bool
    ) -> Adjustment | None:
        known, steps = self.before.changes_on(day), self.after.changes_on(day)
        outcomes, places = {c.outcome for c in known}, {c.place for c in known}
        is_first = not self.before.has_prices_before(day)
        fresh = [] if is_first else [c for c in steps if c.outcome not in outcomes]
        revised = [c for c in repriced if c.place in places or (is_first and c.old and c.new)]
        has_ended = day in self.before.days_after_levies
        stepping = {change.place for change in steps}
        extended = [c for c in repriced if has_ended and self._extends(c, day)]
        if not (fresh or revised or extended):
            return None
        self._refuse_if_decided(day, repriced)
        earlier = list(self.tariff.adjustments.by_hand().filter(contract=None, reference_date=day))
        undone = [change for change in revised if change.place not in stepping]
        if earlier and not withdraw(earlier):
            undone = []  # nobody has heard of them
        undone += (change for change in extended if change.place not in stepping)
        # What a formula's adjustment has announced for the day needs no second letter.
        decided = self.tariff.adjustments.by_formula().filter(price_set__valid_from=day)
        decided = decided.filter(status=Adjustment.Status.APPROVED)  # a waiver sends none
        announced = {outcome for adjustment in decided for outcome in adjustment.outcomes}
        changes = [change for change in (*steps, *undone) if change.outcome not in announced]
        if not reaches or not changes:
            return None
        imposed = [*fresh, *(change for change in undone if change.is_rise)]
        return self._record(day, changes, imposed, earlier)

    def _extends(self, change: PriceChange, day: date) -> bool:
        """Return whether it carries on a levy that was to end on the day before."""
        last = ((price.place, price.new) for price in self.before.prices_on(day - DAY))
        return bool(change.levy) and not change.old and (change.place, change.new) in last

    def _refuse_if_decided(self, day: date, repriced: Sequence[PriceChange]) -> None:
        decided = self.tariff.adjustments.by_formula().filter(price_set__valid_from=day)
        if any(change.component for change in repriced) and decided.exists():
            message = _(
                "The prices from %(day)s were decided in a price adjustment. "
                "Take that decision back to change them."
            )
            raise Refusal(message % {"day": format_day(day)})

    def _record(
        self,
        day: date,
        changes: Sequence[PriceChange],
        imposed: Sequence[PriceChange],
        earlier: Sequence[Adjustment],
    ) -> Adjustment:
        grounds, reason = self.grounds, self.after.reason_for(day, changes)
        if imposed:
            if not reason and day in self.after.days:
                raise Refusal(_("Say why the prices change. Customers will see it."))
            if self.clause and self.clause.is_ceiling:
                _check_ceiling(self.calculator, imposed, day, grounds)
            _check_notice(self.clause, day, grounds.short_notice_reason, self.on)
        if earlier and not grounds.statutory_basis:  # the new letter replaces theirs
            grounds = Grounds(
                statutory_basis=earlier[0].statutory_basis,
                written_calculation=earlier[0].written_calculation,
                short_notice_reason=grounds.short_notice_reason,
            )
        adjustment = record_change(
            self.tariff, day, changes, on=self.on, by=self.by, reason=reason, grounds=grounds
        )
        owe_notices(adjustment)
        return adjustment


@contextmanager
def entering_prices(
    tariff: Tariff, grounds: Grounds = NO_GROUNDS, *, on: date, by: AbstractBaseUser | None = None
) -> Iterator[list[Adjustment]]:
    """Check and announce what the block does to the tariff, its price sets and its levies.

    Afterwards the list holds the adjustments whose notices are owed. A refusal undoes the block.
    Days that no contract has, or that a previous system billed, are history and need nothing.
    """
    with transaction.atomic():
        lock_books(tariff.utility)
        entry = _Entry(tariff, grounds, on, by)
        stored = Tariff.objects.get(pk=tariff.pk)
        made: list[Adjustment] = []
        yield made
        check_undated_charges(stored, how_told=grounds.how_told, on=on)
        made += entry.decide()
        made += entry.move_indexed_prices()


def _decide_individual_day(
    contract: Contract,
    before: Sequence[IndividualPrice],
    after: Sequence[IndividualPrice],
    day: date,
    *,
    on: date,
    by: AbstractBaseUser | None,
) -> Adjustment | None:
    repriced = differences(individual_prices_on(before, day), individual_prices_on(after, day))
    known, steps = individual_changes_on(before, day), individual_changes_on(after, day)
    if {change.outcome for change in known} == {change.outcome for change in steps}:
        return None
    if repriced:
        refuse_if_billed(day, contract=contract)
    earlier = list(contract.adjustments.by_hand().filter(reference_date=day))
    was_known = withdraw(earlier)
    starts = contract.billing_starts
    if starts is None or not starts < day <= (contract.end or date.max):
        return None
    places = {change.place for change in known} - {change.place for change in steps}
    undone = [change for change in repriced if was_known and change.place in places]
    if steps and repriced:
        reason = "".join(row.reason for row in after if row.valid_from == day)
        _check_notice(Clause.objects.filter(tariff=contract.tariff).first(), day, reason, on)
    changes = [*steps, *undone]
    return announce_individual_change(contract, day, changes, on=on, by=by) if changes else None


@contextmanager
def entering_contract(
    contract: Contract, *, on: date, by: AbstractBaseUser | None = None
) -> Iterator[list[Adjustment]]:
    """Check and announce what the block does to a contract, which may be new, and its prices.

    An individual price is agreed, so no formula limits it. A change during supply owes a letter,
    and the price needs a reason if the notice is late.
    """

    def facts() -> object:
        return Contract.objects.filter(pk=contract.pk).values_list(*_ARRIVAL).first()

    def prices() -> list[IndividualPrice]:
        return list(IndividualPrice.objects.filter(contract__in=[contract.pk]))

    def indexed(rows: Sequence[IndividualPrice]) -> set[object]:
        return {(r.component, r.valid_from, r.price, r.fixed) for r in rows if r.is_indexed}

    with transaction.atomic():
        lock_books(contract.utility)
        stored, before = facts(), prices()
        made: list[Adjustment] = []
        yield made
        after = prices()
        _unmark_edited(before, after)
        for day in sorted({row.valid_from for row in (*before, *after)}):
            if adjustment := _decide_individual_day(contract, before, after, day, on=on, by=by):
                made.append(adjustment)
        if stored != facts() or indexed(after) - indexed(before):
            made += catch_up(contract.utility.contracts.filter(pk=contract.pk), on=on, by=by)


def _unmark_edited(before: Sequence[IndividualPrice], after: Sequence[IndividualPrice]) -> None:
    """A price of the formula's that staff overwrite is an agreed one from then on."""
    old = {row.pk: (row.component, row.valid_from, row.price, row.fixed) for row in before}
    edited = [r for r in after if old.get(r.pk) != (r.component, r.valid_from, r.price, r.fixed)]
    IndexedPrice.objects.filter(price__in=edited).delete()
