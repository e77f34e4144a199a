"""Changing the capacity, and sealing a connection."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q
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
from contracts.pricing.periods import DAY, Period
from contracts.supply.billed import refuse_if_billed
from contracts.supply.changes import record_capacity_change
from contracts.supply.models import Contract, Sealing
from contracts.supply.terms import standard_year
from contracts.tariffs.terms import TariffTerms


def _capacity_price(contract: Contract, kw: Decimal, day: date) -> Decimal:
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
    old_price, price = (_capacity_price(contract, each, since) for each in (old_kw, kw))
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


def sealing_from(contract: Contract, day: date) -> Sealing | None:
    """The sealing that holds on `day`, or else the next one."""
    return contract.sealings.filter(Q(last_day=None) | Q(last_day__gte=day)).first()


@transaction.atomic
def seal(
    contract: Contract, *, first_day: date, last_day: date | None = None, by: Any = None
) -> Event:
    lock(contract)
    if not contract.tariff.allows_sealing:
        message = _("The tariff “%(tariff)s” does not provide for sealing.")
        raise Refusal(message % {"tariff": contract.tariff})
    refuse_unless_supplied(contract, first_day)
    if last_day and last_day < first_day:
        raise Refusal(_("The end is before the start."))
    other = sealing_from(contract, first_day)
    if other and other.first_day <= (last_day or date.max):
        day = format_day(max(first_day, other.first_day))
        raise Refusal(_("The connection is already sealed on %(day)s.") % {"day": day})
    refuse_if_billed(first_day, last_day, contract=contract)
    contract.sealings.create(first_day=first_day, last_day=last_day)
    saved = _capacity_price(contract, contract.capacity_on(first_day), first_day)
    notes = [note("sealed_from", day=first_day), note("sealing_saves", amount=saved)]
    if last_day:
        notes.append(note("sealed_until", day=last_day + DAY))
    return record(contract, Event.Kind.SEALED, first_day, notes, by=by)


@transaction.atomic
def unseal(contract: Contract, *, last_day: date, by: Any = None) -> Event:
    """End the latest sealing. The day before its first one takes it back altogether."""
    lock(contract)
    if (sealing := contract.sealings.last()) is None:
        raise Refusal(_("The connection is not sealed."))
    if last_day + DAY < sealing.first_day:
        message = _("The connection is only sealed from %(day)s.")
        raise Refusal(message % {"day": format_day(sealing.first_day)})
    unchanged, changed = sorted([last_day, sealing.last_day or date.max])
    if unchanged < changed:
        refuse_if_billed(unchanged + DAY, changed, contract=contract)
    if last_day < sealing.first_day:
        sealing.delete()
        return record(
            contract, Event.Kind.UNSEALED, sealing.first_day, [note("sealing_undone")], by=by
        )
    sealing.last_day = last_day
    sealing.save()
    notes = [note("sealed_until", day=last_day + DAY)]
    return record(contract, Event.Kind.UNSEALED, last_day, notes, by=by)
