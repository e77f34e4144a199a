"""Changing the capacity."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from billing.lifecycle import connection_fees as fees
from billing.lifecycle.invoicing import issue_lines, vat_percent_on
from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.steps import lock, record, refuse_if_succeeded, refuse_unless_supplied
from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_number
from contracts.pricing.connection_fees import increase
from contracts.pricing.flex import rebate_bases
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import Period
from contracts.supply.changes import record_capacity_change
from contracts.supply.models import Contract
from contracts.supply.terms import standard_year
from contracts.tariffs.terms import TariffTerms


def capacity_price(contract: Contract, kw: Decimal, day: date) -> Decimal:
    """For a whole year, after the minimum."""
    terms, kwh = TariffTerms.load(contract.tariff), Decimal(contract.expected_kwh or 0)
    return rebate_bases(standard_year(contract, terms, on=day, kwh=kwh, kw=kw).lines)[1]


def _extra_fee(contract: Contract, kw: Decimal, agreed: Decimal | None, on: date) -> list[Line]:
    if agreed is not None:
        return fees.agreed_fee_lines(contract, agreed, on=on) if agreed else []
    new_fee = fees.tariff_fee_lines(contract, kw, on=on)
    fees.refuse_unless_fee_known(contract.connection)
    return increase(new_fee, fees.fee_charged(contract.connection))


def _change_fee(contract: Contract, on: date) -> list[Line]:
    if not (fee := contract.tariff.capacity_change_fee):
        return []
    with translation.override(contract.customer.locale):
        text = _("Fee for the change of capacity")
    return [
        Line(LineKind.FEE, Period(on, on), fee, vat_percent_on(contract.utility, on), text=text)
    ]


@transaction.atomic
def change_capacity(
    contract: Contract,
    kw: Decimal,
    *,
    on: date,
    today: date,
    agreed_extra_fee: Decimal | None = None,
    charged_before: Decimal | None = None,
    by: Any = None,
) -> Event:
    """`charged_before` is the connection fee from before our time, where it is not on record."""
    lock(contract)
    refuse_if_succeeded(contract)
    refuse_unless_supplied(contract, on)
    if later := contract.capacity_changes.filter(changed_on__gt=on).last():
        message = _("The capacity was changed on %(day)s. Choose that day or a later one.")
        raise Refusal(message % {"day": format_day(later.changed_on)})
    if kw == (old_kw := contract.capacity_on(date.max)):
        raise Refusal(_("The capacity is %(kw)s kW already.") % {"kw": format_number(kw)})
    if kw < old_kw and agreed_extra_fee:
        raise Refusal(_("A decrease costs no connection fee."))
    if charged_before is not None:
        contract.connection.fee_charged_before = charged_before
        contract.connection.save()
    since = record_capacity_change(contract, kw, on=on).valid_from
    old_price, price = (capacity_price(contract, each, since) for each in (old_kw, kw))
    notes = [
        note("capacity", old_kw=old_kw, kw=kw, day=since),
        note("capacity_price", old_amount=old_price, amount=price),
    ]
    extra = _extra_fee(contract, kw, agreed_extra_fee, on) if kw > old_kw else []
    if not extra:
        notes.append(note("no_fee" if kw > old_kw else "no_refund"))
    lines = extra + _change_fee(contract, on)
    invoices = issue_lines(contract.customer, contract, lines, today=today, by=by)
    return record(contract, Event.Kind.CAPACITY_CHANGED, on, notes, by=by, invoices=invoices)
