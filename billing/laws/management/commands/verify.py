from typing import Any

from django.core.management import CommandParser

from billing.accounting.verifying import book_problems, guard_problems
from billing.laws.checking import check_and_flag
from contracts.core import commands
from contracts.core.errors import Refusal
from contracts.networks.lookup import utilities_named


class Command(commands.Command):
    help = "Check invoices, number series, PDFs, balances and database guards, and list findings."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--utility", help="short name; default: all")

    def run(self, *, utility: str | None, **options: Any) -> None:
        problems, findings, lines, invoices = guard_problems(), [], [], 0
        for each in utilities_named(utility):
            report = check_and_flag(each, each.today())
            problems += [f"{each.key}: {text}" for text in (*book_problems(each), *report.failures)]
            for finding in report.findings:
                number = finding.contract.number if finding.contract else None
                findings.append({"contract": number, "text": f"{each.key}: {finding.text}"})
                place = f"{each.key}, contract {number}" if number else each.key
                lines.append(f"{place}: {finding.text} {finding.remedy}")
            invoices += each.invoices.issued().count()
        counts = f"Problems: {len(problems)}. Findings: {len(findings)}."
        result = {"problems": problems, "findings": findings, "invoices": invoices}
        self.report(result, *problems, *lines, f"Invoices checked: {invoices}. {counts}")
        if problems:
            raise Refusal("The books are not in order.")
