"""Vacancies: the days between two contracts, billed through a contract of their own."""

from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.lifecycle.meters import Registers, take_readings
from billing.lifecycle.models import Event
from billing.lifecycle.notes import Note, note
from billing.lifecycle.rebilling import Rebilling
from billing.lifecycle.steps import lock, record, refuse_if_succeeded
from billing.lifecycle.successors import pass_on_notices, start_successor
from billing.runs.models import AdvancePlan, Hold, Rhythm
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.indexation.changes.arrivals import drop_needless_notices
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.inputs import PartYears
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Contract, Customer


def owner_pays_after(contract: Contract) -> bool:
    """Return whether the end of this contract begins a vacancy, unless supply ends for good."""
    has_owner = contract.connection.owner_id is not None
    return contract.utility.bills_vacancies and has_owner and not contract.is_vacancy


def next_contract(contract: Contract) -> Contract | None:
    """Return the contract that starts next at the connection, after a gap or at once."""
    later = contract.connection.contracts.filter(start__gt=contract.start or date.max)
    return later.order_by("start").first()


def days_after(contract: Contract) -> Period | None:
    """Return the days from the contract's end on that no contract supplies."""
    if contract.end is None or contract.end == date.max:
        return None
    following = next_contract(contract)
    last_day = following.start - DAY if following and following.start else date.max
    return Period(contract.end + DAY, last_day) if contract.end < last_day else None


def _link(earlier: Contract, later: Contract) -> None:
    """Make `later` the successor, without saving, if it starts the day after and both are free."""
    meet = later.start is not None and earlier.end == later.start - DAY
    if meet and not later.predecessor_id and not Contract.objects.filter(predecessor=earlier):
        later.predecessor = earlier


def _start(contract: Contract, payer: Customer, days: Period, rebilling: Rebilling) -> Contract:
    """Start a vacancy on the contract's tariff and capacity, without a term or advances.

    The next contract's settlement of a month that they share is cancelled, to be billed again.
    """
    vacancy = start_successor(
        contract,
        days.start,
        customer=payer,
        is_vacancy=True,
        end=None if days.end == date.max else days.end,
        term_years=None,
        term_ends_on=None,
        renewal_years=None,
        notice_months=0,
    )
    AdvancePlan.objects.update_or_create(contract=vacancy, defaults={"months": Rhythm.NONE})
    if following := next_contract(vacancy):
        _link(vacancy, following)
        following.save()
    if vacancy.end:
        cancel_rest_of_month(vacancy, vacancy.end, rebilling)
    pass_on_notices(vacancy, today=rebilling.today)
    notes = [note("predecessor", contract=contract), _begins(vacancy)]
    record(vacancy, Event.Kind.VACANCY, days.start, notes, by=rebilling.by)
    return vacancy


def _begins(vacancy: Contract) -> Note:
    return note("vacancy_begins", contract=vacancy, day=vacancy.start)


def _begin_for_owner(contract: Contract, rebilling: Rebilling) -> list[Note]:
    owner, days = contract.connection.owner, days_after(contract)
    if owner is None or owner.erased_on or days is None:
        return []
    return [_begins(_start(contract, owner, days, rebilling))]


def follow_with_vacancy(contract: Contract, rebilling: Rebilling, *, for_good: bool) -> list[Note]:
    """After an end is set: begin the owner's vacancy, or leave it to the day after that end.

    What `rebilling` has cancelled, here or before, is then billed again.
    """
    is_due = not for_good and owner_pays_after(contract)
    is_ahead = is_due and (contract.end or date.max) > rebilling.today
    if contract.vacancy_follows != is_ahead:
        contract.vacancy_follows = is_ahead
        contract.save()
    notes = [note("vacancy_follows")] if is_ahead else []
    if is_due and not is_ahead:
        notes = _begin_for_owner(contract, rebilling)
    rebilling.bill_again()
    return notes


@transaction.atomic
def _begin_if_due(utility: Utility, pk: int, today: date) -> bool:
    lock_books(utility)
    contract = utility.contracts.filter(pk=pk, vacancy_follows=True, end__lt=today).first()
    if contract is None:
        return False
    rebilling = Rebilling(today, by=None)
    notes = follow_with_vacancy(contract, rebilling, for_good=False)
    if rebilling.issued:
        record(
            contract, Event.Kind.VACANCY, today, notes + rebilling.notes, invoices=rebilling.issued
        )
    return bool(notes)


def begin_due_vacancies(utility: Utility, today: date) -> int:
    """Begin the vacancies after the ends that have passed, and count them.

    One that is refused does not keep the others from beginning.
    """
    due, begun, reasons = utility.contracts.filter(vacancy_follows=True, end__lt=today), 0, []
    for pk in list(due.values_list("pk", flat=True)):
        try:
            begun += _begin_if_due(utility, pk, today)
        except Refusal as refusal:
            reasons.append(str(refusal))
    if reasons:
        raise Refusal(" ".join(reasons))
    return begun


def drop_vacancy(vacancy: Contract, rebilling: Rebilling) -> None:
    """Take a vacancy back altogether. One that has had an invoice stays on record, without days."""
    refuse_if_erased(vacancy.customer)
    kinds = [Invoice.Kind.SETTLEMENT, Invoice.Kind.ADVANCE]
    rebilling.cancel_all(vacancy.invoices.filter(kind__in=kinds))
    vacancy.invoices.drafts().delete()
    Hold.objects.filter(contract=vacancy).delete()
    for successor in Contract.objects.filter(predecessor=vacancy):
        successor.predecessor = None
        successor.save()
    dropped = note("vacancy_dropped", contract=vacancy)
    if vacancy.invoices.exists():
        vacancy.start = vacancy.end = vacancy.predecessor = None
        vacancy.save()
        record(vacancy, Event.Kind.VACANCY, rebilling.today, [dropped], by=rebilling.by)
    else:
        vacancy.delete()
    drop_needless_notices(vacancy)
    rebilling.remarks.append(dropped)


def _shorten(vacancy: Contract, last_day: date, rebilling: Rebilling) -> None:
    """Cancel what a vacancy has billed beyond that day, so that it can end there."""
    rebilling.cancel_all(vacancy.invoices.settlements().filter(period_end__gt=last_day))
    rebilling.cancel_all(vacancy.invoices.advances().filter(period_start__gt=last_day))
    vacancy.invoices.drafts().filter(period_end__gt=last_day).delete()


def holder_on(contract: Contract, last_day: date) -> Contract:
    """Return the contract, or its predecessor if it is a vacancy that ends before it begins."""
    if contract.is_vacancy and (before := contract.predecessor) and before.end == last_day:
        refuse_if_succeeded(contract)
        lock(before)
        return before
    return contract


def give_way(
    contract: Contract, last_day: date, today: date, by: AbstractBaseUser | None
) -> Rebilling:
    """Clear the way for a contract's new last day: a vacancy never stands in it.

    The vacancy after the contract is dropped, unless another contract has followed that.
    """
    rebilling = Rebilling(today, by)
    for vacancy in Contract.objects.filter(predecessor=contract, is_vacancy=True, successor=None):
        drop_vacancy(vacancy, rebilling)
    if contract.is_vacancy:
        _shorten(contract, last_day, rebilling)
    return rebilling


def end_vacancy_for(
    contract: Contract,
    *,
    today: date,
    registers: Registers | None = None,
    by: AbstractBaseUser | None = None,
) -> tuple[list[Invoice], list[Note]]:
    """Make room for a contract that is about to be saved with its first day.

    The vacancy ends the day before and gets its final bill, or else waits for a run.
    """
    if contract.start is None or contract.is_vacancy:
        return [], []
    last_day, rebilling, notes = contract.start - DAY, Rebilling(today, by), []
    vacancies = contract.connection.contracts.filter(
        Q(end=None) | Q(end__gt=last_day), is_vacancy=True, start__lte=contract.end or date.max
    )
    for vacancy in vacancies.order_by("-start"):
        if vacancy.start and vacancy.start > last_day:
            drop_vacancy(vacancy, rebilling)
            continue
        refuse_if_erased(vacancy.customer)
        _shorten(vacancy, last_day, rebilling)
        vacancy.end = last_day
        vacancy.save()
        drop_needless_notices(vacancy)
        # The caller reports the readings. Only their warnings would be lost.
        notes += [n for n in take_readings(registers, last_day, today, by) if n["key"] != "reading"]
        ends = [note("vacancy_ends", contract=vacancy, day=last_day)]
        if last_day > today:
            ends.append(note("billed_later", day=last_day))
        elif rebilling.bill(vacancy, last_day):
            ends.append(note("vacancy_held", contract=vacancy))
        record(vacancy, Event.Kind.ENDED, last_day, ends, by=by)
        _link(vacancy, contract)
        notes += ends
    return rebilling.issued, notes + rebilling.notes


def cancel_rest_of_month(contract: Contract, day: date, rebilling: Rebilling) -> None:
    """Cancel the connection's settlements that start after `day` in its month.

    Only where a tariff counts started months, since the month's first customer pays all of it.
    """
    contracts = contract.connection.contracts.exclude(start=None)
    if contracts.filter(tariff__part_years=PartYears.MONTHS).exists():
        rest = Q(period_start__gt=day, period_start__lte=cycle_around(day, months=1).end)
        rebilling.cancel_all(Invoice.objects.settlements().filter(rest, contract__in=contracts))


@transaction.atomic
def bill_vacancy(
    contract: Contract,
    payer: Customer,
    *,
    today: date,
    last_day: date | None = None,
    registers: Registers | None = None,
    by: AbstractBaseUser | None = None,
) -> Event:
    """Bill the days after an ended contract to `payer`, through `contract.successor`.

    The vacancy lasts to `last_day`, or else to the next contract. If that is past, it is settled.
    """
    lock_books(contract.utility)
    contract.refresh_from_db()
    if payer.utility_id != contract.utility_id:
        raise Refusal(_("Choose another customer of this utility."))
    refuse_if_erased(payer)
    refuse_if_succeeded(contract)
    if (days := days_after(contract)) is None:
        raise Refusal(_("No vacancy follows contract %(contract)s.") % {"contract": contract})
    if last_day and last_day not in days:
        raise Refusal(_("The connection is not vacant on %(day)s.") % {"day": format_day(last_day)})
    days, rebilling = Period(days.start, last_day or days.end), Rebilling(today, by)
    if registers and days.end == date.max:
        raise Refusal(_("A reading needs the last day of the vacancy."))
    vacancy = _start(contract, payer, days, rebilling)
    notes = [_begins(vacancy), *take_readings(registers, days.end, today, by)]
    if vacancy.end:
        notes.append(note("vacancy_ends", contract=vacancy, day=vacancy.end))
    if days.end <= today and (hold := rebilling.bill(vacancy, days.end)):
        if hold.cause == Hold.Cause.READING:
            raise Refusal(" ".join([_("The final bill cannot be made."), hold.reason]))
        # An individual price, for one, can only be entered once the contract exists.
        notes.append(note("vacancy_held", contract=vacancy))
    rebilling.bill_again()
    notes += rebilling.notes
    return record(contract, Event.Kind.VACANCY, days.start, notes, by=by, invoices=rebilling.issued)
