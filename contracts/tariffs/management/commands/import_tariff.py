from typing import Any

from django.core.management import CommandParser

from contracts.core import commands
from contracts.networks.lookup import one_utility
from contracts.tariffs.files import import_tariff, is_stored, read_tariff_file


class Command(commands.Command):
    help = "Add a tariff from a YAML file, or one of the examples, to a utility."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", help="a tariff file, or the name of an example")
        parser.add_argument("--key", help="store it under this short name")
        parser.add_argument("--utility", help="short name; default: the one in the file's country")

    def run(self, *, file: str, key: str | None, **options: Any) -> None:
        document = read_tariff_file(file) | ({"key": key} if key else {})
        utility = one_utility(options["utility"], country=str(document.get("country")))
        name, created = document.get("key"), not is_stored(document, utility)
        if created:
            import_tariff(document, utility)
        self.report(
            {"tariff": name, "utility": utility.key, "created": created},
            f"Added “{name}” to {utility}." if created else f"{utility} has “{name}” already.",
        )
