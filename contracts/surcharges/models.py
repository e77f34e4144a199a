from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.core.models import Tracked
from contracts.supply.models import Contract


class OperatingYear(Tracked):
    """What is known of a calendar year, which decides the surcharges of the next."""

    utility_path = "contract__utility"

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="operating_years", verbose_name=_("contract")
    )
    year = models.PositiveSmallIntegerField(_("year"))
    hot_days = models.PositiveSmallIntegerField(
        _("days over the return temperature limit"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(366)],
    )

    class Meta:
        ordering = ["year"]
        verbose_name = _("operating year")
        verbose_name_plural = _("operating years")
        constraints = [
            models.UniqueConstraint(fields=["contract", "year"], name="operating_year_once")
        ]

    def __str__(self) -> str:
        return str(self.year)
