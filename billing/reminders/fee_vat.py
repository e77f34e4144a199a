"""The VAT that a reminder states for its fee."""

from billing.reminders.models import Reminder
from contracts.networks.vat import reminder_fee_percent
from contracts.pricing.gross import vat_within
from contracts.pricing.totals import VatAmount


def vat_in_fee(reminder: Reminder) -> VatAmount | None:
    """Return the VAT as it was booked, or for a proposal as it would be."""
    if not reminder.fee:
        return None
    if reminder.fee_entry:
        percent = reminder.fee_entry.vat_percent
    else:
        utility = reminder.utility
        percent = reminder_fee_percent(utility, reminder.released_on or utility.today())
    return None if percent is None else vat_within(reminder.fee.amount, percent)
