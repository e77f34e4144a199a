from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from contracts.core import commands
from heatportal.operations.backups import back_up


class Command(commands.Command):
    help = "Write the database and the documents to one zip file. The portal may keep running."
    prepares_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target", type=Path, nargs="?", default=Path(), help="a new file, or a folder"
        )

    def run(self, *, target: Path, **options: Any) -> None:
        if target.is_dir():
            target /= f"heatportal-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
        contents = back_up(target)
        self.report(
            {"file": str(target), **asdict(contents)},
            f"Wrote {contents.rows} rows and {contents.files} files to {target}",
        )
