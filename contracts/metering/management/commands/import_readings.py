from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from contracts.core import commands
from contracts.metering.files import read_readings
from contracts.metering.importing import ReadingsImporter, utility_of_meters
from contracts.metering.units import Unit
from contracts.networks.lookup import one_utility
from contracts.tables.importing import FaultyFile, add_hint_arguments, hints_from, in_order
from contracts.tables.reader import Row, Table
from contracts.tables.sheets import read_file


def _reading(row: Row) -> dict[str, Any]:
    kwh = None if row["kwh"] is None else f"{row['kwh']:f}"
    found = {"meter": row["meter"], "date": row["date"], "kwh": kwh}
    return found if kwh else found | {"value": f"{row['value']:f}"}


def _line(row: Row) -> str:
    reading = _reading(row)
    register = f"{reading['kwh']} kWh" if reading["kwh"] else f"{reading['value']} (no unit)"
    return f"{row['meter']:16} {row['date']} {register:>20}"


class Command(commands.Command):
    help = "Import readings from a table, an Elvaco report or JSON lines from wmbusmeters."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--parse-only", action="store_true", help="show it and save nothing")
        parser.add_argument("--dry-run", action="store_true", help="check it and save nothing")
        parser.add_argument("--utility", help="short name; default: the meters' owner")
        parser.add_argument(
            "--unit", choices=Unit.values, default="", help="where the file names none"
        )
        parser.add_argument("--skip-unknown", action="store_true", help="leave out unknown meters")
        add_hint_arguments(parser)

    def run(self, *, file: Path, utility: str | None, **options: Any) -> None:
        content, hints = read_file(file), hints_from(options)
        if options["parse_only"]:
            table = read_readings(content, hints, unit=options["unit"])
            self._report(table, {}, *map(_line, table.rows), *map(str, in_order(table.problems)))
            return
        owner = one_utility(utility) if utility else utility_of_meters(content, hints)
        importer = ReadingsImporter(owner, file_name=file.name, options=options)
        table = importer.table(content, hints)
        try:
            summary = importer.dry_run(table) if options["dry_run"] else importer.commit(table)
        except FaultyFile:
            if self.as_json:
                self._report(table, {})
            raise
        self._report(table, summary.counts, str(summary))

    def _report(self, table: Table, counts: dict[str, int], *lines: str) -> None:
        result = {
            "readings": list(map(_reading, table.rows)) if self.as_json else [],
            "problems": list(map(str, in_order(table.problems))),
            "notes": list(map(str, in_order(table.notes))),
        }
        self.report(result | counts, *lines, *map(str, in_order(table.notes)))
