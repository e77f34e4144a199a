"""What was proposed and decided for a reference date."""

from datetime import date
from functools import cached_property

from django.apps import apps
from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.core.formats import format_day
from contracts.core.models import Owned
from contracts.core.snapshots import from_json
from contracts.indexation.workings import ComponentWorkings, Outcome, PriceChange, Workings
from contracts.pricing.formulas.series import Gap
from contracts.pricing.units import Component
from contracts.supply.models import Contract, IndividualPrice
from contracts.tariffs.models import PriceSet, Tariff


class AdjustmentQuerySet(models.QuerySet["Adjustment"]):
    def by_formula(self) -> "AdjustmentQuerySet":
        return self.filter(kind=Adjustment.Kind.FORMULA)

    def by_hand(self) -> "AdjustmentQuerySet":
        """The changes that staff entered, and that still hold."""
        return self.exclude(kind=Adjustment.Kind.FORMULA).exclude(decided_on=None)

    def open(self) -> "AdjustmentQuerySet":
        """Those that wait. A price set typed for the reference date settles the matter."""
        typed = PriceSet.objects.filter(
            tariff=models.OuterRef("tariff"), valid_from=models.OuterRef("reference_date")
        )
        undecided = self.by_formula().filter(decided_on=None, tariff__clause__isnull=False)
        return undecided.filter(~models.Exists(typed))

    def decided(self) -> "AdjustmentQuerySet":
        """The reference dates that are approved or waived."""
        return self.by_formula().exclude(decided_on=None)

    def owing_notices(self) -> "AdjustmentQuerySet":
        notices = apps.get_model("indexation", "Notice").objects.unsent()
        return self.filter(models.Exists(notices.filter(adjustment=models.OuterRef("pk"))))


class Adjustment(Owned):
    """A tariff's prices for one reference date. Once decided, it keeps the values it used.

    A change that staff enter by hand is kept as an adjustment too, approved at once.
    """

    class Kind(models.TextChoices):
        FORMULA = "formula", _("By the formula")
        MANUAL = "manual", _("Entered by hand")
        INDIVIDUAL = "individual", _("Individually agreed price")

    class Status(models.TextChoices):
        BLOCKED = "blocked", _("Cannot be calculated yet")
        PROPOSED = "proposed", _("To decide")
        APPROVED = "approved", _("Approved")
        WAIVED = "waived", _("Waived")
        WITHDRAWN = "withdrawn", _("Replaced or removed")

    utility_path = "tariff__utility"

    tariff = models.ForeignKey(
        Tariff, models.CASCADE, related_name="adjustments", verbose_name=_("tariff")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.FORMULA)
    # Only for a change of an individual price.
    contract = models.ForeignKey(
        Contract, models.CASCADE, null=True, related_name="adjustments", verbose_name=_("contract")
    )
    reference_date = models.DateField(_("reference date"))
    status = models.CharField(_("status"), max_length=10, choices=Status)
    needed_by = models.DateField(_("to decide by"))
    calculation = models.JSONField(null=True)
    entered_changes = models.JSONField(default=list)
    obstacle = models.TextField(_("obstacle"), blank=True)
    missing = models.JSONField(default=list)
    # What staff have been told of, so that each thing is said once.
    reported = models.JSONField(default=list)
    # A waiver of days that are billed already has none, nor a date whose prices staff typed.
    price_set = models.OneToOneField(
        PriceSet, models.RESTRICT, null=True, related_name="adjustment"
    )
    decided_on = models.DateField(_("decided on"), null=True)
    decided_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("decided by"),
    )
    reason = models.TextField(_("reason"), blank=True)
    statutory_basis = models.CharField(_("statutory basis"), max_length=200, blank=True)
    written_calculation = models.TextField(_("written calculation"), blank=True)
    # Then it is not approved automatically again.
    was_taken_back = models.BooleanField(default=False)

    objects = AdjustmentQuerySet.as_manager()

    class Meta:
        ordering = ["-reference_date", "tariff"]
        verbose_name = _("price adjustment")
        verbose_name_plural = _("price adjustments")
        constraints = [
            models.UniqueConstraint(
                fields=["tariff", "reference_date"],
                condition=models.Q(kind="formula"),
                name="one_adjustment_a_reference_date",
            )
        ]

    def __str__(self) -> str:
        return f"{self.contract or self.tariff} ({format_day(self.reference_date)})"

    @property
    def valid_from(self) -> date:
        """Later than the reference date where the notice was late."""
        return self.price_set.valid_from if self.price_set else self.reference_date

    @property
    def follows_typed_prices(self) -> bool:
        """Whether it only moves indexed individual prices, since staff typed the tariff's."""
        is_approved = (self.kind, self.status) == (self.Kind.FORMULA, self.Status.APPROVED)
        return is_approved and self.price_set_id is None

    @property
    def workings(self) -> Workings | None:
        return from_json(Workings, self.calculation) if self.calculation else None

    @property
    def changes(self) -> list[PriceChange]:
        """What staff entered by hand."""
        return [from_json(PriceChange, change) for change in self.entered_changes]

    @cached_property
    def outcomes(self) -> set[Outcome]:
        """The prices that a decided adjustment's letters announce."""
        components = workings.components if (workings := self.workings) else ()
        lines = ((part.component, line) for part in components for line in part.lines)
        decided: set[Outcome] = {(c, line.part, line.upper, line.charged) for c, line in lines}
        return decided | {change.outcome for change in self.changes}

    @cached_property
    def moved_components(self) -> list[Component]:
        """Those whose index values had moved when a formula's adjustment was decided."""
        components = workings.components if (workings := self.workings) else ()
        return [c.component for c in components if any(any(line.shares) for line in c.lines)]

    @property
    def changes_prices(self) -> bool:
        lines = workings.lines if (workings := self.workings) else []
        return bool(self.entered_changes) or any(line.charged != line.old for line in lines)

    @property
    def gaps(self) -> list[Gap]:
        return [from_json(Gap, gap) for gap in self.missing]


class IndexedPrice(Owned):
    """Marks an individual price as the formula's work, and keeps its calculation."""

    utility_path = "adjustment__tariff__utility"

    adjustment = models.ForeignKey(Adjustment, models.CASCADE, related_name="indexed_prices")
    price = models.OneToOneField(IndividualPrice, models.CASCADE, related_name="indexing")
    calculation = models.JSONField()

    def __str__(self) -> str:
        return str(self.price)

    @property
    def workings(self) -> ComponentWorkings:
        return from_json(ComponentWorkings, self.calculation)
