from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.invoices.models import Invoice
from contracts.core.formats import format_period
from contracts.core.models import Owned, Tracked
from contracts.networks.models import Utility
from contracts.supply.models import Contract
from contracts.tariffs.models import Tariff, figure


class Hold(Owned):
    """Why the last run could not bill a contract. The next run that can, removes it."""

    class Cause(models.TextChoices):
        READING = "reading", _("Reading")
        PRICE = "price", _("Price")
        ADJUSTMENT = "adjustment", _("Price adjustment")
        CUSTOMER = "customer", _("Customer")
        OTHER = "other", _("Other")

    utility_path = "contract__utility"

    contract = models.OneToOneField(
        Contract, models.CASCADE, related_name="hold", verbose_name=_("contract")
    )
    period_start = models.DateField(_("from"), null=True)
    period_end = models.DateField(_("to"), null=True)
    cause = models.CharField(_("cause"), max_length=20, choices=Cause)
    reason = models.TextField(_("reason"))

    class Meta:
        ordering = ["contract_id"]
        verbose_name = _("held contract")
        verbose_name_plural = _("held contracts")

    def __str__(self) -> str:
        return self.reason


class Review(Owned):
    """A drafted settlement beside last year's. It is stored so that the database can sort by it."""

    class Remark(models.TextChoices):
        STALE = "stale", _("Out of date")
        REPLACES = "replaces", _("Cancels and replaces an estimated invoice")
        SEALED = "sealed", _("Heat used under seal")
        NO_USE = "no_use", _("No consumption")
        OUTLIER = "outlier", _("Far from last year")
        ESTIMATED = "estimated", _("Estimated reading")
        FIRST = "first", _("Nothing to compare")
        OTHER_DAYS = "other_days", _("Last year's period differs")

    invoice = models.OneToOneField(Invoice, models.CASCADE, primary_key=True, related_name="review")
    utility = models.ForeignKey(Utility, models.CASCADE, related_name="reviews", db_index=False)
    amount_before = models.DecimalField(
        _("costs last year"), max_digits=14, decimal_places=2, null=True
    )
    kwh_before = models.DecimalField(
        _("last year's kWh"), max_digits=15, decimal_places=3, null=True
    )
    change = models.SmallIntegerField(_("change in %"), null=True)
    remark = models.CharField(_("remark"), max_length=10, choices=Remark, blank=True)
    rank = models.PositiveSmallIntegerField()

    class Meta:
        ordering = ["-rank", "invoice_id"]
        verbose_name = _("drafted settlement")
        verbose_name_plural = _("drafted settlements")
        indexes = [models.Index(fields=["utility", "-rank", "invoice"], name="outliers_first")]

    def __str__(self) -> str:
        return str(self.invoice.contract)

    @property
    def signed_change(self) -> str:
        return "" if self.change is None else f"{self.change:+d}\N{NO-BREAK SPACE}%"


class Rhythm(models.IntegerChoices):
    """The months that one advance is for."""

    NONE = 0, _("no advances")
    MONTHLY = 1, _("monthly")
    QUARTERLY = 3, _("quarterly")
    HALF_YEARLY = 6, _("half-yearly")


class AdvanceRule(Tracked):
    """The default advances of a tariff, or without one of the whole utility."""

    utility = models.ForeignKey(
        Utility, models.CASCADE, related_name="advance_rules", editable=False
    )
    tariff = models.OneToOneField(
        Tariff,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="advance_rule",
        verbose_name=_("tariff"),
        help_text=_("Empty: all tariffs without a rule of their own."),
    )
    months = models.PositiveSmallIntegerField(
        _("advances"), choices=Rhythm, default=Rhythm.QUARTERLY
    )
    starts_on = models.DateField(
        _("advances from"), help_text=_("No advance is invoiced for earlier days.")
    )
    customers_may_change = models.BooleanField(_("customers may change the amount"), default=True)
    lowest_percent = models.PositiveSmallIntegerField(
        _("at least, in % of the proposal"), default=80, validators=[MaxValueValidator(100)]
    )
    highest_percent = models.PositiveSmallIntegerField(
        _("at most, in % of the proposal"),
        default=200,
        validators=[MinValueValidator(100), MaxValueValidator(1000)],
    )

    class Meta:
        ordering = ["pk"]
        verbose_name = _("advance rule")
        verbose_name_plural = _("advance rules")
        constraints = [
            models.UniqueConstraint(
                fields=["utility"],
                condition=Q(tariff=None),
                name="one_general_advance_rule",
                violation_error_message=_("There is already a rule for all tariffs."),
            )
        ]

    def __str__(self) -> str:
        return str(self.tariff or _("All tariffs"))


class AdvancePlan(Tracked):
    """Where a contract's advances differ from the rule. What is empty follows the rule."""

    utility_path = "contract__utility"

    contract = models.OneToOneField(
        Contract, models.CASCADE, related_name="advance_plan", verbose_name=_("contract")
    )
    months = models.PositiveSmallIntegerField(_("advances"), choices=Rhythm, null=True, blank=True)
    starts_on = models.DateField(_("advances from"), null=True, blank=True)
    # By the year, so that it keeps its meaning when the rhythm changes.
    yearly_amount = figure(
        _("amount a year"), places=2, optional=True, validators=[MinValueValidator(Decimal(1))]
    )
    set_by_customer = models.BooleanField(_("chosen by the customer"), default=False)

    class Meta:
        ordering = ["contract_id"]
        verbose_name = _("advance plan")
        verbose_name_plural = _("advance plans")
        constraints = [
            models.CheckConstraint(
                condition=Q(months=None) | Q(months=0) | Q(starts_on__isnull=False),
                name="own_rhythm_has_a_start",
            )
        ]

    def __str__(self) -> str:
        return str(self.contract)


class AdvancedPeriod(Owned):
    """Days that have had their advance. A cancelled one keeps them, so it is not sent again."""

    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.PROTECT, related_name="advanced_periods")
    invoice = models.OneToOneField(Invoice, models.PROTECT, related_name="advanced_period")
    first_day = models.DateField()
    last_day = models.DateField()

    class Meta:
        ordering = ["first_day"]

    def __str__(self) -> str:
        return format_period(self.first_day, self.last_day)
