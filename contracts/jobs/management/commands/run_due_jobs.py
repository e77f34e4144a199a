from datetime import date
from typing import Any

from django.core.management import CommandParser

from contracts.core import commands
from contracts.core.errors import Refusal
from contracts.jobs.daily import run_due_jobs
from contracts.networks.lookup import utilities_named


class Command(commands.Command):
    help = "Do what the schedule does each day. Running it twice does nothing new."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--today", type=commands.iso_date, metavar="DATE")
        parser.add_argument("--utility", help="short name; default: all utilities")

    def run(self, *, today: date | None, **options: Any) -> None:
        done, problems = {}, []
        for utility in utilities_named(options["utility"]):
            done[utility.key], failures = run_due_jobs(utility, today or utility.today())
            problems += [f"{utility.key}: {failure}" for failure in failures]
        lines = [f"{key}: {step} {n}" for key, steps in done.items() for step, n in steps.items()]
        self.report({"done": done, "problems": problems}, *lines)
        if problems:
            raise Refusal("\n".join(problems))
