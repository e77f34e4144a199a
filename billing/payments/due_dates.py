"""When a debt is due, given that credit which had paid it can be taken away again."""

from datetime import date

from django.db.models import DateField, F, OuterRef, Q, Subquery
from django.db.models.functions import Cast, Coalesce

from billing.payments.models import Allocation, Entry

# The customer was told that these had paid the invoice. A payment counts if it came before it.
_WAS_CREDIT = Q(credit__kind__in=[Entry.Kind.INVOICE, Entry.Kind.OPENING, Entry.Kind.LAPSE]) | Q(
    credit__kind=Entry.Kind.PAYMENT, credit__lt=F("debt")
)


def current_due_date(*, as_of: date = date.max) -> Coalesce:
    """Return the due date of the outer query's entry, as it stood on that day.

    An invoice that loses such credit gets its own payment term again, from that day. A direct
    debit that it announced, and whose day is still to come, keeps that day.
    """
    reopenings = Allocation.objects.filter(
        _WAS_CREDIT,
        Q(debt__mandate=None) | Q(date__gt=F("debt__due_on")),
        debt=OuterRef("pk"),
        debt__kind=Entry.Kind.INVOICE,
        amount__lt=0,
        date__lte=as_of,
    )
    renewed = Cast(F("date") + (F("debt__due_on") - F("debt__date")), DateField())
    latest = reopenings.order_by("-date").values_list(renewed)[:1]
    return Coalesce(Subquery(latest), "due_on")
