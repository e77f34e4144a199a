"""Correcting the day of a move, of a change of tariff or of the end of supply."""

from collections.abc import Iterator
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.lifecycle.endings import settle_up
from billing.lifecycle.handover import move_handover
from billing.lifecycle.meters import Registers, take_readings
from billing.lifecycle.models import Event
from billing.lifecycle.notes import Note, note
from billing.lifecycle.rebilling import Rebilling
from billing.lifecycle.steps import lock, record
from billing.lifecycle.successors import tell_of_prices
from billing.lifecycle.vacancies import (
    cancel_rest_of_month,
    drop_vacancy,
    follow_with_vacancy,
    next_contract,
)
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.indexation.changes.arrivals import drop_needless_notices
from contracts.metering.checks import checker_for
from contracts.metering.models import Reading
from contracts.metering.recording import refuse_future, reject_reading, save_as
from contracts.metering.registers import whole_kwh_above
from contracts.metering.units import register_in_kwh
from contracts.pricing.periods import DAY, calendar_year, cycle_around
from contracts.supply.billed import is_fully_billed
from contracts.supply.checks import refuse_overlap
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Contract
from contracts.surcharges.assessing import surcharge_rules


def adjoining(contract: Contract) -> Contract | None:
    """Return the contract that starts at the connection on the day after this one's end."""
    later = next_contract(contract)
    return later if later and later.start and later.start - DAY == contract.end else None


def _followers(contract: Contract, last_day: date) -> tuple[list[Contract], Contract | None]:
    """Return the vacancies that the new last day swallows, and the contract that then follows."""
    swallowed: list[Contract] = []
    current = contract
    while later := adjoining(current):
        if later.end is None or later.end > last_day:
            refuse_if_erased(later.customer)
            return swallowed, later
        if not later.is_vacancy:
            message = _("Contract %(contract)s already ends on %(day)s.")
            raise Refusal(message % {"contract": later, "day": format_day(later.end)})
        swallowed.append(current := later)
    return swallowed, None


def _stayer(contract: Contract, last_day: date, rejects_readings: bool) -> Contract | None:
    """Return the next contract, if the new last day leaves a gap before it. A vacancy has none."""
    later = adjoining(contract)
    if later is None or later.is_vacancy or last_day == contract.end:
        return None
    facts = {"contract": later, "day": format_day(later.start or last_day)}
    if last_day > (contract.end or last_day):
        message = _("Contract %(contract)s starts on %(day)s. Choose an earlier last day.")
        raise Refusal(message % facts)
    if later.flex_stages.exclude(origin=None).exists():
        message = _("Flex credit has passed to contract %(contract)s, so no gap can precede it.")
        raise Refusal(message % facts)
    if rejects_readings:
        message = _("Contract %(contract)s needs that reading to start on %(day)s.")
        raise Refusal(message % facts)
    return later


def _refuse_if_billed_elsewhere(contract: Contract, since: date) -> None:
    if (through := contract.billed_elsewhere_through) and through >= since:
        message = _("The previous system has billed contract %(contract)s through %(day)s.")
        raise Refusal(message % {"contract": contract, "day": format_day(through)})


def _changes_a_reading(registers: Registers, day: date) -> bool:
    return any(
        not meter.readings.measured().filter(date=day, kwh=register_in_kwh(value, meter.unit))
        for meter, value in registers.items()
    )


def _cancel_for_follower(follower: Contract, last_day: date, rebilling: Rebilling) -> None:
    """Cancel its invoices for days that it loses, and the settlements that its first day shapes."""
    until = max(follower.start or last_day, last_day + DAY)
    if any(surcharge_rules(follower.tariff)):
        until = calendar_year(until.year + 1).end
    rebilling.cancel_all(follower.invoices.settlements().filter(period_start__lte=until))
    rebilling.cancel_all(follower.invoices.advances().filter(period_start__lte=last_day))
    follower.invoices.drafts().settlements().delete()


def _open_gap(contract: Contract, stayer: Contract, last_day: date, rebilling: Rebilling) -> None:
    """Part two contracts, so that a vacancy can come between them."""
    if stayer.customer_id == contract.customer_id:  # its surcharges rest on the days before
        _cancel_for_follower(stayer, last_day, rebilling)
    stayer.predecessor = None
    stayer.save()


def _misdated(
    contract: Contract, old_end: date, last_day: date, registers: Registers, *, all_of_them: bool
) -> Iterator[Reading]:
    """Yield the readings of the wrong day that the right ones repeat or contradict."""
    readings = Reading.objects.measured().filter(meter__connection=contract.connection_id)
    for reading in readings.filter(date=old_end).select_related("meter"):
        meter = reading.meter
        if old_end in (last_day, meter.installed_on, meter.removed_on):
            continue
        if all_of_them:
            yield reading
        elif meter in registers:
            rise = register_in_kwh(registers[meter], meter.unit) - reading.kwh
            if rise <= 0 if last_day > old_end else rise >= 0:
                yield reading


def _estimate_in_place(rejected: Reading, by: AbstractBaseUser | None) -> list[Note]:
    """Share the heat between the readings around it, for a day on which a period ends."""
    meter, day = rejected.meter, rejected.date
    checker = checker_for(meter, day)
    before, after = checker.series.before(day), checker.series.after(day)
    counted = checker.series.between_readings(day, checker.degree_days)
    estimates = meter.readings.filter(status=Reading.Status.ACCEPTED, date=day)
    if before is None or counted is None or estimates.exists():
        return []
    kwh = before.register + whole_kwh_above(before, counted, after) - before.counted
    source = Reading.Source.ESTIMATE
    save_as(
        Reading(meter=meter, date=day, kwh=kwh, source=source, entered_by_id=by.pk if by else None),
        by,
    )
    return [note("reading_estimated", meter=meter, kwh=kwh, day=day)]


def _replace_readings(
    misdated: list[Reading],
    holder: Contract | None,
    registers: Registers,
    last_day: date,
    rebilling: Rebilling,
) -> list[Note]:
    """Reject the misdated readings and take the right ones. `holder` now has the wrong day."""
    today, by = rebilling.today, rebilling.by
    for reading in misdated:
        reject_reading(reading, today=today, by=by)
    notes = [note("reading_rejected", meter=r.meter, kwh=r.kwh, day=r.date) for r in misdated]
    notes += take_readings(registers, last_day, today, by)
    cycle = (holder.tariff.first_month, holder.tariff.settlement_months) if holder else None
    for reading in misdated:
        if cycle and reading.date == cycle_around(reading.date, *cycle).end:
            notes += _estimate_in_place(reading, by)
    return notes


def _move_end(
    contract: Contract, follower: Contract | None, last_day: date, by: AbstractBaseUser | None
) -> list[Note]:
    contract.notice_ends_on = None
    if follower is None:
        contract.end = last_day
        refuse_overlap(contract)
        contract.save()
        return []
    follower.refresh_from_db()
    old_start, first_day = follower.start, last_day + DAY
    move_handover(contract, follower, first_day)
    if old_start == first_day:
        return []
    moved = [note("start_moved", contract=follower, day=first_day, old_day=old_start)]
    record(follower, Event.Kind.START_CORRECTED, first_day, moved, by=by)
    return moved


def _tell_both(contract: Contract, follower: Contract | None, since: date, today: date) -> None:
    """Adjust prices and owe letters for the days that have changed hands."""
    for each in filter(None, (contract, follower)):
        tell_of_prices(each, today=today, since=since)
    drop_needless_notices(contract)


@transaction.atomic
def correct_end(
    contract: Contract,
    *,
    last_day: date,
    today: date,
    registers: Registers | None = None,
    reject_old_readings: bool = False,
    next_start_stays: bool = False,
    by: AbstractBaseUser | None = None,
) -> Event:
    """Move the contract's last day, and with it the first day of the one that follows at once.

    The invoices that this makes wrong are cancelled and issued again. A reading of the wrong day
    is rejected if `registers` repeat or contradict it, or with `reject_old_readings`.

    With `next_start_stays` the next contract keeps its first day and its first reading. The days
    between the two are a vacancy, which the owner pays for if the utility wants that.
    """
    lock(contract)
    registers, rebilling = registers or {}, Rebilling(today, by)
    if contract.start is None or (old_end := contract.end) is None:
        raise Refusal(_("Contract %(contract)s has no end.") % {"contract": contract})
    if last_day < contract.start:
        raise Refusal(_("The end is before the start."))
    is_read_anew = _changes_a_reading(registers, last_day)
    if last_day == old_end and not is_read_anew:
        message = _("Contract %(contract)s already ends on %(day)s.")
        raise Refusal(message % {"contract": contract, "day": format_day(old_end)})
    stayer = _stayer(contract, last_day, reject_old_readings) if next_start_stays else None
    swallowed, follower = ([], None) if stayer else _followers(contract, last_day)
    if follower and not follower.is_vacancy and follower.customer_id != contract.customer_id:
        refuse_future(last_day, today)
    for each in filter(None, (contract, follower)):
        _refuse_if_billed_elsewhere(each, min(last_day, old_end) + DAY)
    bill_now = last_day <= today and (bool(registers) or is_fully_billed(contract))

    if follower:
        _cancel_for_follower(follower, last_day, rebilling)
    if stayer:
        _open_gap(contract, stayer, last_day, rebilling)
    cancel_rest_of_month(contract, old_end, rebilling)
    cancel_rest_of_month(contract, last_day, rebilling)
    for vacancy in reversed(swallowed):
        drop_vacancy(vacancy, rebilling)
    since = min(old_end, last_day if is_read_anew else last_day + DAY)
    rebilling.cancel_all(contract.invoices.settlements().filter(period_end__gte=since))
    contract.invoices.drafts().settlements().filter(period_end__gte=since).delete()

    notes = [note("end_moved", day=last_day, old_day=old_end)] if last_day != old_end else []
    notes += _move_end(contract, follower, last_day, by)
    _tell_both(contract, follower, min(old_end, last_day) + DAY, today)
    misdated = _misdated(contract, old_end, last_day, registers, all_of_them=reject_old_readings)
    holder = contract if last_day > old_end else follower
    notes += _replace_readings(
        [] if stayer else list(misdated), holder, registers, last_day, rebilling
    )

    final_bills, billing = settle_up(contract, last_day, today, by, bill_now=bill_now)
    may_be_vacant = bool(stayer) or contract.vacancy_follows
    vacant = follow_with_vacancy(contract, rebilling, for_good=not may_be_vacant)
    notes += [*rebilling.notes, *billing, *vacant]
    if stayer and not vacant:
        notes.append(note("gap_opens", contract=stayer, day=stayer.start))
    invoices = [*rebilling.issued, *final_bills]
    return record(contract, Event.Kind.END_CORRECTED, last_day, notes, by=by, invoices=invoices)
