"""What is open now. These read the open items only, so the years behind them cost nothing."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When
from django.db.models.functions import Coalesce
from django.utils.translation import pgettext_lazy
from djmoney.money import Money

from billing.invoices.models import Invoice
from billing.payments.models import Entry, OpenItem, Payment
from contracts.core.money import exact_sum
from contracts.networks.models import Utility
from contracts.pricing.rounding import ZERO, round_to
from contracts.supply.models import Customer


class PaymentStatus(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("payment status", "Draft")
    OPEN = "open", pgettext_lazy("payment status", "Open")
    PARTLY_PAID = "partly_paid", pgettext_lazy("payment status", "Partly paid")
    OVERDUE = "overdue", pgettext_lazy("payment status", "Overdue")
    PAID = "paid", pgettext_lazy("payment status", "Paid")
    WRITTEN_OFF = "written_off", pgettext_lazy("payment status", "Rest written off")
    CANCELLED = "cancelled", pgettext_lazy("payment status", "Cancelled")
    CREDIT = "credit", pgettext_lazy("payment status", "Credit")
    OFFSET = "offset", pgettext_lazy("payment status", "Offset")


class _Amount(models.DecimalField):
    """SQLite leaves a computed decimal without its two places."""

    def from_db_value(self, value: Decimal, *_: Any) -> Decimal:
        return round_to(value)


def with_payment_status(invoices: QuerySet[Invoice], today: date) -> QuerySet[Any]:
    """Adds `open_amount`, a Decimal without reminder fees, and `payment_status`."""
    write_offs = Entry.objects.standing().filter(invoice=OuterRef("pk"), kind=Entry.Kind.WRITE_OFF)
    notes = Invoice.objects.issued().filter(cancels=OuterRef("pk"))
    cases = {
        PaymentStatus.DRAFT: Q(status=Invoice.Status.DRAFT),
        PaymentStatus.CREDIT: Q(open_item__amount__lt=0),
        PaymentStatus.OVERDUE: Q(open_item__due_on__lt=today),
        PaymentStatus.PARTLY_PAID: Q(open_item__amount__lt=F("total")),
        PaymentStatus.OPEN: Q(open_item__isnull=False),
        PaymentStatus.CANCELLED: Exists(notes),
        PaymentStatus.WRITTEN_OFF: Exists(write_offs),
        PaymentStatus.OFFSET: Q(total__lte=0) | Q(cancels__isnull=False),
    }
    amount = _Amount(max_digits=14, decimal_places=2)
    return invoices.annotate(
        open_amount=Coalesce("open_item__amount", Value(ZERO), output_field=amount),
        payment_status=Case(
            *(When(holds, then=Value(status.value)) for status, holds in cases.items()),
            default=Value(PaymentStatus.PAID.value),
        ),
    )


def payment_status(invoice: Invoice, today: date) -> PaymentStatus:
    annotated = with_payment_status(Invoice.objects.filter(pk=invoice.pk), today)
    return PaymentStatus(annotated.values_list("payment_status", flat=True).get())


def total_of(items: QuerySet[Any]) -> Decimal:
    """The exact sum of the rows' `amount`."""
    return items.aggregate(total=exact_sum("amount"))["total"]


def open_amount(invoice: Invoice) -> Money:
    """Without reminder fees. Negative for credit that is left."""
    return Money(total_of(OpenItem.objects.filter(invoice=invoice)), invoice.currency)


def open_fees(invoice: Invoice) -> Money:
    fees = OpenItem.objects.filter(entry__invoice=invoice, entry__kind=Entry.Kind.FEE)
    return Money(total_of(fees), invoice.currency)


def balance(customer: Customer) -> Money:
    """What the customer owes, reminder fees included. Negative for credit."""
    return Money(total_of(customer.open_items.all()), customer.utility.currency)


def credit_of(customer: Customer) -> Decimal:
    """What could be refunded."""
    return abs(total_of(customer.open_items.filter(amount__lt=0)))


def overdue_items(utility: Utility, today: date) -> QuerySet[OpenItem]:
    """One for each overdue invoice, the longest overdue first."""
    return OpenItem.objects.filter(utility=utility, due_on__lt=today, invoice__isnull=False)


def unmatched_payments(utility: Utility) -> QuerySet[Payment]:
    return Payment.objects.filter(utility=utility, status=Payment.Status.WAITING)
