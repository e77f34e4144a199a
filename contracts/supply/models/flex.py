from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.core.models import Tracked
from contracts.core.money import money_field
from contracts.networks.models import PERCENT
from contracts.supply.models.contracts import Contract


class FlexStage(Tracked):
    """Percentages off both prices, until the stage's credit is used up.

    What is left of the credit is not stored. It follows from the rebates on issued invoices.
    """

    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="flex_stages")
    position = models.PositiveSmallIntegerField(_("stage"))
    years = models.PositiveSmallIntegerField(_("years"))
    energy_percent = models.DecimalField(
        _("% off the energy price"), max_digits=5, decimal_places=2, validators=PERCENT
    )
    capacity_percent = models.DecimalField(
        _("% off the capacity price"), max_digits=5, decimal_places=2, validators=PERCENT
    )
    fee_per_year = money_field(_("Flex fee a year"))
    credit = money_field(_("credit"))

    objects = models.Manager()

    class Meta:
        ordering = ["position"]
        verbose_name = _("Flex stage")
        verbose_name_plural = _("Flex stages")
        constraints = [
            models.UniqueConstraint(fields=["contract", "position"], name="flex_stage_once")
        ]

    def __str__(self) -> str:
        return str(self.position)
