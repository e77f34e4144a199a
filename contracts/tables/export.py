"""Tables as CSV and xlsx. Text stays text, so that no cell becomes a formula."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from django.utils.formats import get_format
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from djmoney.money import Money
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from contracts.pricing.rounding import trimmed

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
Rows = Iterable[Sequence[Any]]


def _plain(value: Any) -> str | Decimal | int | date | None:
    if isinstance(value, Money):
        return trimmed(value.amount, 2)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, datetime) and timezone.is_aware(value):
        return timezone.make_naive(value).replace(microsecond=0)
    if value is None or isinstance(value, Decimal | int | date):
        return value
    return ILLEGAL_CHARACTERS_RE.sub("", str(value))


def _csv_cell(value: Any, decimal_mark: str) -> Any:
    value = _plain(value)
    if isinstance(value, Decimal):
        return f"{value:f}".replace(".", decimal_mark)
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def to_csv(headers: Sequence[Any], rows: Rows) -> bytes:
    """As Excel opens it in the active locale: with a byte-order mark and semicolons."""
    text, decimal_mark = io.StringIO(), get_format("DECIMAL_SEPARATOR")
    writer = csv.writer(text, delimiter=";")
    writer.writerow(_csv_cell(header, decimal_mark) for header in headers)
    writer.writerows([_csv_cell(value, decimal_mark) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _xlsx_cell(sheet: Any, value: Any) -> Any:
    plain = _plain(value)
    if plain is None or plain == "":
        return None
    cell = WriteOnlyCell(sheet, plain)
    if isinstance(plain, str):
        cell.data_type = "s"
    elif isinstance(plain, date):
        cell.number_format = "DD.MM.YYYY HH:MM" if isinstance(plain, datetime) else "DD.MM.YYYY"
    elif isinstance(value, Money):
        cell.number_format = "#,##0.00"
    return cell


def to_xlsx(headers: Sequence[Any], rows: Rows, *, text_columns: Iterable[int] = ()) -> bytes:
    """What is typed into `text_columns` later keeps its leading zeros."""
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    sheet.freeze_panes = "A2"
    for number, header in enumerate(headers, 1):
        sheet.column_dimensions[get_column_letter(number)].width = max(len(str(header)) + 3, 16)
    for index in text_columns:
        sheet.column_dimensions[get_column_letter(index + 1)].number_format = "@"
    header_cells = [_xlsx_cell(sheet, header) for header in headers]
    for cell in filter(None, header_cells):
        cell.font = Font(bold=True)
    sheet.append(header_cells)
    for row in rows:
        sheet.append([_xlsx_cell(sheet, value) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def download(content: bytes, name: str, file_format: str) -> HttpResponse:
    disposition = content_disposition_header(True, f"{name}.{file_format}") or ""
    return HttpResponse(
        content, CONTENT_TYPES[file_format], headers={"Content-Disposition": disposition}
    )


def export_response(
    name: str, headers: Sequence[Any], rows: Rows, file_format: str = "xlsx"
) -> HttpResponse:
    """A report as a download: CSV for the format "csv", and otherwise xlsx."""
    if file_format == "csv":
        return download(to_csv(headers, rows), name, "csv")
    return download(to_xlsx(headers, rows), name, "xlsx")
