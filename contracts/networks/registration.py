"""Registering for VAT, and deregistering, from a day on."""

from datetime import date

from django.db import transaction

from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, FIRST_DAY, LAST_DAY, Period
from contracts.supply.billed import refuse_if_billed

_FIELDS = ["vat_registered", "vat_changes"]


def changes_after_registration(utility: Utility, *, registered: bool, since: date) -> list[str]:
    """Return `vat_changes` as they are if `registered` holds for every day from `since` on.

    Refuses if that would alter a day that is billed.
    """
    for days in Period(since, LAST_DAY).cut(utility.vat_change_days):
        if utility.is_vat_registered_on(days.start) != registered:
            refuse_if_billed(days.start, days.end, contract__utility=utility)
    changes = [day for day in utility.vat_change_days if day < since]
    if since > FIRST_DAY and utility.is_vat_registered_on(since - DAY) != registered:
        changes.append(since)
    return [day.isoformat() for day in changes]


@transaction.atomic
def set_vat_registration(utility: Utility, *, registered: bool, since: date) -> None:
    """Tax what is supplied from `since` on, or stop taxing it. Later changes are dropped."""
    lock_books(utility)
    utility.refresh_from_db(fields=_FIELDS)
    utility.vat_changes = changes_after_registration(utility, registered=registered, since=since)
    utility.vat_registered = registered
    utility.save(update_fields=_FIELDS)
