"""Estimating a register that nobody read."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.checks import YEAR, Checker, checker_for
from contracts.metering.models import Meter, Reading
from contracts.metering.recording import (
    refuse_future,
    refuse_out_of_service,
    reject_reading,
    save_as,
)
from contracts.metering.registers import whole_kwh_above
from contracts.metering.series import Point, span, weight_ratio
from contracts.metering.statistics import TELLING_SHARE, expected_yearly_use, use_histories
from contracts.metering.units import Unit, register_in_kwh
from contracts.networks.locks import lock_books
from contracts.pricing.periods import DAY, Period
from contracts.supply.billed import refuse_if_billed


def _yearly_use(meter: Meter, checker: Checker, last: Point, day: date) -> Fraction | None:
    """The meter's own last year. A connection's only meter may also take the contract's."""
    year = Period(last.day - YEAR + DAY, last.day)
    if known := checker.series.measured(year, checker.degree_days):
        share = weight_ratio(checker.degree_days, known[0], year)
        if share >= TELLING_SHARE:
            return known[1] / share
    connection = meter.connection
    if connection.meters.in_service(day - DAY).count() > 1:
        return None
    if contract := connection.contracts.supplied_on(day).first():
        kwh = expected_yearly_use([contract], on=day)[contract.pk]
    else:
        kwh = use_histories([connection], since=day - 3 * YEAR)[connection.pk].typical_year(day)
    return None if kwh is None else Fraction(kwh)


def estimated_register(meter: Meter, day: date) -> Decimal:
    """The last real reading, plus the share of a year's heat that the degree days since bear."""
    checker = checker_for(meter, day)
    last = checker.series.before(day)
    counted = checker.series.between_readings(day, checker.degree_days)
    if last and counted is None and (yearly := _yearly_use(meter, checker, last, day)) is not None:
        year = Period(last.day - YEAR + DAY, last.day)
        share = weight_ratio(checker.degree_days, span(last.day, day), year)
        counted = Fraction(last.counted) + yearly * share
    if last is None or counted is None:
        message = _(
            "Meter %(meter)s has too few readings for an estimate. "
            "Enter the contract's expected kWh, or a value of your own."
        )
        raise Refusal(message % {"meter": meter})
    return last.register + whole_kwh_above(last, counted) - last.counted


@transaction.atomic
def estimate_reading(
    meter: Meter, day: date, *, today: date, by: Any = None, kwh: Decimal | None = None
) -> Reading:
    """Store an estimate by degree days, or staff's own `kwh`. It replaces an earlier one."""
    refuse_future(day, today)
    refuse_out_of_service(meter, day)
    lock_books(meter.utility)
    refuse_if_billed(day, day + DAY, contract__connection=meter.connection_id)
    real = meter.readings.measured()
    if real.filter(date=day).exists():
        message = _("Meter %(meter)s was read on %(day)s, so there is nothing to estimate.")
        raise Refusal(message % {"meter": meter, "day": format_day(day)})
    note = _("Estimated by degree days") if kwh is None else _("Estimated by staff")
    kwh = register_in_kwh(estimated_register(meter, day) if kwh is None else kwh, Unit.KWH)
    before, after = real.filter(date__lt=day).last(), real.filter(date__gt=day).first()
    if (before and kwh < before.kwh) or (after and not after.rolled_over_at and kwh > after.kwh):
        raise Refusal(_("An estimate must lie between the real readings before and after it."))
    for earlier in meter.readings.filter(date=day, status=Reading.Status.ACCEPTED):
        reject_reading(earlier, today=today, by=by)
    estimate = Reading(
        meter=meter, date=day, kwh=kwh, source=Reading.Source.ESTIMATE, note=note, entered_by=by
    )
    return save_as(estimate, by)
