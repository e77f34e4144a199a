"""Which invoices are due for a reminder."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from djmoney.money import Money

from billing.invoices.models import Invoice
from billing.payments.adjusting import offset_credit_against_overdue
from billing.payments.balances import amounts_due, is_unpaid, overdue_carryovers, overdue_items
from billing.payments.interest import interest_of
from billing.payments.ledger import batches
from billing.payments.models import OpenItem
from billing.reminders.deadlines import payment_deadlines
from billing.reminders.interest import uncharged_periods
from billing.reminders.levels import levels_of
from billing.reminders.models import Reminder
from billing.reminders.obstacles import reminder_obstacle
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility


def _remindable(utility: Utility, today: date) -> QuerySet[Invoice]:
    invoices = Invoice.objects.alias(obstacle=reminder_obstacle(utility, today, "pk"))
    return invoices.filter(is_unpaid("pk"), obstacle__isnull=True).order_by()


def unreminded_items(utility: Utility, today: date) -> QuerySet[OpenItem]:
    """Return the overdue invoices' own items that an obstacle keeps from being reminded."""
    items = overdue_items(utility, today).alias(obstacle=reminder_obstacle(utility, today))
    return items.filter(invoice__isnull=False, obstacle__isnull=False)


def reminders_to_release(utility: Utility) -> QuerySet[Reminder]:
    """The proposals, without those that have been paid or have met an obstacle since."""
    proposed = utility.reminders.filter(status=Reminder.Status.PROPOSED)
    invoices = _remindable(utility, utility.today()).filter(pk=OuterRef("invoice"))
    return proposed.filter(Exists(invoices))


def due_reminders(utility: Utility, invoice_ids: Sequence[int], today: date) -> list[Reminder]:
    """The reminders that these invoices call for today, not stored."""
    remindable = _remindable(utility, today).filter(pk__in=invoice_ids)
    deadlines = payment_deadlines(list(remindable.values_list("pk", flat=True)))
    released = Reminder.objects.filter(invoice__in=deadlines, status=Reminder.Status.RELEASED)
    earlier = defaultdict(list)
    for reminder in released.order_by("level"):
        earlier[reminder.invoice_id].append(reminder)
    owed, levels = amounts_due(deadlines), levels_of(utility)
    due, interest_after = [], {}
    for invoice_id, deadline in sorted(deadlines.items()):
        reached = max((reminder.level for reminder in earlier[invoice_id]), default=0)
        granted = [reminder.due_on for reminder in earlier[invoice_id] if reminder.due_on]
        level = next((level for level in levels if level.number > reached), None)
        if not level or (today - max([deadline.day, *granted])).days < level.days_after:
            continue
        reminder = Reminder(
            utility=utility,
            invoice_id=invoice_id,
            level=level.number,
            open_amount=Money(owed[invoice_id].invoiced, utility.currency),
            earlier_fees=Money(owed[invoice_id].fees, utility.currency),
            fee=Money(level.fee, utility.currency),
            earlier_interest=owed[invoice_id].interest,
        )
        due.append(reminder)
        if not deadline.awaited_debit:
            interest_after[invoice_id] = deadline.day
        elif granted:
            # The first reminder was the first request for a transfer.
            interest_after[invoice_id] = max(deadline.day, granted[0])
    periods_of = uncharged_periods(utility, interest_after, today)
    for reminder in due:
        reminder.interest_periods = periods_of.get(reminder.invoice_id, ())
        reminder.interest = interest_of(reminder.interest_periods)
    return due


def is_as_proposed(stored: Reminder, fresh: Reminder) -> bool:
    """Compare all but the new interest, which grows until the day of release."""
    facts = ("invoice_id", "level", "open_amount", "earlier_fees", "fee", "earlier_interest")
    return all(getattr(stored, name) == getattr(fresh, name) for name in facts)


def _candidates(utility: Utility, today: date) -> list[int]:
    """Return the ids of the invoices that are overdue or have a proposal."""
    sources = (
        overdue_items(utility, today).filter(invoice__isnull=False),
        overdue_carryovers(utility, today),
        utility.reminders.filter(status=Reminder.Status.PROPOSED),
    )
    return sorted({pk for rows in sources for pk in rows.values_list("invoice", flat=True)})


def propose_reminders(utility: Utility, today: date) -> int:
    """Bring the proposals up to date, and return how many are new."""
    offset_credit_against_overdue(utility, today)
    proposed, count = utility.reminders.filter(status=Reminder.Status.PROPOSED), 0
    for batch in batches(_candidates(utility, today)):
        with transaction.atomic():
            lock_books(utility)
            fresh = {due.invoice_id: due for due in due_reminders(utility, batch, today)}
            outdated, accrued = [], []
            for stored in proposed.filter(invoice__in=batch):
                if (due := fresh.get(stored.invoice_id)) and is_as_proposed(stored, due):
                    del fresh[stored.invoice_id]
                    if stored.interest != due.interest:
                        stored.interest = due.interest
                        accrued.append(stored)
                else:
                    outdated.append(stored.pk)
            proposed.filter(pk__in=outdated).delete()
            Reminder.objects.bulk_update(accrued, ["interest"])
            count += len(Reminder.objects.bulk_create(fresh.values()))
    return count
