"""The day after which an invoice is late, for its reminders and for default interest."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, F, OuterRef, Subquery

from billing.delivery.unsent import sent_on
from billing.invoices.models import Invoice
from billing.payments.models import Allocation, Entry


@dataclass(frozen=True)
class Deadline:
    day: date
    # The invoice said not to transfer, and we never collected it.
    awaited_debit: bool


def payment_deadlines(invoice_ids: Collection[int]) -> dict[int, Deadline]:
    """Return them by invoice id, in one query.

    The customer has the whole payment term from the day of sending, and again from the day on
    which credit that had paid it is taken away. A direct debit is not late before its day.
    """
    reopenings = Allocation.objects.filter(
        debt__carryovers__invoice=OuterRef("pk"),
        credit__kind__in=[Entry.Kind.INVOICE, Entry.Kind.OPENING],
        amount__lt=0,
    )
    announced = Entry.objects.filter(invoice=OuterRef("pk"), mandate__isnull=False)
    invoices = Invoice.objects.filter(pk__in=invoice_ids, due_on__isnull=False).annotate(
        term=F("due_on") - F("issued_on"),
        sent=sent_on("pk"),
        reopened=Subquery(reopenings.order_by("-date").values("date")[:1]),
        has_mandate=Exists(announced),
    )
    rows = invoices.values(
        "pk",
        "issued_on",
        "term",
        "open_item__due_on",
        "direct_debit__collection__collect_on",
        "sent",
        "reopened",
        "has_mandate",
    )
    deadlines = {}
    for row in rows:
        term_starts = max(filter(None, (row["issued_on"], row["sent"], row["reopened"])))
        collected_on = row["direct_debit__collection__collect_on"]
        days = (
            term_starts + row["term"],
            row["open_item__due_on"],
            collected_on,
        )
        deadlines[row["pk"]] = Deadline(
            day=max(filter(None, days)), awaited_debit=row["has_mandate"] and not collected_on
        )
    return deadlines
