"""Recording one reading, and deciding on a doubtful one."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.billed import refuse_billed_reading
from contracts.metering.checks import Checker, checker_for
from contracts.metering.models import Doubt, Meter, Reading
from contracts.metering.series import Point
from contracts.metering.units import Unit, from_kwh, register_in_kwh, to_kwh
from contracts.networks.locks import lock_books

Status = Reading.Status


def refuse_out_of_service(meter: Meter, day: date) -> None:
    if day < meter.installed_on:
        message, edge = _("Meter %(meter)s was not installed until %(day)s."), meter.installed_on
    elif meter.removed_on and day > meter.removed_on:
        message, edge = _("Meter %(meter)s was removed on %(day)s."), meter.removed_on
    else:
        return
    raise Refusal(message % {"meter": meter, "day": format_day(edge)})


def refuse_future(day: date, today: date) -> None:
    if day > today:
        raise Refusal(_("%(day)s is in the future.") % {"day": format_day(day)})


def original_value(value: Decimal, unit: str) -> str:
    return f"{value:f}"[:40] + f" {unit}"


def save_as(reading: Reading, by: Any) -> Reading:
    """Save, with `by` as the author in the history."""
    reading._history_user = by  # type: ignore[attr-defined]
    reading.save()
    return reading


@transaction.atomic
def record_reading(
    meter: Meter,
    day: date,
    value: Decimal,
    *,
    today: date,
    unit: str | None = None,
    source: str = Reading.Source.STAFF,
    by: Any = None,
    note: str = "",
) -> Reading:
    """Store what the meter showed, in its own unit unless another is given.

    A reading that fails a check is stored as doubtful. The same reading again changes nothing.
    """
    unit = unit or meter.unit
    kwh = register_in_kwh(Decimal(value), unit)
    refuse_future(day, today)
    lock_books(meter.utility)
    meter.refresh_from_db(fields=["installed_on", "removed_on"])
    refuse_out_of_service(meter, day)
    if same := meter.readings.standing().filter(date=day, kwh=kwh).first():
        return same
    doubts = checker_for(meter, day).doubts(day, kwh, today=today)
    reading = Reading(
        meter=meter,
        date=day,
        kwh=kwh,
        status=Status.DOUBTFUL if doubts else Status.ACCEPTED,
        doubts=" ".join(doubts),
        original=original_value(Decimal(value), unit),
        source=source,
        note=note[:200],
        entered_by=by,
    )
    return save_as(reading, by)


def _rollover_size(reading: Reading, before: Point) -> Decimal:
    """From the meter's digits, or else from those of the reading before."""
    meter, typed_in = reading.meter, reading.original.rpartition(" ")[2]
    unit = typed_in if typed_in in Unit.values and not meter.digits else meter.unit
    digits = meter.digits or len(str(int(from_kwh(before.register, unit))))
    return to_kwh(Decimal(10**digits), unit)


def _confirmed_rollover(reading: Reading, checker: Checker) -> Decimal:
    before = checker.series.before(reading.date)
    if before is None or reading.kwh >= before.register:
        raise Refusal(_("The register has not fallen, so it has not rolled over."))
    size = _rollover_size(reading, before)
    most = checker.most_between(before.day, reading.date)
    if size <= before.register or (most and reading.kwh + size - before.register > most):
        raise Refusal(_("A rollover does not fit the meter's digits and the capacity."))
    after = checker.series.after(reading.date)
    if after and not reading.kwh <= after.register < before.register:
        raise Refusal(_("A rollover does not fit the later readings."))
    return size


def use_if_rolled_over(reading: Reading) -> Decimal | None:
    """The kWh since the reading before, if a rollover can explain a doubtful reading."""
    checker = checker_for(reading.meter, reading.date)
    try:
        size = _confirmed_rollover(reading, checker)
    except Refusal:
        return None
    before = checker.series.before(reading.date)
    return before and reading.kwh + size - before.register


def _locked(reading: Reading) -> None:
    lock_books(reading.meter.utility)
    reading.refresh_from_db()


@transaction.atomic
def accept_reading(
    reading: Reading, *, today: date, by: Any = None, rolled_over: bool = False
) -> Reading:
    """Overrule the checks. It replaces another reading of its day, unless that is billed."""
    _locked(reading)
    if not reading.is_doubtful:
        raise Refusal(_("This reading is not waiting for review."))
    refuse_future(reading.date, today)
    refuse_out_of_service(reading.meter, reading.date)
    for rival in reading.meter.readings.measured().filter(date=reading.date):
        refuse_billed_reading(rival)
        rival.status = Status.REJECTED
        save_as(rival, by)
    checker = checker_for(reading.meter, reading.date)
    doubts = checker.doubts(reading.date, reading.kwh, today=today)
    if rolled_over:
        reading.rolled_over_at = _confirmed_rollover(reading, checker)
    elif Doubt.FALLING in doubts:
        raise Refusal(_("A register cannot fall. Confirm a rollover, or correct a reading."))
    elif Doubt.ABOVE_LATER in doubts:
        raise Refusal(_("A later reading is lower. Correct or reject that one first."))
    reading.status = Status.ACCEPTED
    save_as(reading, by)
    _check_again(reading.meter, since=reading.date, today=today, by=by)
    return reading


@transaction.atomic
def accept_if_waiting(reading: Reading, *, today: date, by: Any = None) -> Reading:
    """For several in a row, where accepting one may already have cleared the next."""
    _locked(reading)
    return accept_reading(reading, today=today, by=by) if reading.is_doubtful else reading


@transaction.atomic
def reject_reading(reading: Reading, *, today: date, by: Any = None) -> Reading:
    """It stays on record, so that importing its file again does not bring it back."""
    _locked(reading)
    refuse_billed_reading(reading)
    if reading.status != Status.REJECTED:
        was_accepted, reading.status = reading.status == Status.ACCEPTED, Status.REJECTED
        save_as(reading, by)
        if was_accepted:
            _pass_on_rollover(reading, by)
            _check_again(reading.meter, since=reading.meter.installed_on, today=today, by=by)
    return reading


def _pass_on_rollover(rejected: Reading, by: Any) -> None:
    """The register has still rolled over by the next reading."""
    later = rejected.meter.readings.measured().filter(date__gt=rejected.date).first()
    if rejected.rolled_over_at and later and not later.rolled_over_at:
        refuse_billed_reading(later)
        later.rolled_over_at = rejected.rolled_over_at
        save_as(later, by)


@transaction.atomic
def correct_reading(
    reading: Reading,
    day: date,
    value: Decimal,
    *,
    today: date,
    unit: str | None = None,
    source: str = Reading.Source.STAFF,
    by: Any = None,
    note: str = "",
) -> Reading:
    """Reject the reading and record the right one."""
    reject_reading(reading, today=today, by=by)
    return record_reading(
        reading.meter, day, value, today=today, unit=unit, source=source, by=by, note=note
    )


def _check_again(meter: Meter, *, since: date, today: date, by: Any) -> None:
    """A decision can clear the readings that were doubted because of it."""
    waiting = list(meter.readings.filter(status=Status.DOUBTFUL, date__gte=since))
    if not waiting:
        return
    checker = checker_for(meter, waiting[0].date)
    for reading in waiting:
        if checker.series.on(reading.date) or not meter.can_be_read_on(reading.date):
            continue
        doubts = " ".join(checker.doubts(reading.date, reading.kwh, today=today))
        if not doubts:
            reading.status = Status.ACCEPTED
            checker.series.insert(reading.date, reading.kwh)
        if doubts != reading.doubts or not doubts:
            reading.doubts = doubts
            save_as(reading, by)
