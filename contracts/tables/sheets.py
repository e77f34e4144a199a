"""Any supported file as sheets of plain cells. The content tells the format, not the name."""

import io
import re
import unicodedata
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from django.utils.translation import gettext as _
from openpyxl import load_workbook
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

from contracts.core.errors import Refusal
from contracts.tables import limits, text_files

# Text is trimmed, and None is an empty cell. In a text file, every other cell is a string.
Cell = str | Decimal | date | None

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\u00ad")) | {0xA0: " ", 0x202F: " "}
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_PADDED_FORMAT = re.compile(rb'formatCode="00+"')


@dataclass(frozen=True)
class Sheet:
    """`rows[0][0]` is A1. Only a text file has a separator, and rows of different lengths."""

    name: str
    rows: list[list[Cell]]
    separator: str = ""
    is_hidden: bool = False


def read_file(path: Path) -> bytes:
    """For commands: refuses a file that is missing or too large."""
    try:
        with path.open("rb") as file:
            content = file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}") from error
    limits.check_size(len(content))
    return content


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_sheets(content: bytes) -> list[Sheet]:
    """CSV, TSV, xlsx, xls or ods. Raises a `Refusal` that names what is wrong with the file."""
    limits.check_size(len(content))
    sheets = _workbook_sheets(content) if is_workbook(content) else [_text_sheet(content)]
    if not any(cell is not None for sheet in sheets for row in sheet.rows for cell in row):
        raise Refusal(_("The file is empty."))
    return sheets


# Meter numbers, dates and units repeat. Sharing their strings saves time and memory.
@lru_cache(maxsize=4096)
def _text(text: str) -> str | None:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1]
    return text.strip() or None


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, date):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A spreadsheet shows 15 digits. What lies beyond is the noise of binary fractions.
        number = Decimal(f"{value:.15g}")
        return number if number.is_finite() else str(value)
    return str(value)


def _rows(raw_rows: Iterable[list[Any]]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    cells = 0
    for raw in raw_rows:
        cells += len(raw)
        limits.check_extent(len(rows) + 1, cells)
        rows.append(list(map(_cell, raw)))
    return rows


def _text_sheet(content: bytes) -> Sheet:
    text = text_files.decode(content)
    limits.check_extent(text.count("\n"))
    if text.lstrip().startswith(("<", "%PDF")):
        raise Refusal(_("This is not a table. Save it as CSV, xlsx, xls or ods."))
    separator, text = text_files.separator_of(text)
    return Sheet("", _rows(text_files.records(text, separator)), separator)


def _workbook_sheets(content: bytes) -> list[Sheet]:
    try:
        has_padded_numbers = content.startswith(_ZIP) and _inspect_archive(content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
            sheets = _sheets_of(workbook)
        if has_padded_numbers:
            _restore_leading_zeros(content, sheets)
    except PasswordError:
        raise Refusal(_("The file is protected by a password. Save it without one.")) from None
    except (
        BadZipFile,
        CalamineError,
        EOFError,
        ExpatError,
        RuntimeError,
        ValueError,
        zlib.error,
    ) as error:
        raise Refusal(_("The file is damaged, or is not an xlsx, xls or ods file.")) from error
    return sheets


def _inspect_archive(content: bytes) -> bool:
    """Check the limits, and tell whether a cell format pads numbers with zeros."""
    with ZipFile(io.BytesIO(content)) as archive:
        limits.check_archive(archive)
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    return _PADDED_FORMAT.search(styles) is not None


def _sheets_of(workbook: CalamineWorkbook) -> list[Sheet]:
    sheets, cells = [], 0
    for about in workbook.sheets_metadata:
        sheet = workbook.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        cells += (last_row + 1) * (last_column + 1)
        limits.check_extent(last_row + 1, cells)
        rows = _rows(sheet.to_python(skip_empty_area=False))
        sheets.append(Sheet(about.name, rows, is_hidden=about.visible != SheetVisibleEnum.Visible))
    return sheets


def _restore_leading_zeros(content: bytes, sheets: list[Sheet]) -> None:
    """7000001 in the format 00000000 is seen as 07000001. Only the slower reader knows formats."""
    workbook = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    for sheet in (sheet for sheet in sheets if sheet.rows):
        formatted = workbook[sheet.name].iter_rows(1, len(sheet.rows), 1, len(sheet.rows[0]))
        for row, cells in zip(sheet.rows, formatted, strict=False):
            for index, (value, cell) in enumerate(zip(row, cells, strict=False)):
                is_whole = isinstance(value, Decimal) and value == int(value)
                if is_whole and re.fullmatch("00+", cell.number_format or ""):
                    row[index] = f"{value:f}".zfill(len(cell.number_format))
