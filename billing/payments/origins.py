"""Where the amounts come from by which an invoice asks for more or less than its total."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice
from billing.payments.balances import total_of
from billing.payments.models import Allocation, Entry
from contracts.core.formats import format_day
from contracts.pricing.rounding import ZERO


@dataclass(frozen=True)
class Origin:
    """An entry, and the part of it that an invoice states. The amount is positive."""

    entry: Entry
    amount: Decimal
    was_written_off: bool = False

    @property
    def deducted(self) -> Decimal:
        return -self.amount

    @property
    def is_open_invoice(self) -> bool:
        return self.entry.kind == Entry.Kind.INVOICE and not self.was_written_off

    def __str__(self) -> str:
        entry = self.entry
        day = format_day(entry.payment.booked_on if entry.payment else entry.date)
        if entry.kind == Entry.Kind.REFUND:
            return _("Our refund of %(day)s, for credit that no longer applies") % {"day": day}
        if entry.kind == Entry.Kind.RETURN:
            return _("Bank charges for the payment returned on %(day)s") % {"day": day}
        return _("%(entry)s of %(day)s") % {"entry": entry, "day": day}


def debts_brought_forward(invoice: Invoice) -> list[Origin]:
    rows = invoice.carryovers.select_related("entry__invoice", "entry__payment")
    return [Origin(row.entry, row.amount.amount) for row in rows]


def offsets_at_issue(invoice: Invoice) -> list[Origin]:
    """Return the credit that an invoice deducted, or the debts that its own credit settled.

    These are its entry's first allocations, up to `credit_applied`.
    """
    entry = invoice.entries.get(kind=Entry.Kind.INVOICE)
    own, other = ("credit", "debt") if entry.amount.amount < 0 else ("debt", "credit")
    reduced_write_offs = Allocation.objects.filter(
        debt=OuterRef("debt"),
        credit__kind=Entry.Kind.WRITE_OFF,
        credit__lt=entry.pk,
        credit__reversals__gt=entry.pk,
        credit__reversals__credit_applied__gt=0,
    )
    rows = (
        Allocation.objects.filter(**{own: entry})
        .annotate(was_written_off=Exists(reduced_write_offs))
        .select_related(f"{other}__invoice", f"{other}__payment")
    )
    origins, left = [], entry.credit_applied
    for row in rows.order_by("pk"):
        if left <= 0:
            break
        origins.append(Origin(getattr(row, other), row.amount.amount, row.was_written_off))
        left -= row.amount.amount
    return origins


def owed_after(invoice: Invoice, offsets: Sequence[Origin]) -> Decimal:
    """Return what the customer still owed once this invoice's credit had settled `offsets`."""
    entry = invoice.entries.get(kind=Entry.Kind.INVOICE)
    balance = total_of(Entry.objects.filter(customer=entry.customer_id, pk__lte=entry.pk))
    return max(balance + sum(debt.amount for debt in offsets if debt.was_written_off), ZERO)
