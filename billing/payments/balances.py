"""What is open now. These read the open items only, so the years behind them cost nothing."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import models
from django.db.models import (
    Case,
    Exists,
    Expression,
    F,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    Value,
    When,
)
from django.db.models.functions import Coalesce
from django.utils.translation import pgettext_lazy
from djmoney.money import Money

from billing.invoices.models import Invoice
from billing.payments.models import Carryover, Entry, OpenItem, Payment
from contracts.core.money import exact_sum, in_cents
from contracts.networks.models import Utility
from contracts.pricing.rounding import CENT, ZERO, round_to
from contracts.supply.models import Customer


class PaymentStatus(models.TextChoices):
    DRAFT = "draft", pgettext_lazy("payment status", "Draft")
    OPEN = "open", pgettext_lazy("payment status", "Open")
    PARTLY_PAID = "partly_paid", pgettext_lazy("payment status", "Partly paid")
    OVERDUE = "overdue", pgettext_lazy("payment status", "Overdue")
    PAID = "paid", pgettext_lazy("payment status", "Paid")
    WRITTEN_OFF = "written_off", pgettext_lazy("payment status", "Rest written off")
    CLOSED = "closed", pgettext_lazy("payment status", "Closed by the settlement")
    CANCELLED = "cancelled", pgettext_lazy("payment status", "Cancelled")
    CREDIT = "credit", pgettext_lazy("payment status", "Credit")
    OFFSET = "offset", pgettext_lazy("payment status", "Offset")


class _Amount(models.DecimalField):
    """SQLite leaves a computed decimal without its two places."""

    def from_db_value(self, value: Decimal, *_: Any) -> Decimal:
        return round_to(value)


def with_payment_status(invoices: QuerySet[Invoice], today: date) -> QuerySet[Any]:
    """Adds `open_amount`, a Decimal that is the invoice's own rest, and `payment_status`.

    An invoice is not paid while a debt that it brought forward is open.
    """
    carries = Exists(Carryover.objects.unpaid().filter(invoice=OuterRef("pk")))
    entries = Entry.objects.standing().filter(invoice=OuterRef("pk"))
    notes = Invoice.objects.issued().filter(cancels=OuterRef("pk"))
    carried = Carryover.objects.filter(invoice=OuterRef("pk"))
    given_up = carried.filter(
        entry__settled_by__credit__kind=Entry.Kind.WRITE_OFF,
        entry__settled_by__credit__reversals=None,
    )
    cases = {
        PaymentStatus.DRAFT: Q(status=Invoice.Status.DRAFT),
        PaymentStatus.CREDIT: Q(open_item__amount__lt=0),
        PaymentStatus.OVERDUE: Q(open_item__due_on__lt=today)
        | Q(carries, open_item=None, due_on__lt=today),
        PaymentStatus.PARTLY_PAID: Q(open_item__amount__lt=F("total"))
        | Q(carries, open_item=None, total__gt=0),
        PaymentStatus.OPEN: Q(open_item__isnull=False) | carries,
        PaymentStatus.CANCELLED: Exists(notes),
        PaymentStatus.CLOSED: Exists(entries.filter(kind=Entry.Kind.LAPSE)),
        PaymentStatus.WRITTEN_OFF: Exists(entries.filter(kind=Entry.Kind.WRITE_OFF))
        | Q(Exists(given_up), total=0),
        PaymentStatus.PAID: Q(Exists(carried), total=0),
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
    """The invoice's own rest, without what `amounts_due` adds. Negative for credit that is left."""
    return Money(total_of(OpenItem.objects.filter(invoice=invoice)), invoice.currency)


@dataclass
class AmountDue:
    """What is still to be paid under an invoice's reference."""

    own: Decimal = ZERO
    brought_forward: Decimal = ZERO
    fees: Decimal = ZERO
    interest: Decimal = ZERO

    @property
    def invoiced(self) -> Decimal:
        """What is left of the amount that the invoice asked for."""
        return self.own + self.brought_forward

    @property
    def total(self) -> Decimal:
        return self.invoiced + self.fees + self.interest


def amounts_due(invoice_ids: Collection[int]) -> dict[int, AmountDue]:
    """Return them by invoice id, in two queries. A fee counts for the invoice that carries it."""
    due: dict[int, AmountDue] = defaultdict(AmountDue)
    carried = Carryover.objects.active().filter(entry=OuterRef("pk"))
    items = OpenItem.objects.filter(entry__invoice__in=invoice_ids, amount__gt=0).annotate(
        cents=in_cents("amount") - carried.cents("entry", in_cents("amount"))
    )
    for pk, kind, cents in items.filter(cents__gt=0).values_list(
        "entry__invoice", "entry__kind", "cents"
    ):
        if kind == Entry.Kind.INVOICE:
            due[pk].own += cents * CENT
        elif kind == Entry.Kind.FEE:
            due[pk].fees += cents * CENT
        elif kind == Entry.Kind.INTEREST:
            due[pk].interest += cents * CENT
    unpaid = Carryover.objects.unpaid().filter(invoice__in=invoice_ids)
    for pk, cents in unpaid.values_list("invoice", F("open_cents")):
        due[pk].brought_forward += cents * CENT
    return due


def amount_due(invoice: Invoice) -> AmountDue:
    return amounts_due([invoice.pk])[invoice.pk]


def invoiced_cents(invoice_path: str) -> Expression:
    """Return `AmountDue.invoiced` in cents, for the invoice at that lookup path."""
    invoice = OuterRef(invoice_path)
    own = OpenItem.objects.filter(invoice=invoice, amount__gt=0).order_by()
    carried = Carryover.objects.unpaid().filter(invoice=invoice).cents("invoice")
    return Coalesce(Subquery(own.values_list(in_cents("amount"))), 0) + carried


def invoices_asking_with_carryovers(utility: Utility, amount: Decimal) -> set[int]:
    """Return the ids of the invoices that ask for this amount, with what they brought forward."""
    rows = Carryover.objects.unpaid().filter(invoice__utility=utility)
    asking = rows.alias(asked=invoiced_cents("invoice")).filter(asked=int(amount / CENT))
    return set(asking.values_list("invoice", flat=True))


def is_unpaid(invoice_path: str) -> Q:
    """Return whether the invoice at that lookup path, or a debt that it carries, is open."""
    invoice = OuterRef(invoice_path)
    own = OpenItem.objects.filter(invoice=invoice, amount__gt=0)
    return Q(Exists(own)) | Q(Exists(Carryover.objects.unpaid().filter(invoice=invoice)))


def balance(customer: Customer) -> Money:
    """What the customer owes, reminder fees and interest included. Negative for credit."""
    return Money(total_of(customer.open_items.all()), customer.utility.currency)


def credit_of(customer: Customer) -> Decimal:
    """Return what can be refunded: the credit, less earlier refunds that are owed back."""
    items = customer.open_items.filter(Q(amount__lt=0) | Q(entry__kind=Entry.Kind.REFUND))
    return abs(min(total_of(items), ZERO))


def overdue_carryovers(utility: Utility, today: date) -> QuerySet[Carryover]:
    """Return those of overdue invoices that have no open item of their own."""
    return Carryover.objects.unpaid().filter(
        invoice__utility=utility, invoice__due_on__lt=today, invoice__open_item=None
    )


def overdue_items(utility: Utility, today: date) -> QuerySet[OpenItem]:
    """One for each overdue invoice, its own or one that it carries, the longest overdue first."""
    by_invoice = overdue_carryovers(utility, today).order_by().values("invoice")
    carried = by_invoice.annotate(first=Min("entry")).values("first")
    return OpenItem.objects.filter(
        Q(invoice__isnull=False) | Q(pk__in=carried), utility=utility, due_on__lt=today
    )


def unmatched_payments(utility: Utility) -> QuerySet[Payment]:
    return Payment.objects.filter(utility=utility, status=Payment.Status.WAITING)
