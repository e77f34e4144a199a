"""Which invoices have yet to go out, and when the others did."""

from collections.abc import Sequence

from django.db.models import (
    Case,
    Count,
    DateField,
    Expression,
    ExpressionWrapper,
    F,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    When,
)
from django.db.models.functions import TruncDate

from billing.delivery.models import Dispatch, UnsentInvoice
from billing.invoices.models import Invoice
from contracts.core.bulk import insert
from contracts.networks.models import Utility
from contracts.supply.models import Customer

PREFERS_EMAIL = Q(customer__delivery=Customer.Delivery.EMAIL) & ~Q(customer__email="")


def await_sending(issued: Sequence[Invoice]) -> None:
    """An invoice that is cancelled before it went out stays in, and so does its credit note."""
    cancelled = [invoice.cancels_id for invoice in issued if invoice.cancels_id]
    stopped = UnsentInvoice.objects.filter(pk__in=cancelled)
    never_sent = set(stopped.values_list("pk", flat=True))
    if never_sent:
        stopped.delete()
    rows = [
        UnsentInvoice(invoice_id=one.pk, utility_id=one.utility_id, customer_id=one.customer_id)
        for one in issued
        if one.cancels_id not in never_sent
    ]
    insert(UnsentInvoice, rows)


def unsent_invoices(utility: Utility) -> QuerySet[Invoice]:
    return Invoice.objects.filter(unsent__utility=utility)


def unsent_counts(utility: Utility) -> dict[str, int]:
    return UnsentInvoice.objects.filter(utility=utility).aggregate(
        by_mail=Count("pk", filter=PREFERS_EMAIL), by_post=Count("pk", filter=~PREFERS_EMAIL)
    )


def day_sent(without_mail: Expression | F) -> Case:
    """Return the day on which a letter left, or NULL, for rows that may have a `mail`.

    An email has left once the mail server has accepted it.
    """
    return Case(When(mail=None, then=without_mail), default=TruncDate("mail__sent_at"))


def sent_on(invoice_path: str) -> Expression:
    """Return the first day on which the invoice at that lookup path was sent, or NULL.

    Sent means printed, marked as delivered, or emailed. On a query of invoices the path is "pk".
    """
    dispatches = Dispatch.objects.filter(invoice=OuterRef(invoice_path))
    days = dispatches.annotate(day=day_sent(TruncDate("created_at"))).filter(day__isnull=False)
    return ExpressionWrapper(Subquery(days.order_by("day").values("day")[:1]), DateField())
