from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _
from djmoney.money import Money

from billing.invoices.models import Invoice
from billing.payments.models import Entry, InterestPeriod
from contracts.core.formats import format_day, format_number
from contracts.core.models import Owned, Tracked
from contracts.core.money import money_field
from contracts.documents.models import Document, Mail
from contracts.networks.models import Utility
from contracts.supply.models import Customer


def level_title(number: int) -> str:
    if number == 1:
        return gettext("Payment reminder")
    return gettext("Reminder no. %(number)d") % {"number": number}


class ReminderLevel(Tracked):
    utility = models.ForeignKey(
        Utility, models.CASCADE, related_name="reminder_levels", editable=False
    )
    number = models.PositiveSmallIntegerField(
        pgettext_lazy("reminder", "level"), validators=[MinValueValidator(1), MaxValueValidator(9)]
    )
    days_after = models.PositiveSmallIntegerField(
        _("days after the last deadline"),
        default=10,
        validators=[MinValueValidator(1), MaxValueValidator(365)],
    )
    days_to_pay = models.PositiveSmallIntegerField(
        _("days to pay"), default=10, validators=[MinValueValidator(1), MaxValueValidator(365)]
    )
    fee = models.DecimalField(
        _("reminder fee"),
        max_digits=6,
        decimal_places=2,
        default=Decimal(0),
        validators=[MinValueValidator(Decimal(0))],
    )
    text = models.TextField(
        _("own text"),
        max_length=800,
        blank=True,
        help_text=_("Replaces the standard text for customers with the utility's language."),
    )

    class Meta:
        ordering = ["number"]
        verbose_name = _("reminder level")
        verbose_name_plural = _("reminder levels")
        constraints = [
            models.UniqueConstraint(
                fields=["utility", "number"],
                name="reminder_level_once",
                violation_error_message=_("This level exists already."),
            )
        ]

    def __str__(self) -> str:
        return level_title(self.number)


class InterestRate(Tracked):
    """The yearly rate of default interest from a day on. A utility without one charges none."""

    utility = models.ForeignKey(
        Utility, models.CASCADE, related_name="interest_rates", editable=False
    )
    valid_from = models.DateField(_("valid from"))
    percent = models.DecimalField(
        _("rate in %"),
        max_digits=4,
        decimal_places=2,
        validators=[MinValueValidator(Decimal(0))],
        help_text=_("For a year of 365 days. A rate of 0 ends the interest."),
    )

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("default interest rate")
        verbose_name_plural = _("default interest rates")
        constraints = [
            models.UniqueConstraint(
                fields=["utility", "valid_from"],
                name="one_interest_rate_a_day",
                violation_error_message=_("Another rate begins on this day."),
            )
        ]

    def __str__(self) -> str:
        return f"{format_number(self.percent)} % ({format_day(self.valid_from)})"


class ReminderHoldQuerySet(models.QuerySet["ReminderHold"]):
    def in_force(self, day: date) -> "ReminderHoldQuerySet":
        return self.filter(Q(last_day=None) | Q(last_day__gte=day))


class ReminderHold(Tracked):
    """No reminders for a customer, as during a dispute or while instalments are paid."""

    utility_path = "customer__utility"

    customer = models.ForeignKey(
        Customer, models.CASCADE, related_name="reminder_holds", verbose_name=_("customer")
    )
    last_day = models.DateField(
        _("valid through"), null=True, blank=True, help_text=_("Empty: until further notice.")
    )
    reason = models.CharField(_("reason"), max_length=200)

    objects = ReminderHoldQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("reminder hold")
        verbose_name_plural = _("reminder holds")

    def __str__(self) -> str:
        return str(self.customer)

    def clean(self) -> None:
        if self.customer_id:
            self.customer.validate_not_erased()


class Reminder(Owned):
    """One level for one invoice. A proposal costs nothing; releasing it books its charges."""

    class Status(models.TextChoices):
        PROPOSED = "proposed", pgettext_lazy("reminder", "Proposed")
        RELEASED = "released", pgettext_lazy("reminder", "Released")

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="reminders", editable=False)
    invoice = models.ForeignKey(
        Invoice, models.PROTECT, related_name="reminders", verbose_name=_("invoice")
    )
    level = models.PositiveSmallIntegerField(pgettext_lazy("reminder", "level"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PROPOSED)
    # With the debts that the invoice brought forward.
    open_amount = money_field(_("open amount"))
    earlier_fees = money_field(_("earlier reminder fees"))
    fee = money_field(_("reminder fee"))
    earlier_interest = models.DecimalField(
        _("earlier default interest"), max_digits=14, decimal_places=2, default=0
    )
    interest = models.DecimalField(
        _("default interest"), max_digits=14, decimal_places=2, default=0
    )

    released_on = models.DateField(_("released on"), null=True)
    released_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("released by"),
    )
    due_on = models.DateField(_("due on"), null=True)
    fee_entry = models.OneToOneField(Entry, models.PROTECT, null=True, related_name="reminder")
    document = models.OneToOneField(Document, models.PROTECT, null=True, related_name="reminder")
    mail = models.OneToOneField(Mail, models.SET_NULL, null=True, related_name="reminder")
    printed_on = models.DateField(_("printed on"), null=True)

    objects = models.Manager()

    # The working of `interest`, while the letter is being made.
    interest_periods: Sequence[InterestPeriod] = ()

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("reminder")
        verbose_name_plural = _("reminders")
        indexes = [models.Index(fields=["utility", "status"], name="reminders_by_status")]
        constraints = [
            models.UniqueConstraint(fields=["invoice", "level"], name="one_reminder_per_level")
        ]

    def __str__(self) -> str:
        return f"{self.title} ({self.invoice.number})"

    @property
    def title(self) -> str:
        return level_title(self.level)

    @property
    def total(self) -> Money:
        interest = Money(self.earlier_interest + self.interest, self.open_amount.currency)
        return self.open_amount + self.earlier_fees + self.fee + interest
