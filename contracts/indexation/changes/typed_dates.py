"""Indexed individual prices follow the formula even on a reference date whose prices are typed.

Such a date gets an approved adjustment without a price set, once a contract needs it. That carries
the calculations and the letters, as any other decision does.
"""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import Exists, F, OuterRef

from contracts.core.errors import Refusal
from contracts.indexation.calculation import Calculator
from contracts.indexation.decisions import undo_decision
from contracts.indexation.individual import individual_workings
from contracts.indexation.models import Adjustment, Clause
from contracts.indexation.proposals import propose
from contracts.networks.locks import lock_books
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import BilledPeriod, ContractQuerySet
from contracts.tariffs.models import PriceSet, Tariff


def typed_dates(tariff_ids: Collection[int]) -> dict[int, list[date]]:
    """Return each tariff's reference dates on which typed prices start, in order."""
    typed = PriceSet.objects.filter(
        tariff__in=tariff_ids, adjustment=None, valid_from__gte=F("tariff__clause__first_date")
    )
    days = defaultdict(list)
    for price_set in typed.select_related("tariff__clause"):
        clause: Clause = price_set.tariff.clause
        if clause.date_in_force(price_set.valid_from) == price_set.valid_from:
            days[price_set.tariff_id].append(price_set.valid_from)
    return days


def still_to_index(contracts: ContractQuerySet, day: date) -> ContractQuerySet:
    """Return those that have an indexed price, and no billed day from `day` on."""
    billed = BilledPeriod.objects.filter(contract=OuterRef("pk"), last_day__gte=day)
    return contracts.filter(~Exists(billed), individual_prices__is_indexed=True)


def decide_typed_date(
    calculator: Calculator,
    day: date,
    contracts: ContractQuerySet,
    *,
    on: date,
    by: AbstractBaseUser | None,
    reason: str = "",
) -> None:
    """Record the date's adjustment if one of the contracts needs it. Missing values are refused."""
    tariff = calculator.tariff
    lock_books(tariff.utility)
    if Adjustment.objects.decided().filter(tariff=tariff, reference_date=day).exists():
        return
    if individual_workings(calculator, day, contracts=still_to_index(contracts, day)):
        decision: dict[str, object] = {
            "status": Adjustment.Status.APPROVED,
            "needed_by": calculator.clause.notice_deadline(day),
            "decided_on": on,
            "decided_by_id": by.pk if by else None,
            "reason": reason,
            "statutory_basis": "",
            "written_calculation": "",
            "calculation": None,
            "obstacle": "",
            "missing": [],
        }
        tariff.adjustments.update_or_create(
            kind=Adjustment.Kind.FORMULA, reference_date=day, defaults=decision
        )


def decide_typed_dates(
    contracts: ContractQuerySet, *, on: date, by: AbstractBaseUser | None, since: date
) -> None:
    """Do so for each typed date from `since` on. One that lacks values becomes a finding."""
    indexed = contracts.filter(individual_prices__is_indexed=True).values("tariff")
    tariffs = Tariff.objects.filter(pk__in=indexed).in_bulk()
    for pk, days in typed_dates(tariffs).items():
        for day in (day for day in days if day >= since):
            with suppress(Refusal):
                decide_typed_date(Calculator.of(tariffs[pk]), day, contracts, on=on, by=by)


def reopen_date(tariff: Tariff, day: date, *, on: date, by: AbstractBaseUser | None) -> None:
    """Take back the indexed prices of a date whose typed prices are gone."""
    adjustment = Adjustment.objects.decided().filter(tariff=tariff, reference_date=day).first()
    if adjustment is None or not adjustment.follows_typed_prices:
        return
    refuse_if_billed(day, contract__individual_prices__indexing__adjustment=adjustment)
    undo_decision(adjustment, on=on, by=by)
    if adjustment.notices.exists():
        propose(tariff, day)
    else:
        adjustment.delete()
