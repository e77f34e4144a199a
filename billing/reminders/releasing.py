"""Releasing proposed reminders, and printing those that go by post."""

from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.payments.adjusting import offset_credit
from billing.payments.balances import is_unpaid
from billing.payments.ledger import open_ledger
from billing.payments.models import Entry
from billing.reminders.interest import charge_interest
from billing.reminders.letters import queue_reminder, render_reminder
from billing.reminders.levels import levels_of
from billing.reminders.models import Reminder
from billing.reminders.obstacles import Obstacle, reminder_obstacle
from billing.reminders.proposing import due_reminders, is_as_proposed
from contracts.core.errors import Refusal
from contracts.documents.models import Mail
from contracts.documents.outbox import UNDELIVERABLE, has_mail_server, withdraw
from contracts.documents.rendering import merge_pdfs
from contracts.documents.storage import store_pdf
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.networks.vat import reminder_fee_percent
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Customer

MAX_PRINTED = 500


def _date(reminder: Reminder, on: date) -> None:
    days = {level.number: level.days_to_pay for level in levels_of(reminder.utility)}
    if reminder.level not in days:
        raise Refusal(_("%(reminder)s: This level no longer exists.") % {"reminder": reminder})
    reminder.released_on, reminder.due_on = on, on + timedelta(days=days[reminder.level])


def _accrue(reminder: Reminder, fresh: Reminder) -> None:
    reminder.interest, reminder.interest_periods = fresh.interest, fresh.interest_periods


def preview(reminder: Reminder, on: date) -> tuple[bytes, str]:
    """A proposal's PDF and file name, as if it were released on that day."""
    refuse_if_erased(reminder.invoice.customer)
    _date(reminder, on)
    fresh = due_reminders(reminder.utility, [reminder.invoice_id], on)
    _accrue(reminder, fresh[0] if fresh else Reminder())
    return render_reminder(reminder)


@transaction.atomic
def release(reminder: Reminder, *, on: date, by: Any = None) -> None:
    """Book fee and interest, store the PDF and queue the email. Refuses a changed proposal."""
    utility, customer = reminder.utility, reminder.invoice.customer
    lock_books(utility)
    offset_credit(customer, on=on, by=by)
    unpaid = utility.invoices.filter(is_unpaid("pk"), pk=reminder.invoice_id)
    if obstacle := unpaid.values_list(reminder_obstacle(utility, on, "pk"), flat=True).first():
        message = _("%(reminder)s was left out. %(reason)s")
        raise Refusal(message % {"reminder": reminder, "reason": Obstacle(obstacle).label})
    stored = utility.reminders.filter(pk=reminder.pk, status=Reminder.Status.PROPOSED)
    fresh = due_reminders(utility, [reminder.invoice_id], on)
    if not (stored.exists() and fresh):
        message = _("%(reminder)s was left out: it has been paid, held or released since.")
        raise Refusal(message % {"reminder": reminder})
    if not is_as_proposed(reminder, fresh[0]):
        message = _("%(reminder)s was left out: its amount or level has changed. Check it again.")
        raise Refusal(message % {"reminder": reminder})
    _date(reminder, on)
    _accrue(reminder, fresh[0])
    reminder.status, reminder.released_by = Reminder.Status.RELEASED, by
    if reminder.fee:
        with open_ledger(utility, [customer.pk], by) as ledger:
            fee = ledger.add(
                Entry.Kind.FEE,
                customer.pk,
                reminder.fee.amount,
                on,
                invoice_id=reminder.invoice_id,
                due_on=reminder.due_on,
                vat_percent=reminder_fee_percent(utility, on),
            )
        reminder.fee_entry = fee.entry
    if reminder.interest:
        with open_ledger(utility, [customer.pk], by) as ledger:
            charge_interest(ledger, reminder, on)
    pdf, filename = render_reminder(reminder)
    reminder.document = store_pdf(utility, pdf, filename=filename)
    if customer.delivery == Customer.Delivery.EMAIL and customer.email and has_mail_server():
        reminder.mail = queue_reminder(reminder, reminder.document)
    reminder.save()


def reminders_to_print(utility: Utility) -> QuerySet[Reminder]:
    """Return released reminders of open invoices that no email will deliver."""
    return utility.reminders.filter(
        is_unpaid("invoice"),
        Q(mail=None) | Q(mail__status__in=UNDELIVERABLE),
        status=Reminder.Status.RELEASED,
        printed_on=None,
        invoice__customer__erased_on=None,
    )


def print_reminders(reminders: QuerySet[Reminder], *, on: date) -> bytes:
    """One PDF of the released ones, which are then marked as printed."""
    released = reminders.filter(document__isnull=False, invoice__customer__erased_on=None)
    chosen = list(released.select_related("document").order_by("pk")[:MAX_PRINTED])
    if not chosen:
        raise Refusal(_("There is no released reminder to print."))
    pdf = merge_pdfs(reminder.document.read() for reminder in chosen if reminder.document)
    Reminder.objects.filter(pk__in=[r.pk for r in chosen], printed_on=None).update(printed_on=on)
    withdraw(Mail.objects.filter(reminder__in=chosen, status=Mail.Status.FAILED))
    return pdf
