"""Why an overdue invoice gets no reminder. The proposals and the staff's list both ask here."""

from datetime import date

from django.db import models
from django.db.models import Case, Exists, OuterRef, Q, Value, When
from django.db.models.lookups import IsNull, LessThan
from django.utils.translation import gettext_lazy as _

from billing.delivery.unsent import sent_on
from billing.payments.balances import invoiced_cents
from billing.payments.collecting import collectable
from billing.reminders.models import ReminderHold
from contracts.networks.models import Utility
from contracts.pricing.rounding import CENT


class Obstacle(models.TextChoices):
    ERASED = "erased", _("The customer has been erased.")
    UNSENT = "unsent", _("The invoice has not been sent.")
    HELD = "held", _("The customer has a reminder hold.")
    DEBITED = "debited", _("It is still to be collected by direct debit.")
    SMALL = "small", _("Less is open than the smallest amount for a reminder.")


def reminder_obstacle(utility: Utility, today: date, invoice_path: str = "invoice") -> Case:
    """Return the first `Obstacle` of the invoice at that lookup path, or NULL.

    The outer query's rows have a customer. On a query of invoices the path is "pk".
    """
    holds = ReminderHold.objects.in_force(today).filter(customer=OuterRef("customer"))
    debits = collectable(utility, today).filter(invoice=OuterRef(invoice_path))
    smallest = int(utility.smallest_reminder / CENT)
    conditions = {
        Obstacle.ERASED: Q(customer__erased_on__isnull=False),
        Obstacle.UNSENT: IsNull(sent_on(invoice_path), True),
        Obstacle.HELD: Exists(holds),
        Obstacle.DEBITED: Exists(debits),
        Obstacle.SMALL: LessThan(invoiced_cents(invoice_path), smallest),
    }
    return Case(*(When(applies, then=Value(name.value)) for name, applies in conditions.items()))
