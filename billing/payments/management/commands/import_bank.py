from pathlib import Path
from typing import Any

from django.core.management import CommandParser
from django.utils import translation

from billing.payments.bank.camt import Statement, Transaction
from billing.payments.bank.files import MAX_BYTES, read_bank_file
from billing.payments.bank.importing import account_holder, check_accounts, import_file
from billing.payments.models import BankFile
from contracts.core import commands
from contracts.core.errors import Refusal
from contracts.networks.lookup import one_utility

_LINE = "{date}  {direction:6} {currency} {amount:>12}  {what}"


def _row(statement: Statement, found: Transaction) -> dict[str, Any]:
    return {
        "account": statement.account,
        "date": found.booked_on,
        "amount": abs(found.amount),
        "currency": found.currency,
        "direction": "credit" if found.amount > 0 else "debit",
        "reversal": found.is_reversal,
        "reference": found.reference or None,
        "party": found.party or None,
        "text": found.text or None,
    }


def _line(row: dict[str, Any]) -> str:
    parts = ("reversal" if row["reversal"] else None, row["reference"], row["party"])
    return _LINE.format(**row, what=" ".join(filter(None, parts)) or row["text"] or "")


class Command(commands.Command):
    help = "Import a camt.053 or camt.054 file, or a zip archive of them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--parse-only", action="store_true", help="show it and save nothing")
        parser.add_argument("--utility", help="short name; default: the account's holder")

    def run(self, *, file: Path, parse_only: bool, utility: str | None, **options: Any) -> None:
        try:
            with file.open("rb") as stream:
                content = stream.read(MAX_BYTES + 1)
        except OSError as error:
            raise Refusal(f"{file}: {error.strerror}.") from error
        contents = read_bank_file(file.name, content)
        rows = [_row(s, found) for s in contents.statements for found in s.transactions]
        pending = sum(statement.pending for statement in contents.statements)
        result = {"transactions": rows, "problems": contents.problems, "pending": pending}
        if parse_only:
            summary = f"{len(rows)} booked, {pending} pending"
            self.report(result, *map(_line, rows), summary, *contents.problems)
            return
        holder = one_utility(utility) if utility else account_holder(contents)
        check_accounts(holder, contents)
        # Notes and problems are stored, for staff to read in the admin.
        with translation.override(holder.locale):
            stored = BankFile(utility=holder, name=file.name[-200:], content=content)
            plan = import_file(stored, on=holder.today())
        self.report(result | plan.counts, str(plan), *contents.problems)
