"""Capacity changes that wait for the next billing year, on a tariff that counts them at once."""

from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _

from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.rebilling import Rebilling
from billing.lifecycle.steps import lock, record
from contracts.core.errors import Refusal
from contracts.pricing.periods import DAY, Period
from contracts.supply.models import CapacityChange, Contract

AT_ONCE = "at_once"


def _was_made_at_once(contract: Contract, change: CapacityChange) -> bool:
    """Return False for a change that was agreed on an earlier tariff with the other rule."""
    return not any(
        other.start <= change.changed_on <= other.end and other.tariff.capacity_changes != AT_ONCE
        for other in contract.connection.contracts.all()
        if other.start and other.end
    )


def late_changes(contract: Contract) -> list[tuple[CapacityChange, Period]]:
    """Return each such change, with the contract's days on which it is set but not charged."""
    first_day, last_day = contract.billing_starts, contract.end or date.max
    if contract.tariff.capacity_changes != AT_ONCE or first_day is None or first_day > last_day:
        return []
    return [
        (change, days)
        for change in contract.capacity_changes.all()
        if change.changed_on < change.valid_from and _was_made_at_once(contract, change)
        if (
            days := Period(change.changed_on, change.valid_from - DAY).overlap(
                Period(first_day, last_day)
            )
        )
    ]


@transaction.atomic
def charge_capacity_at_once(
    contract: Contract, *, today: date, by: AbstractBaseUser | None = None
) -> Event:
    """Count those changes from their day, and bill the days since then again."""
    lock(contract)
    if not (late := late_changes(contract)):
        raise Refusal(_("The capacity that is set is charged already."))
    rebilling, notes = Rebilling(today, by), []
    for change, days in late:
        touched = {"period_end__gte": days.start, "period_start__lte": days.end}
        rebilling.cancel_all(contract.invoices.settlements().filter(**touched))
        facts = {"kw": change.capacity_kw, "day": days.start, "old_day": change.valid_from}
        notes.append(note("capacity_at_once", **facts))
        change.valid_from = change.changed_on
        change.save()
    rebilling.bill_again()
    day, notes = min(days.start for _change, days in late), notes + rebilling.notes
    return record(
        contract, Event.Kind.CAPACITY_CHANGED, day, notes, by=by, invoices=rebilling.issued
    )
