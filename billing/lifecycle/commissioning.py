"""Commissioning: the first reading, the connection fee and the Flex fee."""

from datetime import date
from decimal import Decimal

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoices.flex_fees import uninvoiced_stages
from billing.lifecycle import connection_fees as fees
from billing.lifecycle.flex_fees import charge_flex_fees, flex_fee_day, is_in_doubt
from billing.lifecycle.invoicing import issue_lines
from billing.lifecycle.meters import NewMeter, Registers, take_first_readings
from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.steps import lock, record, refuse_if_commissioned
from billing.lifecycle.terms import work_out_term
from billing.lifecycle.vacancies import end_vacancy_for
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.indexation.changes.arrivals import catch_up_contract
from contracts.metering.recording import refuse_future
from contracts.pricing.connection_fees import increase
from contracts.pricing.lines import Line
from contracts.pricing.periods import DAY
from contracts.supply.checks import refuse_overlap
from contracts.supply.flex import price_stages
from contracts.supply.models import Contract
from contracts.supply.prices import prices_on


@transaction.atomic
def commission(
    contract: Contract,
    *,
    first_day: date,
    today: date,
    registers: Registers | None = None,
    new_meter: NewMeter | None = None,
    agreed_fee: Decimal | None = None,
    by: AbstractBaseUser | None = None,
) -> Event:
    """Start supply. The readings are those before any heat was taken on `first_day`."""
    lock(contract)
    refuse_if_commissioned(contract)
    refuse_future(first_day - DAY, today)
    if contract.signed_on is None:
        raise Refusal(_("Contract %(contract)s is not signed yet.") % {"contract": contract})
    if first_day < contract.signed_on:
        message = _("Contract %(contract)s was only signed on %(day)s.")
        raise Refusal(message % {"contract": contract, "day": format_day(contract.signed_on)})
    if agreed_fee is not None:
        contract.agreed_connection_fee = agreed_fee
    contract.start = first_day
    vacancy_bills, vacancy_notes = end_vacancy_for(
        contract, today=today, registers=registers, by=by
    )
    refuse_overlap(contract)
    prices_on(contract, first_day)  # refuses a tariff without prices by then
    connection_fee = fees.fee_due(contract, on=first_day)
    price_stages(contract, today=today)
    contract.save()
    work_out_term(contract, today=today)
    contract.save()
    catch_up_contract(contract, on=today, by=by)
    notes = [note("supplied_from", kw=contract.capacity_kw, day=first_day)]
    notes += take_first_readings(
        contract.connection, registers, new_meter, first_day - DAY, today, by
    )
    notes += [note("term_ends", day=contract.term_ends_on)] if contract.term_ends_on else []
    notes += [] if connection_fee else [note("no_fee")]
    lines = connection_fee + charge_flex_fees(contract, uninvoiced_stages([contract.pk]), first_day)
    invoices = issue_lines(contract.customer, contract, lines, today=today, by=by)
    notes, invoices = notes + vacancy_notes, vacancy_bills + invoices
    return record(contract, Event.Kind.COMMISSIONED, first_day, notes, by=by, invoices=invoices)


def has_fees_to_invoice(contract: Contract) -> bool:
    """After a cancellation, or for stages that were added to a running contract."""
    return bool(
        contract.start
        and (fees.cancelled_fee_invoice(contract) or uninvoiced_stages([contract.pk]))
    )


@transaction.atomic
def invoice_fees(
    contract: Contract,
    *,
    today: date,
    agreed_fee: Decimal | None = None,
    bought_here: bool = False,
    by: AbstractBaseUser | None = None,
) -> Event:
    """Invoice what is open of the Flex fee and the connection fee, which may be agreed anew.

    A Flex fee that the previous system may have invoiced is left out, unless staff confirm with
    `bought_here` that it did not.
    """
    lock(contract)
    lines: list[Line] = []
    if cancelled := fees.cancelled_fee_invoice(contract):
        day = cancelled.period_start
        if agreed_fee is None:
            whole = fees.tariff_fee_lines(contract, contract.capacity_on(date.max), on=day)
        else:
            whole = fees.agreed_fee_lines(contract, agreed_fee, on=day)
        lines += increase(whole, fees.fee_charged(contract.connection))
    uninvoiced = uninvoiced_stages([contract.pk])
    stages = [stage for stage in uninvoiced if bought_here or not is_in_doubt(stage)]
    if flex_day := flex_fee_day(contract, stages):
        lines += charge_flex_fees(contract, stages, flex_day)
    if not lines and stages != uninvoiced:
        raise Refusal(_("Confirm that the previous system did not invoice the Flex fee."))
    if not lines:
        raise Refusal(_("No fee is left to invoice."))
    invoices = issue_lines(contract.customer, contract, lines, today=today, by=by)
    return record(contract, Event.Kind.FEES_INVOICED, today, by=by, invoices=invoices)
