"""Default interest: which days of an overdue invoice are charged with its next reminder."""

from collections.abc import Mapping
from datetime import date

from django.db.models import Max

from billing.payments.interest import principals
from billing.payments.ledger import Ledger
from billing.payments.models import Entry, InterestPeriod
from billing.reminders.models import Reminder
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, Period, in_force


def uncharged_periods(
    utility: Utility, deadlines: Mapping[int, date], today: date
) -> dict[int, list[InterestPeriod]]:
    """Return by invoice id the periods after its deadline, through today, that are not charged.

    Days before the utility's first rate bear no interest. Waived days count as charged.
    """
    if not deadlines or not (rates := list(utility.interest_rates.all())):
        return {}
    charged = InterestPeriod.objects.filter(entry__invoice__in=deadlines).order_by()
    charged_through = dict(charged.values_list("entry__invoice").annotate(Max("last_day")))
    principal_of = principals(deadlines)
    periods: dict[int, list[InterestPeriod]] = {}
    for invoice_id, deadline in deadlines.items():
        first_day = max(deadline, charged_through.get(invoice_id, deadline)) + DAY
        if first_day <= today:
            periods[invoice_id] = [
                period
                for days in Period(first_day, today).cut(rate.valid_from for rate in rates)
                if (rate := in_force(rates, days.start))
                for period in principal_of[invoice_id].periods(days, rate.percent)
            ]
    return periods


def charge_interest(ledger: Ledger, reminder: Reminder, on: date) -> None:
    """Book the reminder's interest, and store its working."""
    charge = ledger.add(
        Entry.Kind.INTEREST,
        reminder.invoice.customer_id,
        reminder.interest,
        on,
        invoice_id=reminder.invoice_id,
        due_on=reminder.due_on,
    )
    ledger.save()
    for period in reminder.interest_periods:
        period.entry = charge.entry
    InterestPeriod.objects.bulk_create(reminder.interest_periods)
