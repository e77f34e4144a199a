"""Moving the day on which a contract hands over to the next, with what passed on that day."""

from collections.abc import Sequence
from datetime import date

from billing.lifecycle.terms import first_term_end
from contracts.indexation.changes.chains import chain_behind, copy_chain
from contracts.pricing.periods import DAY, Period, in_force, in_force_during
from contracts.pricing.spans import joined
from contracts.supply.models import CapacityChange, Contract, IndividualPrice
from contracts.tariffs.terms import RECURRING


def _copy_to(contract: Contract, change: CapacityChange) -> None:
    change.pk, change._state.adding, change.contract = None, True, contract
    change.save()


def _set_sealings(contract: Contract, periods: list[Period]) -> None:
    if periods != contract.sealed_periods:
        contract.sealings.all().delete()
        for days in periods:
            last_day = None if days.end == date.max else days.end
            contract.sealings.create(first_day=days.start, last_day=last_day)


def _share_sealings(earlier: Contract, later: Contract, old_start: date, start: date) -> None:
    """The seal is the connection's, so each sealed day stays sealed."""
    before, after = Period(date.min, old_start - DAY), Period(start, date.max)
    own = [days for sealed in earlier.sealed_periods if (days := sealed.overlap(before))]
    sealings = joined([*own, *later.sealed_periods])
    _set_sealings(earlier, [sealed for sealed in sealings if sealed.start < start])
    _set_sealings(later, [days for sealed in sealings if (days := sealed.overlap(after))])


def _share_capacity(earlier: Contract, later: Contract, old_start: date, start: date) -> None:
    """Give the days that change hands the capacity that they had, if it had passed on."""
    if earlier.capacity_on(old_start) != later.capacity_kw:
        return
    if start < old_start:
        later.capacity_kw = earlier.capacity_on(start)
        giver, taker, days = earlier, later, (start + DAY, old_start)
    else:
        giver, taker, days = later, earlier, (old_start, start - DAY)
    known = set(taker.capacity_changes.values_list("valid_from", "capacity_kw"))
    for change in giver.capacity_changes.filter(valid_from__range=days):
        if (change.valid_from, change.capacity_kw) not in known:
            _copy_to(taker, change)


def _copy_missing(prices: Sequence[IndividualPrice], contract: Contract) -> None:
    taken = set(contract.individual_prices.values_list("component", "valid_from"))
    copy_chain([row for row in prices if (row.component, row.valid_from) not in taken], contract)


def _share_prices(earlier: Contract, later: Contract, old_start: date, start: date) -> None:
    """Individual prices that applied from the first day still do.

    Where they had passed on, the days that change hands keep their price. An indexed price keeps
    its own day and its calculations, since a copy from another day would count as newly agreed.
    """
    for component in RECURRING:
        old, new = (list(c.individual_prices.filter(component=component)) for c in (earlier, later))
        left, first = in_force(old, old_start), in_force(new, old_start)
        if first is None:
            continue
        # The formula may have moved the price on the very day on which it passed.
        passed = {(row.price, row.fixed) for row in chain_behind(new, first)}
        has_passed = left is not None and (left.price, left.fixed) in passed
        if has_passed and start > old_start:
            _copy_missing([row for row in new if old_start <= row.valid_from < start], earlier)
        elif has_passed:
            for row in in_force_during(old, Period(start, old_start - DAY)):
                if not row.is_indexed:
                    row.valid_from = max(row.valid_from, start)
                _copy_missing(chain_behind(old, row) if row.is_indexed else [row], later)
        elif in_force(new, start) is None:
            new[0].valid_from = start
            new[0].save()


def move_handover(earlier: Contract, later: Contract, start: date) -> None:
    """Let `later` start on that day, and `earlier` end the day before. Both are saved."""
    old_start, is_first_term = later.start or start, later.term_ends_on == first_term_end(later)
    if start != old_start:
        _share_sealings(earlier, later, old_start, start)
        _share_capacity(earlier, later, old_start, start)
        _share_prices(earlier, later, old_start, start)
    earlier.end, later.start = start - DAY, start
    if is_first_term:
        later.term_ends_on = first_term_end(later)
    # The one that shrinks goes first, since the database refuses an overlap.
    for contract in (earlier, later) if start < old_start else (later, earlier):
        contract.save()
