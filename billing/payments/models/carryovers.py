"""Debts that an invoice asks for beside its own total."""

from django.db import models
from django.db.models import Exists, OuterRef, Subquery, Sum
from django.db.models.functions import Coalesce, Least
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Invoice
from billing.payments.models.ledger import Entry
from contracts.core.models import Owned
from contracts.core.money import in_cents, money_field


class CarryoverQuerySet(models.QuerySet["Carryover"]):
    def active(self) -> "CarryoverQuerySet":
        """Return those whose invoice is neither cancelled nor closed by a settlement."""
        lapses = Entry.objects.standing().filter(invoice=OuterRef("invoice"), kind=Entry.Kind.LAPSE)
        return self.filter(~Exists(lapses), invoice__credit_note=None)

    def unpaid(self) -> "CarryoverQuerySet":
        """Return the active ones that are still owed, each with its `open_cents`.

        A debt that grew can be on two invoices. What is paid of it comes off the earlier one.
        """
        left = in_cents("entry__open_item__amount") - carried_later_cents()
        still_open = self.active().filter(entry__open_item__isnull=False)
        return still_open.annotate(open_cents=Least(in_cents("amount"), left)).filter(
            open_cents__gt=0
        )

    def cents(self, shared: str, cents: str | models.Expression = "open_cents") -> Coalesce:
        """Return the sum over these rows, which agree in the field `shared`, as a subquery."""
        sums = self.order_by().values(shared).annotate(sum=Sum(cents)).values("sum")
        return Coalesce(Subquery(sums), 0, output_field=models.BigIntegerField())


def carried_later_cents() -> Coalesce:
    """Return what later invoices have brought forward of the outer carryover's debt."""
    later = Carryover.objects.active().filter(entry=OuterRef("entry"), pk__gt=OuterRef("pk"))
    return later.cents("entry", in_cents("amount"))


class Carryover(Owned):
    """An amount brought forward onto an invoice.

    It books nothing: the debt stays on its own entry, and the invoice's total stays as it is.
    """

    utility_path = "invoice__utility"

    invoice = models.ForeignKey(Invoice, models.PROTECT, related_name="carryovers")
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="carryovers")
    amount = money_field(_("amount"))

    objects = CarryoverQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.entry} → {self.invoice}"
