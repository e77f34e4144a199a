from datetime import date, timedelta
from decimal import Decimal

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.core.formats import format_day, format_number
from contracts.core.models import Owned, Tracked
from contracts.metering.units import Unit, from_kwh
from contracts.networks.models import Utility
from contracts.supply.models import BilledPeriod, Connection

# Time enough to order a meter and arrange the visit.
RECALIBRATION_NOTICE = timedelta(days=183)


class MeterQuerySet(models.QuerySet["Meter"]):
    def in_service(self, day: date) -> "MeterQuerySet":
        """In place at the end of the day."""
        return self.filter(Q(removed_on=None) | Q(removed_on__gt=day), installed_on__lte=day)

    def due_for_recalibration(self, today: date) -> "MeterQuerySet":
        return self.filter(removed_on=None, calibrated_until__lte=today + RECALIBRATION_NOTICE)


class Meter(Tracked):
    """A heat meter's time at one connection, from its first reading to its last."""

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
    unit = models.CharField(
        _("unit of the display"),
        max_length=3,
        choices=Unit,
        default=Unit.KWH,
        help_text=_("Applies to readings that come without a unit."),
    )
    digits = models.PositiveSmallIntegerField(
        _("digits before the decimal mark"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(12)],
        help_text=_("With 5, the display starts again at 0 after 99999."),
    )
    calibrated_until = models.DateField(_("calibration valid until"), null=True, blank=True)
    location = models.CharField(
        _("where to find it"), max_length=100, blank=True, help_text=_("Shown on the round.")
    )

    objects = MeterQuerySet.as_manager()

    class Meta:
        ordering = ["number"]
        verbose_name = _("meter")
        verbose_name_plural = _("meters")
        indexes = [
            models.Index(fields=["utility", "number"]),
            models.Index(fields=["utility", "calibrated_until"]),
        ]
        constraints = [
            models.CheckConstraint(
                condition=Q(removed_on=None) | Q(removed_on__gte=F("installed_on")),
                name="meter_removed_after_installation",
                violation_error_message=_("The meter cannot be removed before it is installed."),
            )
        ]

    def __str__(self) -> str:
        return self.number

    def can_be_read_on(self, day: date) -> bool:
        return self.installed_on <= day <= (self.removed_on or date.max)

    def display(self, kwh: Decimal) -> str:
        """A register as this meter shows it."""
        return f"{format_number(from_kwh(kwh, self.unit))} {self.unit}"


class Doubt(models.TextChoices):
    FUTURE = "future", _("The date is in the future.")
    CONFLICT = "conflict", _("There is a different reading for the same day.")
    FALLING = "falling", _("It is lower than the reading before.")
    ABOVE_LATER = "above_later", _("It is higher than a later reading.")
    THOUSANDFOLD = "thousandfold", _("It looks a thousand times too high or low. Check the unit.")
    OVER_CAPACITY = "over_capacity", _("It is more than the capacity could deliver.")
    UNLIKE_LAST_YEAR = "unlike_last_year", _("The consumption is far from last year's.")
    # No check raises it, but stored readings may still wait with it.
    BILLED_OTHERWISE = (
        "billed_otherwise",
        _(
            "The meter's last day was billed with another value, which no later reading evens "
            "out. To bill the difference, cancel that invoice."
        ),
    )


class ReadingQuerySet(models.QuerySet["Reading"]):
    def measured(self) -> "ReadingQuerySet":
        """Accepted, and not estimated."""
        return self.filter(status="accepted").exclude(source="estimate")

    def standing(self) -> "ReadingQuerySet":
        """Really read, and not rejected."""
        return self.exclude(status="rejected").exclude(source="estimate")


class Reading(Tracked):
    """A meter's register at the end of a day.

    Its value is never edited: a correction rejects it and adds another. So the row itself says
    who entered what and when, and readings made in bulk need no history until they are reviewed.
    """

    class Status(models.TextChoices):
        ACCEPTED = "accepted", _("Accepted")
        DOUBTFUL = "doubtful", _("Waiting for review")
        REJECTED = "rejected", _("Rejected")

    class Source(models.TextChoices):
        STAFF = "staff", pgettext_lazy("source", "Office")
        ROUND = "round", pgettext_lazy("source", "Reading round")
        CUSTOMER = "customer", pgettext_lazy("source", "Customer")
        FILE = "file", pgettext_lazy("source", "File")
        REMOTE = "remote", pgettext_lazy("source", "Remote reading")
        ESTIMATE = "estimate", pgettext_lazy("source", "Estimate")

    utility_path = "meter__utility"

    meter = models.ForeignKey(
        Meter, models.PROTECT, related_name="readings", verbose_name=_("meter"), db_index=False
    )
    date = models.DateField(_("date"))
    kwh = models.DecimalField(
        _("register in kWh"),
        max_digits=15,
        decimal_places=3,
        validators=[MinValueValidator(Decimal(0))],
    )
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.ACCEPTED)
    doubts = models.CharField(max_length=100, blank=True)
    # The register passed this many kWh since the reading before, and started again at zero.
    rolled_over_at = models.DecimalField(max_digits=15, decimal_places=3, null=True, blank=True)

    original = models.CharField(_("original value"), max_length=50, blank=True)
    source = models.CharField(_("source"), max_length=10, choices=Source, default=Source.STAFF)
    origin = models.CharField(_("file and row"), max_length=120, blank=True)
    note = models.CharField(_("remark"), max_length=200, blank=True)
    entered_at = models.DateTimeField(_("entered"), default=timezone.now)
    entered_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("entered by"),
    )

    objects = ReadingQuerySet.as_manager()

    class Meta:
        ordering = ["date"]
        verbose_name = _("reading")
        verbose_name_plural = _("readings")
        indexes = [
            models.Index(fields=["meter", "date"]),
            models.Index(
                fields=["meter"], condition=Q(status="doubtful"), name="doubtful_readings"
            ),
        ]
        constraints = [
            # A real reading can still arrive for a day that was billed on an estimate.
            models.UniqueConstraint(
                fields=["meter", "date"],
                condition=Q(status="accepted") & ~Q(source="estimate"),
                name="one_accepted_reading_a_day",
            ),
            models.UniqueConstraint(
                fields=["meter", "date"],
                condition=Q(status="accepted", source="estimate"),
                name="one_estimate_a_day",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.meter} ({format_day(self.date)})"

    @property
    def is_doubtful(self) -> bool:
        return self.status == self.Status.DOUBTFUL

    @property
    def shown(self) -> str:
        return self.meter.display(self.kwh)

    @property
    def doubt_text(self) -> str:
        """Why the checks held it back, in sentences."""
        return " ".join(str(Doubt(code).label) for code in self.doubts.split())


# The billed registers with which a contract or a meter begins or ends.
AT_HANDOVER = (
    Q(date__lt=F("period__first_day"), period__first_day=F("period__contract__start"))
    | Q(date=F("period__contract__end"))
    | Q(date=F("meter__installed_on"))
    | Q(date=F("meter__removed_on"))
)


class BilledRegister(Owned):
    """A carried or estimated register that an invoice opened or closed with.

    The contract's next period must use the same, whatever is read later. It goes with the billed
    period.
    """

    utility_path = "meter__utility"

    period = models.ForeignKey(BilledPeriod, models.CASCADE, related_name="registers")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="billed_registers")
    date = models.DateField()
    kwh = models.DecimalField(max_digits=15, decimal_places=3)
    basis = models.CharField(max_length=10)
    # It was outdated before billing runs corrected such invoices. Staff may have settled the
    # difference by hand, so no run corrects it.
    is_kept = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.meter} ({format_day(self.date)})"
