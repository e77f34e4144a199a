from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.core.models import Owned
from contracts.supply.models import Contract


class Hold(Owned):
    """Why the last run could not bill a contract. The next run that can, removes it."""

    class Cause(models.TextChoices):
        READING = "reading", _("Reading")
        PRICE = "price", _("Price")
        OTHER = "other", _("Other")

    utility_path = "contract__utility"

    contract = models.OneToOneField(
        Contract, models.CASCADE, related_name="hold", verbose_name=_("contract")
    )
    period_start = models.DateField(_("from"))
    period_end = models.DateField(_("to"))
    cause = models.CharField(_("cause"), max_length=20, choices=Cause)
    reason = models.TextField(_("reason"))

    class Meta:
        ordering = ["contract_id"]
        verbose_name = _("held contract")
        verbose_name_plural = _("held contracts")

    def __str__(self) -> str:
        return self.reason
