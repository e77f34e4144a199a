"""Ending supply, and handing it to a new customer or a new tariff."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoices.flex_credit import flex_credit
from billing.invoices.models import Invoice
from billing.lifecycle.meters import Registers, take_readings
from billing.lifecycle.models import Event
from billing.lifecycle.notes import Note, note
from billing.lifecycle.rebilling import Rebilling
from billing.lifecycle.steps import (
    lock,
    record,
    refuse_if_succeeded,
    refuse_unless_supplied,
)
from billing.lifecycle.successors import (
    pass_on_flex,
    pass_on_notices,
    pass_on_prices,
    start_successor,
)
from billing.lifecycle.surplus_advances import cancel_surplus_advances
from billing.lifecycle.terms import work_out_term
from billing.lifecycle.vacancies import (
    cancel_rest_of_month,
    follow_with_vacancy,
    give_way,
    holder_on,
)
from billing.runs.models import Hold
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.metering.recording import refuse_future
from contracts.pricing.periods import DAY
from contracts.pricing.rounding import ZERO
from contracts.supply.billed import is_fully_billed, refuse_if_billed
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Contract, Customer
from contracts.supply.prices import prices_on
from contracts.supply.terms import standard_year
from contracts.tariffs.models import Tariff
from contracts.tariffs.terms import TariffTerms


def _close(contract: Contract, last_day: date) -> None:
    refuse_if_succeeded(contract)
    refuse_unless_supplied(contract, last_day)
    refuse_if_billed(last_day + DAY, contract=contract)
    contract.end, contract.notice_ends_on, contract.vacancy_follows = last_day, None, False
    contract.save()
    contract.invoices.drafts().filter(period_end__gt=last_day).delete()


def _final_bill(
    contract: Contract, last_day: date, today: date, by: Any
) -> tuple[list[Invoice], list[Note]]:
    """Issue what is left to bill. A contract that the run would hold is refused."""
    before = list(contract.invoices.issued().values_list("pk", flat=True))
    only = Contract.objects.filter(pk=contract.pk)
    result = run_billing(contract.utility, through=last_day, contracts=only, issue_on=today, by=by)
    if result.held or not is_fully_billed(contract):
        reasons = Hold.objects.filter(contract=contract).values_list("reason", flat=True)
        raise Refusal(" ".join([_("The final bill cannot be made."), *reasons]))
    invoices = list(contract.invoices.issued().exclude(pk__in=before).order_by("pk"))
    return invoices, [] if invoices else [note("billed_already", day=last_day)]


def settle_up(
    contract: Contract, last_day: date, today: date, by: Any, *, bill_now: bool = True
) -> tuple[list[Invoice], list[Note]]:
    """The final bill, now or by a later run, and credit notes for the advances beyond it."""
    invoices: list[Invoice] = []
    billing = [note("billed_later", day=last_day)]
    if bill_now:
        invoices, billing = _final_bill(contract, last_day, today, by)
    credit_notes, cancelled = cancel_surplus_advances(contract, last_day, today, by)
    return invoices + credit_notes, billing + cancelled


def _flex_notes(contract: Contract, *, passes: bool) -> list[Note]:
    left = sum((stage.left for stage in flex_credit([contract.pk])[contract.pk]), ZERO)
    if not left:
        return []
    if is_fully_billed(contract):
        return [note("flex_passes" if passes else "flex_lapses", amount=left)]
    return [note("flex_will_pass" if passes else "flex_will_lapse")]


@transaction.atomic
def end_supply(
    contract: Contract,
    *,
    last_day: date,
    today: date,
    registers: Registers | None = None,
    for_good: bool = False,
    by: Any = None,
) -> Event:
    """End on this day, whatever the term says. Once the day has come, issue the final bill.

    Where the owner pays for vacancies, one follows, unless supply ends `for_good`.
    """
    lock(contract)
    contract, for_good = holder_on(contract, last_day), for_good or contract.is_vacancy
    cleared, rebilling = give_way(contract, last_day, today, by), Rebilling(today, by)
    old_end = contract.end
    _close(contract, last_day)
    if old_end and old_end != last_day:
        cancel_rest_of_month(contract, old_end, rebilling)
    notes = [note("supplied_until", day=last_day), *take_readings(registers, last_day, today, by)]
    invoices, billing = settle_up(contract, last_day, today, by, bill_now=last_day <= today)
    notes += [*billing, note("no_refund"), *_flex_notes(contract, passes=False)]
    notes += [*cleared.notes, *follow_with_vacancy(contract, rebilling, for_good=for_good)]
    notes, invoices = notes + rebilling.notes, cleared.issued + invoices + rebilling.issued
    return record(contract, Event.Kind.ENDED, last_day, notes, by=by, invoices=invoices)


def _take_over(successor: Contract, today: date, by: Any) -> list[Note]:
    """Open the successor's timeline, and return what the old contract's says about it."""
    first_day = successor.start or today
    prices_on(successor, first_day)  # refuses a tariff without prices by then
    pass_on_notices(successor, today=today)
    work_out_term(successor, today=today)
    successor.save()
    notes = [note("supplied_from", kw=successor.capacity_kw, day=first_day)]
    notes += [note("still_sealed")] if successor.sealings.exists() else []
    follows = note("predecessor", contract=successor.predecessor)
    record(successor, Event.Kind.TAKEN_OVER, first_day, [follows, *notes], by=by)
    customer = f"{successor.customer} ({successor.customer.number})"
    names = {"contract": successor, "customer": customer, "tariff": successor.tariff}
    return [note("successor", **names), *notes]


def has_own_prices(contract: Contract) -> bool:
    return contract.individual_prices.exclude(price=None).exists()


@transaction.atomic
def change_customer(
    contract: Contract,
    customer: Customer,
    *,
    last_day: date,
    today: date,
    registers: Registers | None = None,
    flex_passes: bool = False,
    prices_pass: bool = False,
    by: Any = None,
) -> Event:
    """One reading ends the contract with its final bill, and starts `contract.successor`."""
    lock(contract)
    if customer.pk == contract.customer_id or customer.utility_id != contract.utility_id:
        raise Refusal(_("Choose another customer of this utility."))
    refuse_if_erased(customer)
    refuse_future(last_day, today)
    contract = holder_on(contract, last_day)
    cleared = give_way(contract, last_day, today, by)
    _close(contract, last_day)
    notes = [note("supplied_until", day=last_day), *take_readings(registers, last_day, today, by)]
    invoices, billing = settle_up(contract, last_day, today, by)
    successor = start_successor(contract, last_day + DAY, customer=customer)
    if flex_passes:
        pass_on_flex(contract, successor)
    if prices_pass:
        pass_on_prices(contract, successor)
    notes += [
        *billing,
        *_take_over(successor, today, by),
        *_flex_notes(contract, passes=flex_passes),
    ]
    if has_own_prices(contract):
        notes.append(note("prices_pass" if prices_pass else "prices_end"))
    notes, invoices = notes + cleared.notes, cleared.issued + invoices
    return record(contract, Event.Kind.CUSTOMER_CHANGED, last_day, notes, by=by, invoices=invoices)


def _cost_of_change(contract: Contract, successor: Contract, day: date) -> Iterator[Note]:
    if (kwh := contract.expected_kwh or contract.flex_kwh) is not None:
        old, new = (
            standard_year(each, TariffTerms.load(each.tariff), on=day, kwh=Decimal(kwh)).net
            for each in (contract, successor)
        )
        yield note("yearly_change", kwh=kwh, old_amount=old, amount=new)


@transaction.atomic
def change_tariff(
    contract: Contract,
    tariff: Tariff,
    *,
    first_day: date,
    today: date,
    registers: Registers | None = None,
    by: Any = None,
) -> Event:
    """Go on in `contract.successor`, with the same term and the Flex credit that is left.

    With readings the final bill is issued now. Without, a billing run makes it.
    """
    lock(contract)
    if tariff.pk == contract.tariff_id or tariff.utility_id != contract.utility_id:
        raise Refusal(_("Choose another tariff of this utility."))
    refuse_unless_supplied(contract, first_day)
    kept: tuple[str, ...] = (
        "end",
        "notice_given_on",
        "notice_ends_on",
        "signed_on",
        "expected_kwh",
    )
    kept += ("is_vacancy", "vacancy_follows")
    same: Mapping[str, Any] = {name: getattr(contract, name) for name in kept}
    last_day = first_day - DAY
    _close(contract, last_day)
    notes = take_readings(registers, last_day, today, by)
    bill_now = bool(registers) or is_fully_billed(contract)
    invoices, billing = settle_up(contract, last_day, today, by, bill_now=bill_now)
    successor = start_successor(contract, first_day, tariff=tariff, **same)
    pass_on_flex(contract, successor)
    notes += [*billing, *_take_over(successor, today, by)]
    notes += [*_cost_of_change(contract, successor, first_day), *_flex_notes(contract, passes=True)]
    notes += [note("prices_end")] if has_own_prices(contract) else []
    return record(contract, Event.Kind.TARIFF_CHANGED, last_day, notes, by=by, invoices=invoices)
