from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from contracts.core import commands
from contracts.networks.lookup import one_utility
from contracts.tables.importing import add_hint_arguments, hints_from
from contracts.tables.sheets import read_file
from contracts.tables.uploads import shown
from heatportal.onboarding.importing import OnboardingImporter


class Command(commands.Command):
    help = "Take over customers, connections, contracts, meters and Flex credit from one sheet."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check it and save nothing")
        parser.add_argument("--utility", help="short name; needed if there are several")
        add_hint_arguments(parser)

    def run(self, *, file: Path, dry_run: bool, utility: str | None, **options: Any) -> None:
        importer = OnboardingImporter(one_utility(utility), file_name=file.name)
        table = importer.table(read_file(file), hints_from(options))
        summary = importer.dry_run(table) if dry_run else importer.commit(table)
        notes = list(map(str, table.notes))
        rows = [" | ".join(map(shown, row[1:])) for row in summary.rows if dry_run]
        result = summary.counts | {"warnings": summary.warnings, "notes": notes}
        self.report(result, *rows, str(summary), *notes)
