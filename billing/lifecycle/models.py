from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from billing.invoices.models import Invoice
from billing.lifecycle.notes import spell_out
from contracts.core.models import Owned
from contracts.supply.models import Contract


class Event(Owned):
    """Something that was done to a contract: an entry on its timeline."""

    class Kind(models.TextChoices):
        OFFERED = "offered", _("Offer made")
        SIGNED = "signed", _("Contract signed")
        COMMISSIONED = "commissioned", _("Commissioning")
        FEES_INVOICED = "fees_invoiced", _("Fees invoiced")
        CAPACITY_CHANGED = "capacity_changed", _("Capacity change")
        SEALED = "sealed", _("Connection sealed")
        UNSEALED = "unsealed", _("Seal removed")
        WAIVED = "waived", _("Surcharge waived")
        WAIVER_WITHDRAWN = "waiver_withdrawn", _("Waiver withdrawn")
        INVOICED = "invoiced", _("One-off invoice")
        RENEWED = "renewed", _("Contract renewed")
        NOTICE_GIVEN = "notice_given", _("Notice given")
        END_MOVED = "end_moved", _("End moved with the Flex credit")
        END_WITHDRAWN = "end_withdrawn", _("End withdrawn")
        ENDED = "ended", pgettext_lazy("event", "End of supply")
        CUSTOMER_CHANGED = "customer_changed", _("Change of customer")
        TARIFF_CHANGED = "tariff_changed", _("Change of tariff")
        TAKEN_OVER = "taken_over", _("Supply taken over")
        END_CORRECTED = "end_corrected", _("Last day corrected")
        START_CORRECTED = "start_corrected", _("First day corrected")
        VACANCY = "vacancy", _("Vacancy")

    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="events")
    kind = models.CharField(max_length=20, choices=Kind)
    day = models.DateField()
    # Facts rather than sentences, so that each reader has them in their own language.
    notes = models.JSONField(default=list)
    invoices = models.ManyToManyField(Invoice, related_name="+")
    by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)
    # Of the form that was confirmed, so that sending it twice does nothing new.
    token = models.UUIDField(null=True, db_index=True)

    class Meta:
        ordering = ["day", "pk"]

    def __str__(self) -> str:
        return self.get_kind_display()

    @property
    def sentences(self) -> list[str]:
        return [spell_out(note, self.contract.utility.currency) for note in self.notes]
