from typing import Any

from django.core.management import CommandParser

from billing.accounting.verifying import book_problems, guard_problems
from contracts.core import commands
from contracts.core.errors import Refusal
from contracts.networks.lookup import utilities_named


class Command(commands.Command):
    help = "Check invoices, number series, PDFs, Flex ledgers, balances and database guards."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--utility", help="short name; default: all")

    def run(self, *, utility: str | None, **options: Any) -> None:
        problems, invoices = guard_problems(), 0
        for each in utilities_named(utility):
            problems += [f"{each.key}: {problem}" for problem in book_problems(each)]
            invoices += each.invoices.issued().count()
        summary = f"Invoices checked: {invoices}. Problems: {len(problems)}."
        self.report({"problems": problems, "invoices": invoices}, *problems, summary)
        if problems:
            raise Refusal("The books are not in order.")
