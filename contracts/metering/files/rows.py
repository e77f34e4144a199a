"""What the readers of the different files share."""

from datetime import date, datetime, time
from decimal import Decimal

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.metering.models import Reading
from contracts.metering.units import register_in_kwh, unit_named
from contracts.pricing.periods import DAY
from contracts.tables.reader import Row, Table
from contracts.tables.values import BadValue


def is_heat(medium: str) -> bool:
    """Cooling and electricity meters count kWh too. A combined meter's main register is heat."""
    return medium.casefold().startswith("heat") and "cost" not in medium.casefold()


def note_other_medium(table: Table, row: int, meter: str, medium: str) -> None:
    message = _("Meter %(meter)s does not measure heat, but “%(medium)s”.")
    table.note(row, "", message % {"meter": meter, "medium": medium[:40]})


def in_kwh(value: Decimal, unit: str) -> tuple[str, Decimal]:
    """The unit's proper name, and the register."""
    unit = unit_named(unit) or unit
    try:
        return unit, register_in_kwh(value, unit)
    except Refusal as refusal:
        raise BadValue(str(refusal)) from None


def remote_row(
    number: int, meter: str, when: date, value: Decimal, unit: str, note: str = ""
) -> Row:
    """`when` is a moment, or a meter's due date. What is sent at midnight closes the day before."""
    is_due_date = not isinstance(when, datetime)
    moment = when if isinstance(when, datetime) else datetime.combine(when, time.max)
    unit, kwh = in_kwh(value, unit)
    values = {
        "meter": meter,
        "moment": moment,
        "date": moment.date() - DAY if moment.time() == time.min else moment.date(),
        "value": value,
        "unit": unit,
        "kwh": kwh,
        "note": note,
        "source": Reading.Source.REMOTE,
        "is_due_date": is_due_date,
    }
    return Row(number, values)


def _register(row: Row) -> Decimal:
    return row["value"] if row["kwh"] is None else row["kwh"]


def keep_last_of_each_day(table: Table) -> None:
    """A reading is the register at the end of its day. Two values for one moment are a problem."""
    last: dict[tuple[str, date], Row] = {}
    for row in table.rows:
        key = row["meter"].casefold(), row["date"]
        other = last.setdefault(key, row)
        if row["moment"] > other["moment"]:
            last[key] = row
        elif row["moment"] == other["moment"] and _register(row) != _register(other):
            message = _("Row %(row)s has a different reading for the same meter and time.")
            table.problem(row, "value", message % {"row": other.number})
    table.rows = list(last.values())
