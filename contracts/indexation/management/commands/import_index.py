from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from contracts.core import commands
from contracts.core.errors import Refusal
from contracts.indexation.importing.entries import IndexTable
from contracts.indexation.importing.importer import IndexImporter
from contracts.indexation.importing.official import BFS, STATISTIK_AUSTRIA
from contracts.indexation.importing.reading import read_index_file
from contracts.networks.lookup import one_utility
from contracts.networks.models import Utility
from contracts.tables.importing import FaultyFile, add_hint_arguments, hints_from
from contracts.tables.sheets import read_file

_COUNTRIES = {BFS: "CH", STATISTIK_AUSTRIA: "AT"}


def _series_json(table: IndexTable, unnamed: str) -> list[dict[str, Any]]:
    return [
        {
            "name": str(name.or_called(unnamed)),
            "key": name.key or None,
            "unit": name.unit,
            "values": {code: f"{entries[code].value:f}" for code in sorted(entries)},
            "provisional": sorted(code for code, entry in entries.items() if entry.is_provisional),
        }
        for name, entries in table.series.items()
    ]


def _line(series: dict[str, Any]) -> str:
    periods = list(series["values"])
    return f"{series['name']}: {len(periods)} values, {periods[0]} to {periods[-1]}"


def _utility_for(table: IndexTable, key: str | None, series: str | None) -> Utility:
    """Without a name: the only one that has the series, or the only one of the file's country."""
    keys = [series] if series else [name.key or name.name for name in table.series]
    having = list(Utility.objects.filter(index_series__key__in=keys).distinct())
    if not key and len(having) == 1:
        return having[0]
    countries = (_COUNTRIES.get(name.source) for name in table.series)
    return one_utility(key, country=next(countries, None))


class Command(commands.Command):
    help = "Import index values from a plain table, or from a file of the BFS or Statistik Austria."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--parse-only", action="store_true", help="only show what it says")
        parser.add_argument("--utility", help="short name, where there are several")
        parser.add_argument("--series", help="short name of the one series to fill")
        parser.add_argument("--only-known", action="store_true", help="add no new series")
        parser.add_argument(
            "--confirm-changes", action="store_true", help="also replace values that prices used"
        )
        add_hint_arguments(parser)

    def run(self, *, file: Path, series: str | None, **options: Any) -> None:
        table = read_index_file(read_file(file), hints_from(options))
        if table.problems:
            raise FaultyFile(table.problems)
        found = _series_json(table, series or file.stem)
        result: dict[str, Any] = {"series": found}
        lines = list(map(_line, found))
        if not options["parse_only"]:
            summary = self.importer(table, file, series, options).commit(table)
            result |= {n: getattr(summary, n) for n in ("new", "changed", "unchanged", "warnings")}
            lines.append(str(summary))
        notes = list(map(str, table.notes))
        self.report(result | {"notes": notes}, *lines, *notes)

    def importer(
        self, table: IndexTable, file: Path, key: str | None, options: dict[str, Any]
    ) -> IndexImporter:
        utility = _utility_for(table, options["utility"], key)
        series = utility.index_series.filter(key=key).first()
        if key and not series:
            raise Refusal(f"There is no index series “{key}”.")
        answers = {
            "series": series,
            "only_known": options["only_known"],
            "unconfirmed": "" if options["confirm_changes"] else "Confirm with --confirm-changes.",
        }
        return IndexImporter(utility, file_name=file.name, options=answers)
