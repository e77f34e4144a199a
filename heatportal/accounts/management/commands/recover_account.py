from typing import Any

from django.core.management import CommandParser

from contracts.core import commands
from contracts.core.errors import Refusal
from heatportal.accounts.models import User
from heatportal.accounts.recovery import recovery_link


class Command(commands.Command):
    help = "Print a link with which a locked-out user sets a new password and drops their TOTP."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email")

    def run(self, *args: Any, **options: Any) -> None:
        user = User.objects.filter(email__iexact=options["email"]).first()
        if user is None:
            raise Refusal(f"No account has the address {options['email']!r}.")
        link = recovery_link(user, by=None)
        self.report({"link": link}, link)
