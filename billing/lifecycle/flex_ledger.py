"""A contract's Flex credit as an account, and the check that every such account adds up."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import accumulate, groupby

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice, InvoiceLine
from billing.lifecycle.flex_outlook import FlexOutlook, flex_outlooks
from contracts.core.formats import format_money, format_period
from contracts.networks.models import Utility
from contracts.pricing.lines import LineKind
from contracts.pricing.rounding import ZERO
from contracts.supply.billed import is_fully_billed
from contracts.supply.models import Contract, FlexStage

BATCH_SIZE = 500


@dataclass(frozen=True)
class Entry:
    day: date | None
    text: str
    amount: Decimal
    balance: Decimal
    invoice: Invoice | None = None


@dataclass(frozen=True)
class StageAccount:
    """`credit` is what this contract began with."""

    stage: FlexStage
    credit: Decimal
    left: Decimal


@dataclass(frozen=True)
class FlexLedger:
    """It names nothing of another customer. `outlook` is None once the contract is settled."""

    stages: tuple[StageAccount, ...]
    entries: tuple[Entry, ...]
    outlook: FlexOutlook | None

    @property
    def credit(self) -> Decimal:
        return sum((account.credit for account in self.stages), ZERO)

    @property
    def credit_left(self) -> Decimal:
        return self.entries[-1].balance


def _rebates(stages: Sequence[FlexStage]) -> QuerySet[InvoiceLine]:
    """The issued lines that draw on these stages' credit, whichever contract they are for."""
    pools = [stage.pool_id for stage in stages]
    family = FlexStage.objects.filter(Q(pk__in=pools) | Q(origin__in=pools))
    lines = InvoiceLine.objects.filter(flex_stage__in=family, invoice__status=Invoice.Status.ISSUED)
    return lines.select_related("invoice", "flex_stage").order_by("invoice_id", "position")


def _account(stage: FlexStage, lines: Sequence[InvoiceLine]) -> StageAccount:
    drawn = [
        (line.flex_stage.pk, line.amount.amount)
        for line in lines
        if line.flex_stage and line.flex_stage.pool_id == stage.pool_id
    ]
    # A copy is made after the stage that it copies, so an earlier contract's has a lower key.
    credit = stage.credit.amount + sum(amount for pk, amount in drawn if pk < stage.pk)
    return StageAccount(
        stage, credit, credit + sum(amount for pk, amount in drawn if pk == stage.pk)
    )


def _rebate_text(line: InvoiceLine, stage: FlexStage) -> str:
    message = (
        _("Rebate of stage %(stage)s cancelled, %(period)s")
        if line.invoice.cancels_id
        else _("Rebate of stage %(stage)s, %(period)s")
    )
    return message % {"stage": stage, "period": format_period(line.period_start, line.period_end)}


def flex_ledger(contract: Contract, *, today: date) -> FlexLedger | None:
    """None for a contract without stages. The texts are in the active language."""
    stages = {stage.pk: stage for stage in FlexStage.objects.filter(contract=contract)}
    if not stages:
        return None
    lines = list(_rebates(list(stages.values())))
    every = [_account(stage, lines) for stage in stages.values()]
    accounts = [account for account in every if account.credit or account.left] or every[-1:]
    moves: list[tuple[date | None, str, Decimal, Invoice | None]] = [
        (
            contract.billing_starts,
            _("Credit of stage %(stage)s") % {"stage": a.stage},
            a.credit,
            None,
        )
        for a in accounts
    ]
    moves += [
        (line.invoice.issued_on, _rebate_text(line, stage), line.amount.amount, line.invoice)
        for line in lines
        if (stage := stages.get(line.flex_stage_id or 0))
    ]
    is_settled = is_fully_billed(contract) and not contract.notice_ends_on
    if is_settled and (rest := sum((account.left for account in accounts), ZERO)):
        passed = FlexStage.objects.filter(contract__predecessor=contract).exclude(origin=None)
        text = _("Passed on to the next contract") if passed else _("Lapsed with the contract")
        moves.append((contract.end, text, -rest, None))
    balances = accumulate(amount for _day, _text, amount, _invoice in moves)
    entries = (
        Entry(day, text, amount, balance, invoice)
        for (day, text, amount, invoice), balance in zip(moves, balances, strict=True)
    )
    outlook = None if is_settled else flex_outlooks([contract.pk], today=today)[contract.pk]
    return FlexLedger(tuple(accounts), tuple(entries), outlook)


def _started_from_other_credit(stage: FlexStage, lines: Sequence[InvoiceLine]) -> Invoice | None:
    """Only a standing invoice counts: once all are cancelled, the stage may be corrected."""
    cancelled, left = {line.invoice.cancels_id for line in lines}, stage.credit.amount
    for line in lines:
        left += line.amount.amount
        if not line.invoice.cancels_id and line.invoice_id not in cancelled:
            rebate = line.as_line().workings.rebate
            return None if rebate and rebate.credit_left == left else line.invoice
    return None


def _stage_problems(stage: FlexStage, lines: Sequence[InvoiceLine]) -> Iterator[str]:
    facts = {"contract": stage.contract, "stage": stage}
    left = stage.credit.amount + sum(line.amount.amount for line in lines)
    altered = _started_from_other_credit(stage, lines)
    if not 0 <= left <= stage.credit.amount:
        message = _("Contract %(contract)s: Flex stage %(stage)s has %(left)s left of %(credit)s.")
        amounts = {"left": format_money(left, stage.credit.currency.code)}
        yield message % (facts | amounts | {"credit": format_money(stage.credit)})
    elif altered:
        message = _(
            "Contract %(contract)s: the credit of Flex stage %(stage)s is not the one that "
            "invoice %(invoice)s started from."
        )
        yield message % (facts | {"invoice": altered})
    if any(copy.credit != stage.credit for copy in stage.copies.all()):
        message = _(
            "Contract %(contract)s: Flex stage %(stage)s was passed on with another credit."
        )
        yield message % facts


def flex_ledger_problems(utility: Utility) -> Iterator[str]:
    """Credit that is overdrawn or was altered, and rebates that come off no credit."""
    pools = FlexStage.objects.filter(contract__utility=utility, origin=None).order_by("pk")
    pools, after = pools.select_related("contract").prefetch_related("copies"), 0

    def pool_of(line: InvoiceLine) -> int:
        return line.flex_stage.pool_id if line.flex_stage else 0

    while stages := list(pools.filter(pk__gt=after)[:BATCH_SIZE]):
        lines = sorted(_rebates(stages), key=pool_of)
        by_pool = {pool: list(drawn) for pool, drawn in groupby(lines, pool_of)}
        for stage in stages:
            yield from _stage_problems(stage, by_pool.get(stage.pk, []))
        after = stages[-1].pk
    unbooked = utility.invoices.issued().filter(
        lines__kind=LineKind.FLEX_REBATE, lines__flex_stage=None
    )
    for number in unbooked.values_list("number", flat=True).distinct():
        yield _("Invoice %(invoice)s has a Flex rebate without a stage.") % {"invoice": number}
