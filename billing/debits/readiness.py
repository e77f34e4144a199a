"""Which open invoices can be collected on a day, and why the others cannot."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, TypedDict

from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.utils.translation import gettext as _

from billing.debits.bank_days import bank_day_from
from billing.delivery.unsent import day_sent, sent_on
from billing.payments.collecting import collectable
from billing.payments.models import Announcement, Creditor, Mandate, OpenItem, Payment
from billing.payments.models.debits import NOTICE_DAYS
from contracts.core.formats import format_day
from contracts.networks.models import Utility


class Notices(TypedDict):
    """The mandate that is valid on the collection day, and what the customer was told when."""

    mandate_id: int | None
    sent_on: date | None
    announced_for: date | None
    announced_amount: Decimal | None
    announced_on: date | None


if TYPE_CHECKING:
    from django_stubs_ext import WithAnnotations

    NotifiedItem = WithAnnotations[OpenItem, Notices]
else:
    NotifiedItem = OpenItem


@dataclass(frozen=True)
class LeftOut:
    item: OpenItem
    reason: str
    # The mandate that can be announced to the customer.
    new_mandate_id: int | None = None


def notice_period(utility: Utility) -> timedelta:
    """Return how long before a debit the customer must have been told of it."""
    agreed = Creditor.objects.filter(utility=utility).values_list("notice_days", flat=True)
    return timedelta(days=agreed.first() or NOTICE_DAYS)


def _with_notices(items: QuerySet[OpenItem], day: date) -> QuerySet[NotifiedItem]:
    """Add the mandate of that day, and what the customer was last told of it."""
    mandates = Mandate.objects.filter(customer=OuterRef("customer")).valid_on(day)
    latest = Announcement.objects.filter(
        invoice=OuterRef("invoice"), mandate=OuterRef("mandate_id")
    ).order_by("-pk")[:1]
    return items.annotate(mandate_id=Subquery(mandates.values("pk")[:1])).annotate(
        sent_on=sent_on("invoice"),
        announced_for=Subquery(latest.values("collect_on")),
        announced_amount=Subquery(latest.values("amount")),
        announced_on=Subquery(latest.values(day=day_sent(F("printed_on")))),
    )


def ready_items(utility: Utility, day: date) -> QuerySet[NotifiedItem]:
    """Return the open items that may be collected on that day, each with its `mandate_id`."""
    told_by = day - notice_period(utility)
    as_invoiced = Q(entry__mandate=F("mandate_id"))
    announced_anew = Q(announced_for__lte=day, announced_on__lte=told_by)
    return _with_notices(collectable(utility, day), day).filter(
        as_invoiced | announced_anew, due_on__lte=day, sent_on__lte=told_by
    )


def left_out(utility: Utility, day: date, *, most: int) -> tuple[list[LeftOut], int]:
    """Return the first open invoices of debited customers that a file would lack, and their number.

    One that is in a file already is listed only after its return.
    """
    mandates = Mandate.objects.filter(customer=OuterRef("customer")).valid_on(day)
    items = utility.open_items.filter(
        Q(entry__mandate__isnull=False) | Exists(mandates),
        Q(invoice__direct_debit=None)
        | Q(invoice__direct_debit__payment__status=Payment.Status.RETURNED),
        invoice__isnull=False,
        amount__gt=0,
    ).exclude(pk__in=ready_items(utility, day).values("pk"))
    first = _with_notices(items, day).select_related(
        "customer", "invoice__direct_debit", "entry__mandate"
    )[:most]
    notice = notice_period(utility)
    return [_explain(item, day, notice) for item in first], items.count()


def _explain(item: NotifiedItem, day: date, notice: timedelta) -> LeftOut:
    invoiced = item.entry.mandate
    if hasattr(item.invoice, "direct_debit"):
        return LeftOut(item, _("The debit was returned. Reminders ask for the amount."))
    if invoiced is None:
        return LeftOut(item, _("The invoice asks for a transfer."))
    if item.mandate_id is None:
        return LeftOut(item, invoiced.obstacle_on(day) + " " + _("Reminders ask for the amount."))
    if item.sent_on is None:
        return LeftOut(item, _("The invoice has not been sent."))
    due_on = item.due_on or item.entry.date
    if item.mandate_id == invoiced.pk:
        return LeftOut(item, _too_early(due_on, item.sent_on, notice))
    if item.announced_for is None:
        reason = _("The invoice names another mandate. Announce the new one.")
    elif item.announced_on is None:
        reason = _("The email that announces the new mandate has not gone out.")
    else:
        due_on = max(due_on, item.announced_for)
        reason = _too_early(due_on, max(item.sent_on, item.announced_on), notice)
    return LeftOut(item, reason, new_mandate_id=item.mandate_id)


def _too_early(due_on: date, told_on: date, notice: timedelta) -> str:
    first = bank_day_from(max(due_on, told_on + notice))
    message = _("Announced on %(told)s. It can be collected from %(first)s.")
    return message % {"told": format_day(told_on), "first": format_day(first)}
