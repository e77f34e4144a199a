"""Readings as a file states them: a table, an Elvaco report, or lines from wmbusmeters.

Each gives rows of `meter`, `date`, `value`, `unit`, `kwh` and `note`. Where the file names no
unit, `unit` and `kwh` are None.
"""

from contracts.metering.files import elvaco, tables, wmbus
from contracts.metering.files.rows import keep_last_of_each_day
from contracts.tables.reader import NO_HINTS, Hints, Table
from contracts.tables.sheets import read_sheets


def read_readings(content: bytes, hints: Hints = NO_HINTS, *, unit: str = "") -> Table:
    """`unit` applies to a table's rows that name none."""
    if wmbus.is_json(content):
        table = wmbus.read(content, hints)
    else:
        sheets = read_sheets(content)
        report = next(filter(elvaco.is_report, sheets), None)
        table = elvaco.read(report, hints) if report else tables.read(sheets, hints, unit)
    keep_last_of_each_day(table)
    return table
