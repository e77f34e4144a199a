"""Offering a contract and signing it."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.lifecycle.connection_fees import FeeNotAgreed, fee_due
from billing.lifecycle.models import Event
from billing.lifecycle.notes import Note, note
from billing.lifecycle.steps import lock, record, refuse_if_commissioned
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.indexation.changes.arrivals import catch_up_contract
from contracts.metering.recording import refuse_future
from contracts.pricing.totals import Bill, total_up
from contracts.supply.flex import compare_for_contract, price_stages
from contracts.supply.models import Contract
from contracts.supply.terms import standard_year
from contracts.tariffs.terms import TariffTerms


def offered_connection_fee(contract: Contract, *, on: date) -> Bill | None:
    """None while it is still to be agreed."""
    with suppress(FeeNotAgreed):
        return total_up(fee_due(contract, on=on), contract.tariff.total_step)
    return None


def offered_year(contract: Contract, *, on: date) -> Bill | None:
    """None without an expected consumption."""
    if (kwh := contract.expected_kwh or contract.flex_kwh) is None:
        return None
    return standard_year(contract, TariffTerms.load(contract.tariff), on=on, kwh=Decimal(kwh))


def _costs(contract: Contract, on: date) -> Iterator[Note]:
    if fee := offered_connection_fee(contract, on=on):
        yield note("fee_offered", amount=fee.net)
    if comparison := compare_for_contract(contract, today=on):
        yield note("flex_offered", amount=comparison.fee)
    if year := offered_year(contract, on=on):
        yield note("yearly_cost", kwh=contract.expected_kwh or contract.flex_kwh, amount=year.net)
    yield note("due_later")


def _refuse_if_signed(contract: Contract) -> None:
    refuse_if_commissioned(contract)
    if contract.signed_on:
        message = _("Contract %(contract)s was signed on %(day)s.")
        raise Refusal(message % {"contract": contract, "day": format_day(contract.signed_on)})


@transaction.atomic
def make_offer(contract: Contract, *, on: date, valid_until: date, by: Any = None) -> Event:
    """Date the offer, which fixes the prices that it shows. A later offer replaces it."""
    lock(contract)
    _refuse_if_signed(contract)
    if valid_until < on:
        raise Refusal(_("The offer would expire before it is made."))
    contract.offered_on, contract.offer_valid_until = on, valid_until
    contract.save()
    price_stages(contract, today=on)
    notes = [note("offer_valid", day=valid_until), *_costs(contract, on)]
    return record(contract, Event.Kind.OFFERED, on, notes, by=by)


@transaction.atomic
def sign(contract: Contract, *, on: date, today: date, by: Any = None) -> Event:
    lock(contract)
    _refuse_if_signed(contract)
    refuse_future(on, today)
    if contract.offered_on and on < contract.offered_on:
        message = _("The offer was only made on %(day)s.")
        raise Refusal(message % {"day": format_day(contract.offered_on)})
    if contract.offer_valid_until and on > contract.offer_valid_until:
        message = _("The offer expired on %(day)s. Make a new one first.")
        raise Refusal(message % {"day": format_day(contract.offer_valid_until)})
    contract.signed_on = on
    contract.save()
    catch_up_contract(contract, on=today, by=by)
    return record(
        contract, Event.Kind.SIGNED, on, _costs(contract, contract.offered_on or on), by=by
    )
