"""A table with one reading a row."""

import re
from collections.abc import Sequence

from django.utils.translation import gettext_lazy as _

from contracts.metering.files.rows import in_kwh
from contracts.metering.models import Reading
from contracts.metering.units import Unit, unit_named, units_in
from contracts.tables.columns import Column, Kind, UnclearColumns, plain
from contracts.tables.reader import Hints, Table, table_of
from contracts.tables.sheets import Sheet
from contracts.tables.values import BadValue

METER_ALIASES = (
    *("Zähler", "Zähler-ID", "Wärmezähler", "Wärmezählernummer", "Gerätenummer", "Seriennummer"),
    *(
        "Zählernummer",
        "Fabriknummer",
        "WZ-Nr.",
        "meter no",
        "meter id",
        "serial number",
        "device id",
    ),
)
COLUMNS = (
    Column("meter", _("Meter number"), aliases=METER_ALIASES),
    Column(
        "date",
        _("Date"),
        Kind.MOMENT,
        aliases=(
            "Datum",
            *("Ablesedatum", "Ablesetag", "abgelesen am", "Stichtag", "Zeitpunkt", "Zeitstempel"),
            *("Datum/Zeit", "Datum der Ablesung", "reading date", "read on", "timestamp", "day"),
        ),
    ),
    Column(
        "value",
        _("Meter reading"),
        Kind.NUMBER,
        aliases=(
            "Zählerstand",
            *("Stand", "Stand neu", "neuer Stand", "Zählerstand neu", "Ablesewert", "Zählerwert"),
            *("Wert", "Energie", "reading", "register", "energy", *Unit.values),
        ),
        units=Unit.values,
        help_text=_("What the meter shows, not the consumption."),
    ),
    Column(
        "unit",
        _("Unit"),
        required=False,
        aliases=("Einheit", "Masseinheit", "Mengeneinheit", "Einh.", "ME", "units", "uom"),
        help_text=_("Wh, kWh, MWh, MJ or GJ. It can also stand in the header of the reading."),
    ),
    Column(
        "note",
        _("Remark"),
        is_incidental=True,
        required=False,
        aliases=(
            "Bemerkung",
            "Bemerkungen",
            "Notiz",
            "Kommentar",
            "Anmerkung",
            "comment",
            "notes",
            "remarks",
        ),
    ),
    Column(
        "status",
        _("Status"),
        required=False,
        help_text=_("As in an export from here: rejected readings are left out."),
    ),
    Column(
        "source",
        _("Source"),
        required=False,
        help_text=_("As in an export from here: estimates are left out."),
    ),
)
_NOT_READ = {
    "status": Column("rejected", Reading.Status.REJECTED.label),
    "source": Column("estimate", Reading.Source.ESTIMATE.label, aliases=("geschätzt", "estimated")),
}
_FOREIGN_UNIT = re.compile(
    r"\b(m3|m³|l|liter|kw|mw|[gt]wh|[kt]?j|[kmg]cal|btu|tsd|tausend)\b|(?<!\d)(10+|0[.,]0*1)\b",
    re.IGNORECASE,
)
_BRACKETS = re.compile(r"[(\[].*[)\]]")


def unit_in_header(table: Table, key: str) -> str | None:
    """A header that was chosen by hand may name anything, such as m³ or a factor."""
    header = table.headers[key]
    units = units_in(header)
    if len(units) > 1 or _FOREIGN_UNIT.search(header) or (_BRACKETS.search(header) and not units):
        message = _("The unit in the header “%(header)s” is not Wh, kWh, MWh, MJ or GJ.")
        table.problem(None, key, message % {"header": header})
        table.rows.clear()
    return min(units, default=None)


def refuse_overlooked_units(table: Table, key: str, in_header: str | None) -> None:
    """A column of units that is left out would make MWh pass for the meter's kWh."""
    if any(heading.column == key for heading in table.headings):
        return
    for heading in table.headings:
        if not heading.column and set(map(unit_named, heading.examples)) - {None, in_header}:
            message = _("The column “%(column)s” seems to hold units. Name it “Unit”.")
            raise UnclearColumns(message % {"column": heading.text}, table.headings)


def unit_of(named: Sequence[str | None], fallbacks: set[str]) -> str | None:
    """Wherever a reading's unit is `named`, it must be the same."""
    units = {unit_named(text) or text for text in named if text} or fallbacks
    if len(units) > 1:
        message = _("The file names different units for this reading: %(units)s.")
        raise BadValue(message % {"units": ", ".join(sorted(units))})
    return min(units, default=None)


def read(sheets: Sequence[Sheet], hints: Hints, stated_unit: str) -> Table:
    table = table_of(sheets, COLUMNS, hints)
    in_header = unit_in_header(table, "value")
    refuse_overlooked_units(table, "unit", in_header)
    fallbacks = {stated_unit} if stated_unit else units_in(" ".join(table.titles))
    not_read = {key: column.spellings() for key, column in _NOT_READ.items()}
    rows, table.rows = table.rows, []
    for row in rows:
        if marks := [row[k] for k, names in not_read.items() if row[k] and plain(row[k]) in names]:
            table.note(row, "", _("Not a real reading: “%(mark)s”.") % {"mark": marks[0]})
            continue
        try:
            unit = unit_of([row.unit("value"), row["unit"], in_header], fallbacks)
            unit, kwh = in_kwh(row["value"], unit) if unit else (None, None)
        except BadValue as fault:
            is_about_unit = row["unit"] and not unit_named(row["unit"])
            table.problem(row, "unit" if is_about_unit else "value", fault)
            continue
        moment = row["date"]
        row.values.update(
            moment=moment, date=moment.date(), unit=unit, kwh=kwh, source=Reading.Source.FILE
        )
        table.rows.append(row)
    return table
