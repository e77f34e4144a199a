from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Invoice
from contracts.core.models import Owned, Tracked
from contracts.core.money import money_field
from contracts.documents.models import Document
from contracts.networks.models import Utility
from contracts.supply.models import Customer


class CombiningChoice(Tracked):
    """The customer wants invoices that are sent at the same time in one letter."""

    utility_path = "customer__utility"

    customer = models.OneToOneField(
        Customer, models.CASCADE, related_name="combining", verbose_name=_("customer")
    )

    class Meta:
        verbose_name = _("choice of combined invoices")
        verbose_name_plural = _("choices of combined invoices")

    def __str__(self) -> str:
        return str(self.customer)


class CombinedInvoice(Owned):
    """A cover for several invoices, as it was sent. It books nothing and bears no VAT."""

    utility = models.ForeignKey(
        Utility, models.PROTECT, related_name="combined_invoices", editable=False
    )
    customer = models.ForeignKey(
        Customer, models.PROTECT, related_name="combined_invoices", verbose_name=_("customer")
    )
    number = models.CharField(_("number"), max_length=21)
    # Both are empty if nothing is to be transferred.
    reference = models.CharField(_("payment reference"), max_length=27, blank=True, db_index=True)
    due_on = models.DateField(_("due on"), null=True)
    issued_on = models.DateField(_("issued on"))
    total = money_field(_("to pay"))
    # The cover with the invoices behind it. Only an erasure takes it away.
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="+")

    objects = models.Manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("combined invoice")
        verbose_name_plural = _("combined invoices")
        constraints = [
            models.UniqueConstraint(fields=["utility", "number"], name="combined_number_once")
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def title(self) -> str:
        return gettext("Combined invoice %(number)s") % {"number": self.number}


class CombinedItem(Owned):
    """An invoice on a cover, with its share of the total. It is on one cover at most."""

    utility_path = "combined__utility"

    combined = models.ForeignKey(CombinedInvoice, models.PROTECT, related_name="items")
    invoice = models.OneToOneField(Invoice, models.PROTECT, related_name="combined_item")
    position = models.PositiveIntegerField()
    amount = money_field(_("to pay"))

    objects = models.Manager()

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return str(self.invoice)
