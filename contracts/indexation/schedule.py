"""Which reference dates still wait for a decision."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise, takewhile

from django.db.models import Exists, F, OuterRef, Q, Value
from django.db.models.functions import Coalesce, Least

from contracts.indexation.calculation import is_chained
from contracts.indexation.models import Adjustment, Clause
from contracts.pricing.formulas.parsing import parse
from contracts.pricing.periods import DAY, Period
from contracts.supply.models import BilledPeriod
from contracts.tariffs.models import Tariff


def _decided_dates(tariff: Tariff) -> tuple[list[date], set[date]]:
    """The days on which price sets start, and those together with the decided reference dates."""
    changes = list(tariff.price_sets.values_list("valid_from", flat=True))
    adjustments = Adjustment.objects.decided().filter(tariff=tariff)
    return changes, {*changes, *adjustments.values_list("reference_date", flat=True)}


def undecided_periods(tariff: Tariff, *, through: date) -> list[Period]:
    """The days whose prices are not decided, for reference dates up to `through`.

    Each period starts on its reference date and ends before the next one, or before the next
    price set. A tariff without formulas has none. It takes at most three small queries.
    """
    clause = Clause.objects.filter(tariff=tariff, formulas__isnull=False).order_by("pk").first()
    if clause is None:
        return []
    changes, decided = _decided_dates(tariff)
    cycles = takewhile(lambda pair: pair[0] <= through, pairwise(clause.reference_dates()))
    return [
        Period(start, following - DAY).cut(changes)[0]
        for start, following in cycles
        if start not in decided
    ]


def _is_still_to_bill(tariff: Tariff, days: Period) -> bool:
    """Whether some contract has a day of supply in `days` that nobody has billed."""
    last_day = Least(Coalesce("end", Value(days.end)), Value(days.end))
    billed = BilledPeriod.objects.filter(
        contract=OuterRef("pk"), last_day__gte=OuterRef("last_day")
    )
    return (
        tariff.contracts.filter(Q(end=None) | Q(end__gte=days.start), start__lte=days.end)
        .annotate(last_day=last_day)
        .exclude(billed_elsewhere_through__gte=F("last_day"))
        .filter(~Exists(billed))
        .exists()
    )


def next_due(clause: Clause, *, today: date) -> date | None:
    """The earliest undecided reference date whose time has come and that matters.

    A past one matters only while its days are still to be billed, or where a chain needs it
    to reach one that does. So a utility that starts today skips its tariff's early years.
    """
    coming = takewhile(lambda day: clause.proposal_day(day) <= today, clause.reference_dates())
    periods = undecided_periods(clause.tariff, through=max(coming, default=date.min))
    for position, days in enumerate(periods):
        if days.end >= today or _is_still_to_bill(clause.tariff, days):
            chained = any(is_chained(parse(formula.text)) for formula in clause.formulas.all())
            return _start_of_chain(periods[: position + 1]) if chained else days.start
    return None


def next_undecided(clause: Clause, *, today: date) -> date:
    """The reference date that is due, or else the first to come that is not decided."""
    if due := next_due(clause, today=today):
        return due
    decided = _decided_dates(clause.tariff)[1]
    return next(day for day in clause.reference_dates() if day > today and day not in decided)


def _start_of_chain(periods: Sequence[Period]) -> date:
    """Back from the last of the periods, as long as no price set stands between them."""
    start = periods[-1].start
    for days in reversed(periods[:-1]):
        if days.end + DAY == start:
            start = days.start
    return start
