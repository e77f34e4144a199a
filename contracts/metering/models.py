from decimal import Decimal

from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.core.formats import format_day
from contracts.core.models import Tracked
from contracts.networks.models import Utility
from contracts.supply.models import Connection


class Meter(Tracked):
    """A heat meter at a connection. It counts from its first reading to its last."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="meters", editable=False)
    connection = models.ForeignKey(
        Connection, models.PROTECT, related_name="meters", verbose_name=_("connection")
    )
    number = models.CharField(_("meter number"), max_length=40)
    installed_on = models.DateField(
        _("installed on"), help_text=_("The date of its first reading.")
    )
    removed_on = models.DateField(
        _("removed on"), null=True, blank=True, help_text=_("The date of its last reading.")
    )

    class Meta:
        ordering = ["number"]
        verbose_name = _("meter")
        verbose_name_plural = _("meters")

    def __str__(self) -> str:
        return self.number


class Reading(Tracked):
    """A meter's register at the end of a day."""

    class Status(models.TextChoices):
        ACCEPTED = "accepted", _("Accepted")
        DOUBTFUL = "doubtful", _("Waiting for review")
        REJECTED = "rejected", _("Rejected")

    utility_path = "meter__utility"

    meter = models.ForeignKey(
        Meter, models.PROTECT, related_name="readings", verbose_name=_("meter")
    )
    date = models.DateField(_("date"))
    kwh = models.DecimalField(
        _("register in kWh"),
        max_digits=15,
        decimal_places=3,
        validators=[MinValueValidator(Decimal(0))],
    )
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACCEPTED)

    class Meta:
        ordering = ["date"]
        verbose_name = _("reading")
        verbose_name_plural = _("readings")
        constraints = [
            models.UniqueConstraint(
                fields=["meter", "date"],
                condition=models.Q(status="accepted"),
                name="one_accepted_reading_a_day",
            )
        ]

    def __str__(self) -> str:
        return f"{self.meter} ({format_day(self.date)})"
