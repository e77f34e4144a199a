"""Term, notice and renewal, and the end that moves with the Flex credit."""

from datetime import date
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from billing.lifecycle.flex_outlook import FlexOutlook, flex_outlooks
from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.rebilling import Rebilling
from billing.lifecycle.steps import (
    lock,
    record,
    refuse_if_succeeded,
    refuse_unless_supplied,
)
from billing.lifecycle.surplus_advances import cancel_surplus_advances
from billing.lifecycle.vacancies import follow_with_vacancy, give_way
from billing.runs.batches import id_batches
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.indexation.changes.arrivals import catch_up_contract
from contracts.metering.recording import refuse_future
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, FIRST_DAY, LAST_DAY, month_start, plausible
from contracts.supply.billed import billed_through, is_fully_billed, last_billed, refuse_if_billed
from contracts.supply.checks import overlapping, refuse_overlap
from contracts.supply.models import Contract, FlexStage


def _years_after(last_day: date, years: int) -> date:
    return last_day + DAY + relativedelta(years=years) - DAY


def first_term_end(contract: Contract) -> date | None:
    if contract.start is None or contract.term_years is None:
        return None
    if contract.start != plausible(contract.start):
        return None
    return _years_after(contract.start - DAY, contract.term_years)


def refuse_implausible_term(last_day: date | None) -> None:
    if last_day and last_day != plausible(last_day):
        message = _("A term cannot end on %(day)s. It must end between %(first)d and %(last)d.")
        years = {"first": FIRST_DAY.year, "last": LAST_DAY.year}
        raise Refusal(message % {"day": format_day(last_day), **years})


def _flex_end(contract: Contract, outlook: FlexOutlook | None) -> date | None:
    if outlook is None:
        return None
    if outlook.credit_left > 0:
        return outlook.ends_on or contract.flex_ends_on
    through = billed_through(contract)
    return min(contract.flex_ends_on, through) if contract.flex_ends_on and through else None


def work_out_term(contract: Contract, *, today: date) -> None:
    """Set, without saving, the end of the first term and the day that the Flex credit lasts to."""
    contract.term_ends_on = contract.term_ends_on or first_term_end(contract)
    outlook = flex_outlooks([contract.pk], today=today).get(contract.pk)
    contract.flex_ends_on = _flex_end(contract, outlook)


def _end_by_notice(contract: Contract, on: date) -> date:
    """The first end that a notice is in time for, leaving the Flex credit aside."""
    earliest = on + DAY + relativedelta(months=contract.notice_months) - DAY
    month_end = month_start(earliest, 1) - DAY
    if contract.term_ends_on is None or (end := contract.runs_until) is None:
        return month_end
    if earliest <= contract.term_ends_on:
        return contract.term_ends_on
    if earliest <= end or not contract.renewal_years:
        return month_end
    while end < earliest:
        end = _years_after(end, contract.renewal_years)
    return end


def _refuse_if_ending(contract: Contract) -> None:
    if contract.end:
        message = _("Contract %(contract)s already ends on %(day)s.")
        raise Refusal(message % {"contract": contract, "day": format_day(contract.end)})


@transaction.atomic
def give_notice(
    contract: Contract, *, on: date, today: date, for_good: bool = False, by: Any = None
) -> Event:
    """End the contract as early as its term, its notice period and its Flex credit allow."""
    lock(contract)
    _refuse_if_ending(contract)
    refuse_future(on, today)
    refuse_unless_supplied(contract, on)
    work_out_term(contract, today=today)
    refuse_implausible_term(contract.term_ends_on)
    contract.notice_given_on, contract.notice_ends_on = on, _end_by_notice(contract, on)
    contract.end = end = max(contract.notice_ends_on, contract.flex_ends_on or date.min)
    refuse_if_billed(end + DAY, contract=contract)
    contract.save()
    credit_notes, cancelled = cancel_surplus_advances(contract, end, today, by)
    billing = note("billed_already" if is_fully_billed(contract) else "billed_later", day=end)
    notes = [note("supplied_until", day=end), billing, *cancelled]
    if contract.flex_ends_on and contract.flex_ends_on >= today:
        notes.append(note("flex_moves_end"))
    rebilling = Rebilling(today, by, issued=credit_notes)
    notes += [*follow_with_vacancy(contract, rebilling, for_good=for_good), *rebilling.notes]
    return record(contract, Event.Kind.NOTICE_GIVEN, on, notes, by=by, invoices=rebilling.issued)


@transaction.atomic
def withdraw_end(contract: Contract, *, today: date, by: Any = None) -> Event:
    """Take back a notice or an end, as long as no final bill stands."""
    lock(contract)
    cleared = give_way(contract, date.max, today, by)
    refuse_if_succeeded(contract)
    if (end := contract.end) is None:
        raise Refusal(_("Contract %(contract)s has no end.") % {"contract": contract})
    refuse_if_billed(end, contract=contract)
    contract.end = contract.notice_given_on = contract.notice_ends_on = None
    contract.vacancy_follows = False
    refuse_overlap(contract)
    contract.save()
    catch_up_contract(contract, on=today, by=by)
    notes = [note("continues", day=end), *cleared.notes]
    return record(contract, Event.Kind.END_WITHDRAWN, today, notes, by=by, invoices=cleared.issued)


def _renew(contract: Contract, years: int, by: Any = None) -> Event:
    if (until := contract.runs_until) is None or contract.term_ends_on is None:
        raise Refusal(_("Contract %(contract)s has no term to renew.") % {"contract": contract})
    refuse_implausible_term(until)
    refuse_implausible_term(last_day := _years_after(until, years))
    contract.term_ends_on = last_day
    contract.save()
    notes = [note("term_ends", day=contract.term_ends_on)]
    return record(contract, Event.Kind.RENEWED, until + DAY, notes, by=by)


@transaction.atomic
def renew(contract: Contract, *, years: int, today: date, by: Any = None) -> Event:
    lock(contract)
    _refuse_if_ending(contract)
    work_out_term(contract, today=today)
    return _renew(contract, years, by)


def _move_end(contract: Contract, today: date) -> bool:
    """After a notice. The end never moves back over a day that is past or billed."""
    if contract.notice_ends_on is None or (old := contract.end) is None:
        return False
    end = max(contract.notice_ends_on, contract.flex_ends_on or date.min)
    if end < old:
        billed = last_billed(end, contract=contract)
        end = min(old, max(end, month_start(today, 1) - DAY, billed.last_day if billed else end))
    contract.end = end
    if (later := overlapping(contract)) and later.start:
        contract.end = later.start - DAY
    if contract.end == old:
        return False
    record(
        contract, Event.Kind.END_MOVED, today, [note("end_moved", day=contract.end, old_day=old)]
    )
    return True


def follow_flex_credit(utility: Utility, today: date) -> int:
    """Project each Flex contract's end anew. Returns how many have changed."""
    is_open = Q(end=None) | Q(end__gte=today) | Q(notice_ends_on__isnull=False)
    with_flex = FlexStage.objects.values("contract")
    contracts = utility.contracts.filter(is_open, pk__in=with_flex, customer__erased_on=None)
    changed = 0
    for batch in id_batches(contracts.exclude(start=None)):
        with transaction.atomic():
            lock_books(utility)
            outlooks = flex_outlooks(batch, today=today)
            for contract in contracts.filter(pk__in=batch).prefetch_related("billed_periods"):
                before = contract.flex_ends_on
                contract.flex_ends_on = _flex_end(contract, outlooks.get(contract.pk))
                if _move_end(contract, today) or contract.flex_ends_on != before:
                    contract.save()
                    changed += 1
    return changed


def renew_terms(utility: Utility, today: date) -> int:
    """Renew the terms that have run out without notice. Returns how many contracts that was."""
    undated = utility.contracts.filter(term_ends_on=None, term_years__gt=0).exclude(start=None)
    expired = utility.contracts.term_expired(today)
    # A term that is stored as ending before that is a slip, and is left for staff to correct.
    expired = expired.filter(renewal_years__gt=0, term_ends_on__gte=FIRST_DAY)
    renewed = 0
    for batch in id_batches(undated):
        with transaction.atomic():
            lock_books(utility)
            contracts = list(undated.filter(pk__in=batch))
            for contract in contracts:
                contract.term_ends_on = first_term_end(contract)
            Contract.objects.bulk_update(contracts, ["term_ends_on"])
    for batch in id_batches(expired):
        with transaction.atomic():
            lock_books(utility)
            for contract in expired.filter(pk__in=batch):
                while contract.renewal_years and (contract.runs_until or today) < today:
                    _renew(contract, contract.renewal_years)
                renewed += 1
    return renewed
