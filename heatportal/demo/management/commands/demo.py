from typing import Any

from django.core.management import CommandParser, call_command
from django.utils import timezone

from contracts.core import commands
from heatportal.demo.load import PASSWORD, STAFF, load_demo


class Command(commands.Command):
    help = "Migrate, load the demo data once, and serve it on this computer."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--no-serve", action="store_true")

    def needs_database(self, options: dict[str, Any]) -> bool:
        return False

    def run(self, *, port: int, no_serve: bool, **options: Any) -> None:
        call_command("migrate", verbosity=0, interactive=False)
        loaded = load_demo(timezone.localdate())
        url = f"http://127.0.0.1:{port}"
        self.report(
            {"loaded": loaded, "url": url, "password": PASSWORD, "sign_ins": STAFF},
            f"Staff: {url}/admin/   Password: {PASSWORD}",
            *(f"  {email:<24}{role}" for email, role in STAFF.items()),
        )
        if not no_serve:
            call_command("runserver", f"127.0.0.1:{port}", use_reloader=False)
