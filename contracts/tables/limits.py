"""How large a file may be. Each limit is checked before the work that it protects."""

import re
from typing import IO
from xml.parsers import expat
from zipfile import ZipFile

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_number

MEGABYTE = 1024 * 1024
MAX_BYTES = 30 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 250_000
MAX_CELLS = 5_000_000

_FILLED_XLSX_CELL = re.compile(rb"""[<:]c\s[^>]*?\br=["']([A-Z]+)(\d+)["'][^>]*(?<!/)>""")


def stated_limits() -> str:
    return _("Up to %(size)s MB, %(unpacked)s MB unpacked, and %(rows)s rows.") % {
        "size": MAX_BYTES // MEGABYTE,
        "unpacked": MAX_UNPACKED_BYTES // MEGABYTE,
        "rows": format_number(MAX_ROWS),
    }


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        message = _("The file is larger than %(limit)s MB. Split it up.")
        raise Refusal(message % {"limit": MAX_BYTES // MEGABYTE})


def check_extent(rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS:
        message = _("The file has more than %(limit)s rows. Split it up.")
        raise Refusal(message % {"limit": format_number(MAX_ROWS)})
    if cells > MAX_CELLS:
        message = _("The file spans more than %(limit)s cells. Delete what is not needed.")
        raise Refusal(message % {"limit": format_number(MAX_CELLS)})


def check_archive(archive: ZipFile) -> None:
    """A workbook is loaded as a rectangle, so that one far-off cell could fill the memory."""
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        message = _("Unpacked, the file is larger than %(limit)s MB. Split it up.")
        raise Refusal(message % {"limit": MAX_UNPACKED_BYTES // MEGABYTE})
    for name in archive.namelist():
        with archive.open(name) as member:
            if name == "content.xml":
                _OdsExtent().check(member)
            elif "worksheets/" in name and name.endswith(".xml"):
                _check_xlsx_extent(member)


def _check_xlsx_extent(sheet: IO[bytes]) -> None:
    height, width, tail = 0, 0, b""
    while chunk := sheet.read(MEGABYTE):
        if cells := _FILLED_XLSX_CELL.findall(tail + chunk):
            height = max(height, *(int(row[:9]) for _letters, row in cells))
            width = max(width, *map(_column_number, {letters for letters, _row in cells}))
            check_extent(height, height * width)
        tail = chunk[-200:]


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:4])))


class _OdsExtent:
    """Follows the repeat counts, with which a few bytes can stand for millions of cells."""

    def __init__(self) -> None:
        self.row = self.column = self.width = 0

    def check(self, content: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._element
        parser.ParseFile(content)

    def _element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.row = self.width = 0
        elif name == "table:table-row":
            self.row += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif name.endswith("table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes:
                self.width = max(self.width, self.column)
                check_extent(self.row, self.row * self.width)
