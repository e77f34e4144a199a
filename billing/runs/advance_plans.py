"""Seeing and changing a contract's advances, for staff and for the customer."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from billing.runs.advance_terms import advance_terms, rules_of
from billing.runs.advances import due_drafts
from billing.runs.instalments import (
    catch_up_from,
    coming_instalments,
    first_open_day,
    full_amount,
    limits,
    proposal,
)
from billing.runs.loading import Situation, load_contracts, load_situation, load_situations
from billing.runs.models import AdvancePlan, Rhythm
from contracts.core.errors import Refusal
from contracts.core.formats import format_money, format_number
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.advances import Instalment
from contracts.pricing.periods import DAY, Period
from contracts.pricing.spans import without
from contracts.supply.models import Contract


@dataclass(frozen=True)
class AdvanceOutlook:
    """Amounts are those of one whole advance, with VAT."""

    months: int
    amount: Decimal
    proposal: Decimal | None
    # The least and the most that the customer may choose. None if they cannot change it.
    limits: tuple[Decimal, Decimal] | None
    # To the end of the billing year of the next one. Each is invoiced on its first day.
    coming: list[Instalment]

    @property
    def rhythm(self) -> str:
        return str(Rhythm(self.months).label)


@dataclass(frozen=True)
class ContractAdvances:
    contract: Contract
    outlook: AdvanceOutlook | None
    # Why the advance has no amount, or cannot be issued.
    obstacle: str = ""


def outlook_from(situation: Situation, today: date) -> AdvanceOutlook | None:
    contract = situation.contract
    if (terms := situation.advance_terms) is None:
        return None
    first_day = max(first_open_day(situation, terms), catch_up_from(situation, terms, today))
    if not (unsealed := without(Period(first_day, date.max), contract.sealed_periods)):
        return None
    first_day = unsealed[0].start
    if contract.end and contract.end < max(first_day, today):
        return None
    year = situation.year_around(first_day)
    amount, proposed = full_amount(situation, terms, year), None
    with suppress(Refusal):
        proposed = proposal(situation, terms, year)
    is_open = terms.rule.customers_may_change and terms.fixed_by_staff is None
    return AdvanceOutlook(
        terms.months,
        amount,
        proposed,
        limits(proposed, terms) if is_open and proposed is not None else None,
        coming_instalments(situation, Period(first_day, year.end)),
    )


def advance_outlook(contract: Contract, today: date) -> AdvanceOutlook | None:
    """None if no advance is to come. Raises a `Refusal` if there is nothing to base one on."""
    return outlook_from(load_situation(contract, since=today), today)


def advance_outlooks(
    utility: Utility, contract_ids: Sequence[int], today: date
) -> list[ContractAdvances]:
    rows = []
    for situation in load_situations(utility, load_contracts(utility, contract_ids), since=today):
        try:
            due_drafts(situation, today)  # refuses what stops the daily job
            rows.append(ContractAdvances(situation.contract, outlook_from(situation, today)))
        except Refusal as refusal:
            rows.append(ContractAdvances(situation.contract, None, str(refusal)))
    return sorted(rows, key=lambda row: row.contract.number)


def chosen_amount(contract: Contract) -> Decimal | None:
    """One advance as staff or the customer set it. None where the proposal applies."""
    terms = advance_terms(contract, rules_of(contract.utility))
    return terms.chosen(contract.tariff.total_step) if terms else None


def _yearly(contract: Contract, amount: Decimal, months: int) -> Decimal:
    step = contract.tariff.total_step
    if not 1 <= amount < 10**9 or amount % step:
        message = _("Enter an amount of at least 1, in steps of %(step)s.")
        raise Refusal(message % {"step": format_number(step, 2)})
    return amount * (12 // months)


def _plan_of(contract: Contract) -> AdvancePlan:
    lock_books(contract.utility)
    plan = AdvancePlan.objects.filter(contract=contract).first() or AdvancePlan()
    plan.contract = contract
    return plan


@transaction.atomic
def set_advance(
    contract: Contract,
    *,
    months: int | None,
    amount: Decimal | None = None,
    starts_on: date | None = None,
) -> AdvancePlan:
    """Staff's choice. `months` None follows the rule and 0 is none; no `amount` is the proposal."""
    plan = _plan_of(contract)
    if months and starts_on is None:
        raise Refusal(_("Enter the day from which advances are invoiced."))
    if months and months > contract.tariff.settlement_months:
        raise Refusal(_("The tariff is settled more often than that."))
    plan.months, plan.starts_on = months, starts_on
    plan.yearly_amount, plan.set_by_customer = None, False
    if amount is not None:
        if (terms := advance_terms(contract, rules_of(contract.utility))) is None:
            raise Refusal(_("An amount needs a contract in supply that pays advances."))
        plan.yearly_amount = _yearly(contract, amount, terms.months)
    plan.save()
    return plan


@transaction.atomic
def change_advance(contract: Contract, amount: Decimal, *, today: date) -> AdvancePlan:
    """The customer's choice, for the advances that are not yet invoiced."""
    plan, outlook = _plan_of(contract), advance_outlook(contract, today)
    if outlook is None or outlook.limits is None:
        raise Refusal(_("This advance cannot be changed here. Please contact us."))
    if not outlook.limits[0] <= amount <= outlook.limits[1]:
        lowest, highest = (format_money(n, contract.utility.currency) for n in outlook.limits)
        message = _("Choose an amount between %(lowest)s and %(highest)s.")
        raise Refusal(message % {"lowest": lowest, "highest": highest})
    plan.yearly_amount, plan.set_by_customer = _yearly(contract, amount, outlook.months), True
    plan.save()
    return plan


def pass_on_plan(contract: Contract, successor: Contract) -> None:
    """The same customer keeps their own rhythm on a new tariff. The amount is proposed anew.

    Days that the old contract still has an advance for get no second one.
    """
    if successor.customer_id != contract.customer_id:
        return
    own_rhythm = AdvancePlan.objects.filter(contract=contract).exclude(months=None).first()
    months, starts_on = (own_rhythm.months, own_rhythm.starts_on) if own_rhythm else (None, None)
    running = contract.invoices.advances_to_deduct().filter(period_end__gte=successor.start)
    if advance := running.order_by("period_end").last():
        starts_on = max(advance.period_end + DAY, starts_on or date.min)
    if own_rhythm or starts_on:
        AdvancePlan.objects.create(contract=successor, months=months, starts_on=starts_on)
