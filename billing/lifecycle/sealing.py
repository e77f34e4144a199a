"""Sealing a connection, and removing the seal."""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils import translation
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.lifecycle.capacity import capacity_price
from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.rebilling import Rebilling
from billing.lifecycle.steps import lock, record, refuse_unless_supplied
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.pricing.periods import DAY, Period
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import Contract, Sealing


def sealing_from(contract: Contract, day: date) -> Sealing | None:
    """The sealing that holds on `day`, or else the next one."""
    return contract.sealings.filter(Q(last_day=None) | Q(last_day__gte=day)).first()


def _carry_on(contract: Contract, until: date | None, *, was_until: date, by: Any) -> None:
    """The seal is the connection's, so a contract that is already set to follow has it too."""
    successor = Contract.objects.filter(predecessor=contract).first()
    if successor is None or (start := successor.start) is None:
        return
    inherited = successor.sealings.filter(first_day=start).first() if was_until >= start else None
    if inherited and until:
        _end_sealing(inherited, max(until, start - DAY), by)
    elif (until or date.max) >= start:
        seal(successor, first_day=start, last_day=until, by=by)


def _replace_advances(contract: Contract, sealed: Period, rebilling: Rebilling) -> None:
    """Cancel the open advances with a sealed day, and invoice their other days again."""
    advances = Invoice.objects.advances_to_deduct().filter(
        Q(contract=contract) | Q(contract__predecessor=contract),
        period_start__lte=sealed.end,
        period_end__gte=sealed.start,
    )
    for advance in advances.order_by("period_start"):
        with translation.override(advance.customer.locale):
            reason = _("The connection is sealed from %(day)s.") % {"day": format_day(sealed.start)}
        rebilling.cancel(advance, reason)
    rebilling.bill_again()


@transaction.atomic
def seal(
    contract: Contract,
    *,
    first_day: date,
    last_day: date | None = None,
    today: date | None = None,
    by: Any = None,
) -> Event:
    """Seal these days. Given `today`, advances that were issued for them are replaced."""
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
    _carry_on(contract, last_day, was_until=date.min, by=by)
    saved = capacity_price(contract, contract.capacity_on(first_day), first_day)
    notes = [note("sealed_from", day=first_day), note("sealing_saves", amount=saved)]
    if last_day:
        notes.append(note("sealed_until", day=last_day + DAY))
    invoices: list[Invoice] = []
    if today:
        rebilling = Rebilling(today, by)
        _replace_advances(contract, Period(first_day, last_day or date.max), rebilling)
        notes, invoices = notes + rebilling.notes, rebilling.issued
    return record(contract, Event.Kind.SEALED, first_day, notes, by=by, invoices=invoices)


@transaction.atomic
def unseal(contract: Contract, *, last_day: date, by: Any = None) -> Event:
    """End the sealing that holds on the day after, or else the latest one.

    The day before its first one takes it back altogether.
    """
    lock(contract)
    sealing = sealing_from(contract, last_day + DAY)
    if sealing is None or sealing.first_day > last_day + DAY:
        sealing = contract.sealings.last()
    if sealing is None:
        raise Refusal(_("The connection is not sealed."))
    if last_day + DAY < sealing.first_day:
        message = _("The connection is only sealed from %(day)s.")
        raise Refusal(message % {"day": format_day(sealing.first_day)})
    return _end_sealing(sealing, last_day, by)


def _end_sealing(sealing: Sealing, last_day: date, by: Any) -> Event:
    contract, was_until = sealing.contract, sealing.last_day or date.max
    unchanged, changed = sorted([last_day, was_until])
    if unchanged < changed:
        refuse_if_billed(unchanged + DAY, changed, contract=contract)
    _carry_on(contract, last_day, was_until=was_until, by=by)
    if last_day < sealing.first_day:
        sealing.delete()
        return record(
            contract, Event.Kind.UNSEALED, sealing.first_day, [note("sealing_undone")], by=by
        )
    sealing.last_day = last_day
    sealing.save()
    notes = [note("sealed_until", day=last_day + DAY)]
    notes += [note("sealed_longer", day=was_until)] if last_day > was_until else []
    return record(contract, Event.Kind.UNSEALED, last_day, notes, by=by)
