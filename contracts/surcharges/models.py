from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.core.models import Owned, Tracked
from contracts.pricing.inputs import SurchargeKind
from contracts.supply.models import Connection, Contract
from contracts.tariffs.models import figure

KINDS = {
    SurchargeKind.OPERATING_HOURS.value: _("Operating hours"),
    SurchargeKind.RETURN_TEMPERATURE.value: _("Return temperature"),
}
_YEARS = [MinValueValidator(1900), MaxValueValidator(2200)]


class OperatingYear(Tracked):
    """Typed figures of a calendar year. They go before what readings and temperatures say."""

    utility_path = "contract__utility"

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="operating_years", verbose_name=_("contract")
    )
    year = models.PositiveSmallIntegerField(_("year"), validators=_YEARS)
    hot_days = models.PositiveSmallIntegerField(
        _("days over the return temperature limit"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(366)],
        help_text=_("Empty: counted from the imported return temperatures."),
    )
    hours = figure(
        _("operating hours"),
        places=2,
        optional=True,
        validators=[MinValueValidator(0), MaxValueValidator(366 * 24)],
        help_text=_("For a year before your readings begin. Empty: kWh divided by kW."),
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


class TemperatureYear(Owned):
    """A connection's daily mean return temperatures of one year.

    One row a year, so that a billing run loads them with its contracts.
    """

    utility_path = "connection__utility"

    connection = models.ForeignKey(
        Connection, models.CASCADE, related_name="temperature_years", verbose_name=_("connection")
    )
    year = models.PositiveSmallIntegerField(_("year"))
    # °C by ISO date, as strings, to stay exact.
    celsius = models.JSONField(default=dict)

    class Meta:
        ordering = ["-year", "connection_id"]
        verbose_name = _("return temperatures")
        verbose_name_plural = _("return temperatures")
        constraints = [
            models.UniqueConstraint(fields=["connection", "year"], name="temperature_year_once")
        ]

    def __str__(self) -> str:
        return f"{self.connection} ({self.year})"

    @property
    def means(self) -> dict[date, Decimal]:
        return {date.fromisoformat(day): Decimal(mean) for day, mean in self.celsius.items()}

    def add(self, means: Mapping[date, Decimal]) -> None:
        added = {day.isoformat(): str(mean) for day, mean in means.items()}
        self.celsius = dict(sorted((self.celsius | added).items()))


class Waiver(Tracked):
    """Staff have decided not to charge the surcharge that `year` gives rise to."""

    utility_path = "contract__utility"

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="waivers", verbose_name=_("contract")
    )
    kind = models.CharField(_("surcharge"), max_length=20, choices=KINDS)
    year = models.PositiveSmallIntegerField(_("year"), validators=_YEARS)
    reason = models.CharField(_("reason"), max_length=500)

    class Meta:
        ordering = ["year", "kind"]
        verbose_name = _("waiver")
        verbose_name_plural = _("waivers")
        constraints = [
            models.UniqueConstraint(fields=["contract", "kind", "year"], name="waiver_once")
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.year}"
