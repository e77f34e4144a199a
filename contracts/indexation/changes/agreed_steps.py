"""An agreed price becomes a change, or ceases to be one, when the price before it moves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser

from contracts.indexation.changes.recording import announce_individual_change, withdraw
from contracts.indexation.changes.timeline import individual_changes_on
from contracts.indexation.models import Adjustment
from contracts.indexation.workings import PriceChange
from contracts.supply.models import Contract, ContractQuerySet, IndividualPrice

_Steps = dict[tuple[Contract, date], list[PriceChange]]


def _steps_after(contracts: ContractQuerySet, day: date) -> _Steps:
    """Return what each price that is agreed from a later day changes during supply."""
    agreed = IndividualPrice.objects.filter(
        contract__in=contracts,
        contract__customer__erased_on=None,
        valid_from__gt=day,
        indexing=None,
    )
    days = [
        (row.contract, row.valid_from)
        for row in agreed.select_related("contract")
        if (row.contract.billing_starts or date.max) < row.valid_from
        and row.valid_from <= (row.contract.end or date.max)
    ]
    prices = defaultdict(list)
    for row in IndividualPrice.objects.filter(contract__in={contract for contract, _day in days}):
        prices[row.contract_id].append(row)
    return {(c, since): individual_changes_on(prices[c.pk], since) for c, since in days}


def _still_untold(
    contract: Contract, day: date, old: Sequence[PriceChange], new: Sequence[PriceChange]
) -> list[PriceChange]:
    """Drop the unsent letter about the `old` changes, and return those that no letter names."""
    letters = contract.adjustments.by_hand().filter(reference_date=day)
    withdraw([it for it in letters.owing_notices() if it.changes == old])
    told = {outcome for letter in letters for outcome in letter.outcomes}
    return [change for change in new if change.outcome not in told]


@contextmanager
def announcing_steps_after(
    contracts: ContractQuerySet, day: date, *, on: date, by: AbstractBaseUser | None
) -> Iterator[list[Adjustment]]:
    """Keep the letters about later agreed prices right, while the block moves prices on `day`.

    Afterwards the list holds the adjustments whose notices are newly owed.
    """
    before = _steps_after(contracts, day)
    owing: list[Adjustment] = []
    yield owing
    for (contract, since), steps in _steps_after(contracts, day).items() if before else ():
        known = before[contract, since]
        if steps != known and (changes := _still_untold(contract, since, known, steps)):
            owing.append(announce_individual_change(contract, since, changes, on=on, by=by))
