"""Value reports of Elvaco's CMe2100 and CMe3100 gateways.

Each meter brings a header of its own, in which a value is named by
`description,unit,function,tariff,subunit,storage`. Storage 0 is the present value.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from contracts.metering.files.rows import is_heat, note_other_medium, remote_row
from contracts.tables import values
from contracts.tables.columns import HEADER_WITHIN_ROWS, plain
from contracts.tables.reader import Hints, Row, Table
from contracts.tables.sheets import Cell, Sheet
from contracts.tables.values import BadValue, text_of

_METER, _CREATED, _MEDIUM = "device-identification", "created", "device-type"
_JOULES = {"J": -6, "kJ": -3}


def _is_header(cells: list[Cell]) -> bool:
    return any(isinstance(cell, str) and cell.casefold() == _METER for cell in cells)


def is_report(sheet: Sheet) -> bool:
    return any(map(_is_header, sheet.rows[:HEADER_WITHIN_ROWS]))


@dataclass
class _Header:
    """Where the cells stand that matter. The values go by storage number."""

    names: list[str]
    words: dict[str, int] = field(default_factory=dict)
    energies: list[tuple[str, int, str]] = field(default_factory=list)
    dates: dict[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for index, name in enumerate(self.names):
            match [part.strip() for part in name.split(",")]:
                case [what, unit, function, "0", "0", storage] if function.lower() == "inst-value":
                    if plain(what) == "energy":
                        self.energies.append((storage, index, unit))
                    elif plain(what) in ("date", "datetime"):
                        self.dates.setdefault(storage, index)
                case [word]:
                    self.words[word.casefold()] = index


class _Report:
    def __init__(self, sheet: Sheet, hints: Hints) -> None:
        self.sheet, self.hints, self.table = sheet, hints, Table()
        self.decimal_mark = hints.decimal_mark or values.decimal_mark_of(
            cell for cells in sheet.rows[:1000] for cell in cells
        )
        self.date_order = hints.date_order or values.date_order_of(
            cell for cells in sheet.rows for cell in cells[:4]
        )
        self.column = ""

    def read(self) -> Table:
        header = None
        for number, cells in enumerate(self.hints.watched(self.sheet.rows), 1):
            if _is_header(cells):
                header = _Header(list(map(text_of, cells)))
            elif header is None:
                if sum(cell is not None for cell in cells) > 3:
                    self.table.problem(number, "", _("The row has no header above it."))
            elif any(cell is not None for cell in cells):
                try:
                    self.table.rows.extend(self._rows(number, cells, header))
                except BadValue as fault:
                    self.table.problem(number, self.column, fault)
        return self.table

    def _cell(self, cells: list[Cell], header: _Header, index: int | None) -> Cell:
        """Also notes the column, for the message if its value turns out to be bad."""
        self.column = "" if index is None else header.names[index]
        return None if index is None else cells[index]

    def _rows(self, number: int, cells: list[Cell], header: _Header) -> Iterator[Row]:
        width, self.column = len(header.names), ""
        if len(cells) < len(list(filter(None, header.names))) or any(cells[width:]):
            raise BadValue(_("The row does not have as many cells as its header."))
        cells = cells + [None] * (width - len(cells))
        meter = text_of(self._cell(cells, header, header.words[_METER]))
        if not meter:
            raise BadValue(_("The value is missing."))
        medium = text_of(self._cell(cells, header, header.words.get(_MEDIUM)))
        if medium and not is_heat(medium):
            note_other_medium(self.table, number, meter, medium)
            return
        if not any(storage == "0" for storage, *_place in header.energies):
            self.table.note(number, "", _("The row holds no present energy value."))
        for storage, index, unit in header.energies:
            cell = self._cell(cells, header, index)
            if storage == "0":
                value, unit = self._value(cell, unit)
                created = self._cell(cells, header, header.words.get(_CREATED))
                when = values.parse_moment(created, self.date_order)
            elif storage in header.dates and cell is not None:
                value, unit = self._value(cell, unit)
                # Until its first due date, a meter sends zero and a made-up date.
                if not value:
                    continue
                due = self._cell(cells, header, header.dates[storage])
                when = values.parse_moment(due, self.date_order)
            else:
                continue
            self.column = header.names[index]
            yield remote_row(number, meter, when if storage == "0" else when.date(), value, unit)

    def _value(self, cell: Cell, unit: str) -> tuple[Decimal, str]:
        value = values.parse_number(cell, self.decimal_mark)
        return (value.scaleb(_JOULES[unit]), "MJ") if unit in _JOULES else (value, unit)


def read(sheet: Sheet, hints: Hints) -> Table:
    return _Report(sheet, hints).read()
