"""A utility's reminder levels. The standard ones apply until it has its own."""

from decimal import Decimal

from django.db import transaction

from billing.reminders.models import ReminderLevel
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility

STANDARD_FEES = (Decimal("0.00"), Decimal("10.00"), Decimal("20.00"))


def levels_of(utility: Utility) -> list[ReminderLevel]:
    return list(utility.reminder_levels.all()) or [
        ReminderLevel(utility=utility, number=number, fee=fee)
        for number, fee in enumerate(STANDARD_FEES, 1)
    ]


@transaction.atomic
def adopt_standard_levels(utility: Utility) -> None:
    """Store the standard levels, so that staff can change them."""
    lock_books(utility)
    for level in levels_of(utility):
        if level.pk is None:
            level.save()
