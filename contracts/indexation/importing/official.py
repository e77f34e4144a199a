"""The BFS's consumer and energy prices and Statistik Austria's VPI, found by their headers."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from django.utils.formats import date_format
from django.utils.text import slugify
from django.utils.translation import override

from contracts.indexation.importing.entries import Entry, IndexTable, SeriesName
from contracts.indexation.importing.periods import parse_period
from contracts.pricing.formulas.windows import MONTH, YEAR, IndexPeriod
from contracts.tables.columns import HEADER_WITHIN_ROWS
from contracts.tables.reader import Hints
from contracts.tables.sheets import Cell, Sheet
from contracts.tables.values import BadValue, date_order_of, decimal_mark_of, parse_number, text_of

BFS, STATISTIK_AUSTRIA = "Bundesamt für Statistik", "Statistik Austria"

_PERIOD_HEADER = re.compile(r"(datum|date|monat|mois|jahr|année)( ?/ ?\w+)?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?:^|\s)\d\d?\)(?=\s|$)|[¹²³⁴*]\)?")
# The digit of a footnote follows the year without a gap: `Apr.201` is April 2020.
_MARKED_YEAR = re.compile(r"(\D+(?:\d\d|\d{4}))\d")
_NO_VALUE = re.compile(r"[.…–—x-]*|\(\)")


@dataclass(frozen=True)
class _Header:
    """A row that names series to the right of the column of periods."""

    sheet: Sheet
    row: int
    column: int

    def cells(self, offset: int = 0) -> dict[int, Cell]:
        """Those that are filled, in this row or one near it."""
        row = self.row + offset
        cells = self.sheet.rows[row] if 0 <= row < len(self.sheet.rows) else []
        return {i: cell for i, cell in enumerate(cells) if i > self.column and cell is not None}

    def is_titled(self, *words: str) -> bool:
        above = (text_of(cell) for row in self.sheet.rows[: self.row] for cell in row)
        return any(word in text.casefold() for text in above for word in words)


def _plain(cell: Cell) -> str:
    return " ".join(_FOOTNOTE.sub("", text_of(cell)).split())


def _lik(header: _Header) -> Iterator[tuple[int, SeriesName]]:
    """Each column's header is the month of its base."""
    if not header.is_titled("landesindex", "indice des prix"):
        return
    for column, cell in header.cells().items():
        with suppress(BadValue), override("de"):
            month = parse_period(re.sub(r"(?i)^basis | ?= ?100$", "", _plain(cell)))
            base = f"{date_format(month.start, 'F Y')} = 100"
            name = "Landesindex der Konsumentenpreise"
            yield column, SeriesName(f"lik-{month.code}", name, base, source=BFS)


def _german(cell: Cell) -> str:
    """The first of a header's two languages."""
    return _plain(re.split(r"/|\n|Type de|sans plomb", text_of(cell))[0])


def _energy_kind(cell: Cell) -> tuple[str, str]:
    """The end of a series' key, and of its name."""
    text = _plain(cell)
    if match := re.match(r"Verbrauchstyp (\w+)", text):
        return f"typ {match[1]}", match[0]
    if text.startswith("Bezugsmenge") and (litres := re.findall(r"\d[\d'’]*", text)):
        amount = " - ".join(litres) if len(litres) > 1 else f"über {litres[0]}"
        return amount, f"Bezugsmenge {amount} l"
    return _german(cell), _german(cell)


def _energy_prices(header: _Header) -> Iterator[tuple[int, SeriesName]]:
    """The fuel stands once above its columns, and the quantity that is priced below them."""
    fuels, quantities = header.cells(-1), header.cells(1)
    if not header.is_titled("durchschnittspreise", "prix moyens"):
        return
    for column, cell in header.cells().items():
        if starts := [start for start in fuels if start <= column]:
            fuel, (ending, kind) = _german(fuels[max(starts)]), _energy_kind(cell)
            words = f"{fuel} {ending}".translate(str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"}))
            unit = f"CHF/{_plain(quantities.get(column)).removeprefix('1 ')}".rstrip("/")
            yield column, SeriesName(slugify(words), f"{fuel}, {kind}", unit=unit, source=BFS)


def _vpi(header: _Header) -> Iterator[tuple[int, SeriesName]]:
    titles = {column: _plain(cell).upper() for column, cell in header.cells().items()}
    is_official = header.is_titled("verbraucherpreisind") or "% ZU VORJAHR" in titles.values()
    for column, title in titles.items() if is_official else ():
        if match := re.fullmatch(r"VPI ?(\d\d|\d{4})", title):
            year = match[1] if len(match[1]) == 4 else f"19{match[1]}"
            name, base = f"Verbraucherpreisindex {year}", f"{year} = 100"
            yield column, SeriesName(f"vpi-{year}", name, base, source=STATISTIK_AUSTRIA)
        elif title.startswith(("VPI", "KHPI", "LHKI")):
            yield column, SeriesName(slugify(title), title, source=STATISTIK_AUSTRIA)


_LAYOUTS: Sequence[Callable[[_Header], Iterator[tuple[int, SeriesName]]]] = (
    _energy_prices,
    _lik,
    _vpi,
)


def _find_series(sheet: Sheet) -> tuple[_Header, dict[int, SeriesName]] | None:
    for row, cells in enumerate(sheet.rows[:HEADER_WITHIN_ROWS]):
        column = next((i for i, cell in enumerate(cells) if cell is not None), None)
        if column is not None and _PERIOD_HEADER.fullmatch(_plain(cells[column])):
            header = _Header(sheet, row, column)
            for layout in _LAYOUTS:
                if names := dict(layout(header)):
                    return header, names
    return None


def _figures(header: _Header, offset: int, columns: Sequence[int]) -> dict[int, Cell]:
    cells = header.cells(offset)
    bare = {i: _plain(c) if isinstance(c, str) else c for i, c in cells.items() if i in columns}
    return {i: cell for i, cell in bare.items() if not _NO_VALUE.fullmatch(text_of(cell))}


def _period(cell: Cell, date_order: str) -> IndexPeriod:
    text = _plain(cell)
    return parse_period(match[1] if (match := _MARKED_YEAR.fullmatch(text)) else text, date_order)


def _read_rows(
    header: _Header, names: dict[int, SeriesName], table: IndexTable, hints: Hints
) -> None:
    rows = header.sheet.rows[header.row + 1 :]
    body = [_figures(header, offset, list(names)) for offset in range(1, len(rows) + 1)]
    mark = hints.decimal_mark or decimal_mark_of(cell for row in body for cell in row.values())
    order = hints.date_order or date_order_of(
        cell for row in rows for cell in row[: header.column + 1]
    )
    for number, (cells, figures) in enumerate(zip(rows, body, strict=True), header.row + 2):
        for column, cell in figures.items():
            label = cells[header.column]
            if label is None and not re.fullmatch(r"[\d.,'’ ]+", text_of(cell)):
                continue  # a unit or the source
            try:
                period, value = _period(label, order), parse_number(cell, mark)
            except BadValue as fault:
                table.problem(number, str(names[column]), fault)
                break
            entry = Entry(number, period, value, is_first_hand=True)
            table.add(names[column], entry, str(names[column]))


def _mark_provisional(entries: dict[str, Entry]) -> None:
    """Statistik Austria's last month is, and with December so is the mean of its year."""
    if months := [entry.period for entry in entries.values() if entry.period.months == MONTH]:
        last = max(months)
        for code in {last.code, IndexPeriod.around(last.start, YEAR).code} & entries.keys():
            entries[code] = replace(entries[code], is_provisional=True)


def read_official(sheets: Sequence[Sheet], hints: Hints) -> IndexTable | None:
    """None if no sheet has such headers."""
    if not (found := list(filter(None, map(_find_series, sheets)))):
        return None
    table = IndexTable()
    for header, names in found:
        _read_rows(header, names, table, hints)
    for name, entries in table.series.items():
        if name.source == STATISTIK_AUSTRIA:
            _mark_provisional(entries)
    return table
