"""Deadlines and statuses as the customer sees them. A payment term runs from the sending."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django.db import models
from django.utils.translation import pgettext_lazy

from billing.delivery.unsent import sent_on
from billing.invoices.models import Invoice
from billing.payments.balances import PaymentStatus
from billing.payments.models import Allocation, Entry
from billing.reminders.deadlines import payment_deadlines
from contracts.core.money import exact_sum


class PortalStatus(models.TextChoices):
    REFUNDED = "refunded", pgettext_lazy("payment status", "Refunded")


def pay_by(invoice_ids: Collection[int], today: date) -> dict[int, date]:
    """Return the last day to pay, by invoice id. One that was never sent has none in the past."""
    invoices = Invoice.objects.filter(pk__in=invoice_ids).alias(sent=sent_on("pk"))
    unsent = set(invoices.filter(sent=None).values_list("pk", flat=True))
    return {
        pk: deadline.day
        for pk, deadline in payment_deadlines(invoice_ids).items()
        if pk not in unsent or deadline.day >= today
    }


def _refunded(invoice_ids: Collection[int]) -> set[int]:
    paid_out = Allocation.objects.filter(
        credit__invoice__in=invoice_ids,
        credit__kind=Entry.Kind.INVOICE,
        debt__kind=Entry.Kind.REFUND,
        debt__gt=models.F("credit"),
    )
    totals = paid_out.order_by().values_list("credit__invoice").annotate(total=exact_sum("amount"))
    return {pk for pk, total in totals if total}


def as_the_customer_sees(invoices: Iterable[Any], today: date) -> list[Any]:
    """Adjust the `payment_status` of invoices that have come through `with_payment_status`."""
    bills = list(invoices)
    ids = [bill.pk for bill in bills]
    deadlines, refunded = pay_by(ids, today), _refunded(ids)
    for bill in bills:
        status = bill.payment_status
        if status == PaymentStatus.OFFSET and bill.pk in refunded:
            bill.payment_status = PortalStatus.REFUNDED
        elif status == PaymentStatus.OVERDUE and deadlines.get(bill.pk, today) >= today:
            is_partly_paid = bill.open_amount < bill.total.amount
            bill.payment_status = (
                PaymentStatus.PARTLY_PAID if is_partly_paid else PaymentStatus.OPEN
            )
    return bills
