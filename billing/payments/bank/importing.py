"""Importing a bank file: a plan that staff can preview, and then its booking."""

from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from djmoney.money import Money
from stdnum import iban

from billing.payments.assigning import book_incoming, book_return
from billing.payments.bank.camt import Statement, Transaction
from billing.payments.bank.files import Contents, read_bank_file
from billing.payments.bank.matching import Match, match_credits, match_debits, match_refunds
from billing.payments.bank.repeats import Seen
from billing.payments.ledger import BATCH_SIZE, batches
from billing.payments.mandates import end_refused_mandates
from billing.payments.models import BankFile, DirectDebit, Payment
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility


@dataclass
class Plan:
    matches: list[Match] = field(default_factory=list)
    # Lump sums from an earlier statement whose parts have now arrived.
    split: list[Payment] = field(default_factory=list)
    known: int = 0
    pending: int = 0
    problems: list[str] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        matched = sum(bool(match.invoice or match.original) for match in self.matches)
        aside = sum(match.payment.status == Payment.Status.SET_ASIDE for match in self.matches)
        return {
            "matched": matched,
            "waiting": len(self.matches) - matched - aside,
            "set_aside": aside,
            "known": self.known,
            "pending": self.pending,
        }

    def __str__(self) -> str:
        return (
            _(
                "Matched: %(matched)d. To be assigned: %(waiting)d. Set aside: %(set_aside)d. "
                "Known already: %(known)d. Pending at the bank: %(pending)d."
            )
            % self.counts
        )


def _accounts(utility: Utility) -> set[str]:
    return {iban.compact(utility.iban), iban.compact(utility.qr_iban)}


def account_holder(contents: Contents) -> Utility:
    """The utility whose account the file is of."""
    first = contents.statements[0]
    holders = [utility for utility in Utility.objects.all() if first.account in _accounts(utility)]
    if len(holders) == 1:
        return holders[0]
    message = (
        _("%(file)s: Several utilities use the account %(account)s. Choose one with --utility.")
        if holders
        else _("%(file)s: No utility has the account %(account)s.")
    )
    raise Refusal(message % {"file": first.source, "account": first.account})


def _check_account(utility: Utility, statement: Statement) -> None:
    facts = {"file": statement.source, "account": statement.account, "utility": utility}
    if statement.account not in _accounts(utility):
        message = _("%(file)s is of the account %(account)s, but %(utility)s has %(own)s.")
        raise Refusal(message % (facts | {"own": utility.iban}))
    entries = {found.currency for found in statement.transactions}
    for currencies in ({statement.currency} - {""}, entries):
        if currencies and utility.currency not in currencies:
            message = _("%(file)s is in %(currency)s, but %(utility)s keeps its books in %(own)s.")
            raise Refusal(
                message % (facts | {"currency": min(currencies), "own": utility.currency})
            )


def check_accounts(utility: Utility, contents: Contents) -> None:
    """Refuse a file of another account or currency."""
    for statement in contents.statements:
        _check_account(utility, statement)


def _payment(utility: Utility, found: Transaction) -> Payment:
    values = asdict(found)
    values["amount"] = Money(found.amount, values.pop("currency"))
    if values.pop("is_doubtful"):
        values["note"] = _("The parts of its entry do not add up. Check it with the bank.")
    elif found.lump_of > 1 and found.amount > 0:
        values["note"] = _("The total of several payments. Import the camt.054 that lists them.")
    for name, value in values.items():
        if isinstance(value, str):
            values[name] = value[: getattr(Payment, name).field.max_length]
    return Payment(utility=utility, **values)


def _add_statement(plan: Plan, payments: list[Payment], seen: Seen) -> None:
    new = seen.new_among(payments)
    plan.known += len(payments) - len(new)
    for payment in new:
        lump = None if payment.lump_of else seen.other_form_of(payment)
        if lump and lump.status == Payment.Status.WAITING:
            lump.status, lump.note = Payment.Status.SET_ASIDE, _("Replaced by its parts.")
            plan.split.append(lump)
        elif lump and lump.status != Payment.Status.SET_ASIDE:
            payment.note = _("It is part of a total that has been assigned. Book only one of them.")
        plan.matches.append(Match(payment))
    seen.add(new)


def plan_import(utility: Utility, contents: Contents) -> Plan:
    """What importing would do. Saves nothing."""
    check_accounts(utility, contents)
    plan = Plan(problems=contents.problems)
    days = {found.booked_on for each in contents.statements for found in each.transactions}
    seen = Seen(utility.payments.filter(booked_on__in=days, file__isnull=False).order_by("pk"))
    for statement in contents.statements:
        own = [found for found in statement.transactions if found.currency == utility.currency]
        _add_statement(plan, [_payment(utility, found) for found in own], seen)
        plan.pending += statement.pending
    for batch in batches(m for m in plan.matches if m.is_undecided and m.payment.end_to_end_id):
        match_refunds(utility, batch)
    undecided = [match for match in plan.matches if match.is_undecided]
    incoming = [m for m in undecided if m.payment.is_incoming and not m.payment.is_reversal]
    for batch in batches(incoming):
        match_credits(utility, batch)
    outgoing = [match for match in undecided if not match.payment.is_incoming]
    match_debits(utility, outgoing, [match.payment for match in incoming])
    return plan


def _book(utility: Utility, plan: Plan, by: Any) -> None:
    Payment.objects.bulk_update([lump for lump in plan.split if lump.pk], ["status", "note"])
    Payment.objects.bulk_create([match.payment for match in plan.matches], batch_size=BATCH_SIZE)
    for batch in batches((m.payment, m.invoice) for m in plan.matches if m.invoice):
        book_incoming(utility, batch, by=by)
    debits = []
    for match in plan.matches:
        if match.debit:
            match.debit.payment = match.payment
            debits.append(match.debit)
        if match.original:
            book_return(match.payment, match.original, by=by)
    DirectDebit.objects.bulk_update(debits, ["payment"], batch_size=100)
    end_refused_mandates(utility, (match.payment for match in plan.matches))


def upload(utility: Utility, name: str, content: bytes, *, by: Any = None) -> BankFile:
    """Keep a file for its preview. One that could not be imported is refused."""
    check_accounts(utility, read_bank_file(name, content))
    return BankFile.objects.create(
        utility=utility, name=name[-200:], content=content, uploaded_by=by
    )


def preview(file: BankFile) -> Plan:
    return plan_import(file.utility, read_bank_file(file.name, bytes(file.content)))


def import_file(file: BankFile, *, on: date, by: Any = None) -> Plan:
    """Store what is new in the file, and book what is certain. A second time finds nothing new."""
    contents = read_bank_file(file.name, bytes(file.content))
    with transaction.atomic():
        lock_books(file.utility)
        plan = plan_import(file.utility, contents)
        file.imported_on, file.problems = on, "\n".join(plan.problems)
        file.save()
        for match in plan.matches:
            match.payment.file = file
        _book(file.utility, plan, by)
    return plan
