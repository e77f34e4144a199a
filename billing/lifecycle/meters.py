"""The readings that begin and end a contract."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from billing.lifecycle.notes import Note, note
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.meters import install_meter
from contracts.metering.models import Doubt, Meter, Reading
from contracts.metering.recording import accept_reading, record_reading
from contracts.metering.units import Unit
from contracts.pricing.periods import DAY
from contracts.supply.models import Connection

# What each meter shows, in its own unit.
Registers = Mapping[Meter, Decimal]

# Staff see these in the preview, and overrule them by confirming it.
_MILD_DOUBTS = {
    Doubt.UNLIKE_LAST_YEAR: "reading_unusual",
    Doubt.THOUSANDFOLD: "reading_small",
    Doubt.CONFLICT: "reading_replaces",
}


@dataclass(frozen=True)
class NewMeter:
    number: str
    value: Decimal = Decimal(0)
    unit: str = Unit.KWH


def _read(reading: Reading) -> Note:
    return note("reading", meter=reading.meter, kwh=reading.kwh, day=reading.date)


def take_readings(registers: Registers | None, day: date, today: date, by: Any) -> list[Note]:
    notes = []
    for meter, value in (registers or {}).items():
        reading = record_reading(meter, day, value, today=today, by=by)
        notes.append(_read(reading))
        if not reading.is_doubtful:
            continue
        doubts = [Doubt(code) for code in reading.doubts.split()]
        if set(doubts) - _MILD_DOUBTS.keys():
            message = _(
                "The reading of meter %(meter)s is doubtful. %(doubts)s If it is right, enter "
                "and accept it under Readings first."
            )
            raise Refusal(message % {"meter": meter, "doubts": reading.doubt_text})
        accept_reading(reading, today=today, by=by)
        notes += [note(_MILD_DOUBTS[doubt]) for doubt in doubts]
    return notes


def take_first_readings(
    connection: Connection,
    registers: Registers | None,
    new_meter: NewMeter | None,
    day: date,
    today: date,
    by: Any,
) -> list[Note]:
    """A meter that is put in on the first day of supply opens with its first reading."""
    notes = take_readings(registers, day, today, by)
    if new := new_meter:
        meter = install_meter(
            connection, new.number, on=day, value=new.value, unit=new.unit, today=today, by=by
        )
        notes.append(_read(meter.readings.get()))
    if not (meters := connection.meters.in_service(day + DAY)):
        raise Refusal(_("The connection has no meter. Enter its number and first reading."))
    for meter in meters:
        if not meter.readings.measured().filter(date=max(day, meter.installed_on)).exists():
            message = _("Enter what meter %(meter)s showed at the end of %(day)s.")
            raise Refusal(message % {"meter": meter, "day": format_day(day)})
    return notes
