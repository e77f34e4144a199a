"""Invoicing the Flex fee, or recording that the previous system did."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.db.models import Min
from django.utils import translation
from django.utils.translation import gettext as _

from billing.invoices.flex_fees import fee_invoices, fee_of, rebates_from, stages_with_fee
from billing.invoices.models import InvoiceLine
from billing.lifecycle.invoicing import vat_percent_on
from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.steps import lock, record
from contracts.core.errors import Refusal
from contracts.core.formats import format_number
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import DAY, Period
from contracts.pricing.units import PriceUnit
from contracts.supply.billed import billed_through
from contracts.supply.models import Contract, FlexStage


def is_in_doubt(stage: FlexStage) -> bool:
    """Whether an earlier version took it for granted that the previous system invoiced the fee."""
    was_taken_over = stage.contract.billed_elsewhere_through and not stage.contract.predecessor_id
    return stage.fee_invoiced_elsewhere is None and bool(was_taken_over)


def flex_fee_day(contract: Contract, stages: Sequence[FlexStage]) -> date | None:
    """Return the first day with a rebate, for the VAT rate. A cancelled fee keeps its day."""
    fees = InvoiceLine.objects.filter(invoice__contract=contract, kind=LineKind.FLEX_FEE)
    if cancelled := fees.filter(invoice__credit_note__isnull=False).order_by("pk").last():
        return cancelled.period_start
    through = billed_through(contract)
    first_rebate: date | None = rebates_from(stages).aggregate(day=Min("period_start"))["day"]
    return first_rebate or (through + DAY if through else None)


def charge_flex_fees(contract: Contract, stages: Sequence[FlexStage], day: date) -> list[Line]:
    """Return a line for each stage's fee, which from now on is known to be ours to invoice."""
    lines = []
    for stage in stages:
        _record_origin(stage, elsewhere=False)
        with translation.override(contract.customer.locale):
            text = _(
                "Flex fee, stage %(stage)s: %(energy)s %% off the energy price, "
                "%(capacity)s %% off the capacity price"
            ) % {
                "stage": stage,
                "energy": format_number(stage.energy_percent),
                "capacity": format_number(stage.capacity_percent),
            }
        line = Line(
            kind=LineKind.FLEX_FEE,
            period=Period(day, day),
            amount=fee_of(stage),
            vat_percent=vat_percent_on(contract.utility, day),
            quantity=Decimal(stage.years),
            price=stage.fee_per_year.amount,
            unit=PriceUnit.PER_YEAR,
            text=text,
        )
        lines.append(line)
    return lines


def _record_origin(stage: FlexStage, *, elsewhere: bool) -> None:
    if stage.fee_invoiced_elsewhere is not elsewhere:
        stage.fee_invoiced_elsewhere = elsewhere
        stage.save()


def stages_not_invoiced_here(contract: Contract) -> list[FlexStage]:
    invoiced = fee_invoices([contract.pk])
    return [s for s in stages_with_fee().filter(contract=contract) if not invoiced.get(s)]


@transaction.atomic
def record_fees_invoiced_elsewhere(
    contract: Contract,
    positions: Collection[int],
    *,
    today: date,
    by: AbstractBaseUser | None = None,
) -> Event:
    """Record the stages whose fee the previous system invoiced. It is taken back for the others."""
    lock(contract)
    stages = stages_not_invoiced_here(contract)
    if unknown := set(positions) - {stage.position for stage in stages}:
        message = _("Flex stage %(stage)s of contract %(contract)s has no open fee.")
        raise Refusal(message % {"stage": min(unknown), "contract": contract})
    notes = []
    for stage in stages:
        if (elsewhere := stage.position in positions) != bool(stage.fee_invoiced_elsewhere):
            _record_origin(stage, elsewhere=elsewhere)
            key = "flex_fee_elsewhere" if elsewhere else "flex_fee_due"
            notes.append(note(key, stage=stage, amount=fee_of(stage)))
    if not notes:
        raise Refusal(_("This is what is recorded already."))
    return record(contract, Event.Kind.FEES_INVOICED, today, notes, by=by)
