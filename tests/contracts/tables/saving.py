"""The same rows, saved in each ordinary way."""

import csv
import io
from datetime import date
from decimal import Decimal
from functools import partial

import xlwt
from odf import opendocument, table, text
from openpyxl import Workbook


def _written(value, number, day):
    if isinstance(value, date):
        return day(value)
    return number(value) if isinstance(value, Decimal) else value


def as_text(rows, separator=";", encoding="utf-8", number=str, day=str, start="", **options):
    out = io.StringIO()
    writer = csv.writer(out, delimiter=separator, **options)
    writer.writerows([_written(value, number, day) for value in row] for row in rows)
    return (start + out.getvalue()).encode(encoding)


def as_xlsx(rows, change=lambda sheet: None):
    workbook, out = Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    change(workbook.active)
    workbook.save(out)
    return out.getvalue()


def as_xls(rows):
    workbook, out = xlwt.Workbook(), io.BytesIO()
    sheet, dated = workbook.add_sheet("Tabelle1"), xlwt.easyxf(num_format_str="DD.MM.YYYY")
    for y, row in enumerate(rows):
        for x, value in enumerate(row):
            sheet.write(y, x, value, *([dated] if isinstance(value, date) else []))
    workbook.save(out)
    return out.getvalue()


def _ods_cell(value):
    if isinstance(value, date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, Decimal):
        return table.TableCell(valuetype="float", value=str(value))
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


def as_ods(rows):
    document, sheet, out = (
        opendocument.OpenDocumentSpreadsheet(),
        table.Table(name="A"),
        io.BytesIO(),
    )
    for values in rows:
        sheet.addElement(row := table.TableRow())
        for value in values:
            row.addElement(_ods_cell(value))
    document.spreadsheet.addElement(sheet)
    document.write(out)
    return out.getvalue()


def _grouped(marks):
    return lambda number: f"{number:,.2f}".translate(str.maketrans(",.", marks))


def _with_title_and_total(rows):
    return [["Wärmeverbund Testdorf"], [], *rows[:2], [], *rows[2:], [], ["Total", "", Decimal(9)]]


WAYS = {
    "commas": partial(as_text, separator=","),
    "tabs in UTF-16": partial(as_text, separator="\t", encoding="utf-16"),
    "UTF-16 without a mark": partial(as_text, encoding="utf-16-le"),
    "bars": partial(as_text, separator="|"),
    "byte-order mark": partial(as_text, encoding="utf-8-sig"),
    "Windows-1252": partial(as_text, encoding="cp1252"),
    "sep line": partial(as_text, start="sep=;\r\n"),
    "all quoted": partial(as_text, quoting=csv.QUOTE_ALL),
    "old Mac line ends": partial(as_text, lineterminator="\r"),
    "Swiss": partial(as_text, number=_grouped("'."), day=lambda d: f"{d:%d.%m.%Y}"),
    "Swiss Excel": partial(as_text, encoding="cp1252", number=_grouped("’.")),
    "Austrian": partial(as_text, number=_grouped(".,"), day=lambda d: f"{d.day}.{d.month}.{d:%y}"),
    "American": partial(as_text, separator=",", number=_grouped(",.")),
    "capitals": lambda rows: as_text([[header.upper() for header in rows[0]], *rows[1:]]),
    "columns reversed": lambda rows: as_text([row[::-1] for row in rows]),
    "title and total": lambda rows: as_text(_with_title_and_total(rows)),
    "xlsx with title and total": lambda rows: as_xlsx(_with_title_and_total(rows)),
    "xlsx": as_xlsx,
    "xls": as_xls,
    "ods": as_ods,
}
