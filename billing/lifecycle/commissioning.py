"""Commissioning: the first reading, the connection fee and the Flex fee."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.invoices.models import InvoiceLine
from billing.lifecycle import connection_fees as fees
from billing.lifecycle.invoicing import issue_lines, vat_percent_on
from billing.lifecycle.meters import NewMeter, Registers, take_first_readings
from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.steps import lock, record, refuse_if_commissioned
from billing.lifecycle.terms import work_out_term
from billing.lifecycle.vacancies import end_vacancy_for
from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_number
from contracts.metering.recording import refuse_future
from contracts.pricing.connection_fees import increase
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import DAY, Period
from contracts.pricing.units import PriceUnit
from contracts.supply.billed import billed_through
from contracts.supply.checks import refuse_overlap
from contracts.supply.flex import price_stages
from contracts.supply.models import Contract, FlexStage
from contracts.supply.prices import prices_on


def flex_fee_invoice(contract: Contract) -> str | None:
    """The number of the standing invoice that charged the Flex fee."""
    lines = InvoiceLine.objects.standing().filter(
        invoice__contract=contract, kind=LineKind.FLEX_FEE
    )
    return lines.values_list("invoice__number", flat=True).first()


def _unpaid_stages(contract: Contract) -> list[FlexStage]:
    """A contract that the previous system billed has paid its Flex fee there."""
    paid_there = contract.billed_elsewhere_through and not contract.predecessor_id
    if paid_there or flex_fee_invoice(contract):
        return []
    return [s for s in contract.flex_stages.all() if not s.is_paid_before and s.fee_per_year]


def _flex_fee_day(contract: Contract) -> date | None:
    """The first day with a rebate, which sets the VAT rate. A cancelled fee keeps its day."""
    earlier = InvoiceLine.objects.filter(invoice__contract=contract, kind=LineKind.FLEX_FEE)
    if cancelled := earlier.order_by("pk").last():
        return cancelled.period_start
    through = billed_through(contract)
    return through + DAY if through else None


def _flex_fee_lines(contract: Contract, day: date) -> list[Line]:
    with translation.override(contract.customer.locale):
        text = _(
            "Flex fee, stage %(stage)s: %(energy)s %% off the energy price, "
            "%(capacity)s %% off the capacity price"
        )
        return [
            Line(
                LineKind.FLEX_FEE,
                Period(day, day),
                stage.fee_per_year.amount * stage.years,
                vat_percent_on(contract.utility, day),
                Decimal(stage.years),
                stage.fee_per_year.amount,
                PriceUnit.PER_YEAR,
                text
                % {
                    "stage": stage,
                    "energy": format_number(stage.energy_percent),
                    "capacity": format_number(stage.capacity_percent),
                },
            )
            for stage in _unpaid_stages(contract)
        ]


@transaction.atomic
def commission(
    contract: Contract,
    *,
    first_day: date,
    today: date,
    registers: Registers | None = None,
    new_meter: NewMeter | None = None,
    agreed_fee: Decimal | None = None,
    by: Any = None,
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
    notes = [note("supplied_from", kw=contract.capacity_kw, day=first_day)]
    notes += take_first_readings(
        contract.connection, registers, new_meter, first_day - DAY, today, by
    )
    notes += [note("term_ends", day=contract.term_ends_on)] if contract.term_ends_on else []
    notes += [] if connection_fee else [note("no_fee")]
    lines = connection_fee + _flex_fee_lines(contract, first_day)
    invoices = issue_lines(contract.customer, contract, lines, today=today, by=by)
    notes, invoices = notes + vacancy_notes, vacancy_bills + invoices
    return record(contract, Event.Kind.COMMISSIONED, first_day, notes, by=by, invoices=invoices)


def has_fees_to_invoice(contract: Contract) -> bool:
    """After a cancellation, or for stages that were added to a running contract."""
    return bool(
        contract.start and (fees.cancelled_fee_invoice(contract) or _unpaid_stages(contract))
    )


@transaction.atomic
def invoice_fees(
    contract: Contract, *, today: date, agreed_fee: Decimal | None = None, by: Any = None
) -> Event:
    """Invoice what is open of the Flex fee and the connection fee, which may be agreed anew."""
    lock(contract)
    lines: list[Line] = []
    if cancelled := fees.cancelled_fee_invoice(contract):
        day = cancelled.period_start
        if agreed_fee is None:
            whole = fees.tariff_fee_lines(contract, contract.capacity_on(date.max), on=day)
        else:
            whole = fees.agreed_fee_lines(contract, agreed_fee, on=day)
        lines += increase(whole, fees.fee_charged(contract.connection))
    if flex_day := _flex_fee_day(contract):
        lines += _flex_fee_lines(contract, flex_day)
    if not lines:
        raise Refusal(_("No fee is left to invoice."))
    invoices = issue_lines(contract.customer, contract, lines, today=today, by=by)
    return record(contract, Event.Kind.FEES_INVOICED, today, by=by, invoices=invoices)
