from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.core.models import Tracked
from contracts.core.money import money_field
from contracts.networks.models import PERCENT
from contracts.supply.models.contracts import Contract
from contracts.tariffs.models import figure


class FlexStage(Tracked):
    """Percentages off both prices, until the stage's credit is used up.

    What is left of the credit is not stored. It follows from the rebates on issued invoices.
    A stage that passes on to a successor is copied, and all copies draw on the one credit, so
    the successor's share follows when an old settlement is cancelled and billed again.
    """

    utility_path = "contract__utility"

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="flex_stages")
    position = models.PositiveSmallIntegerField(_("stage"))
    years = models.PositiveSmallIntegerField(
        _("years"), validators=[MinValueValidator(1), MaxValueValidator(99)]
    )
    energy_percent = models.DecimalField(
        _("% off the energy price"), max_digits=5, decimal_places=2, validators=PERCENT
    )
    capacity_percent = models.DecimalField(
        _("% off the capacity price"), max_digits=5, decimal_places=2, validators=PERCENT
    )
    agreed_fee = figure(
        _("agreed Flex fee a year"),
        places=2,
        optional=True,
        help_text=_("Empty: the planned rebate."),
    )
    opening_credit = figure(
        _("credit left from the previous system"),
        places=2,
        optional=True,
        help_text=_("Only for a stage that was paid for before. No Flex fee is invoiced for it."),
    )
    # None if an earlier version left it open. Such a stage grants rebates, and is a finding.
    fee_invoiced_elsewhere = models.BooleanField(
        _("fee invoiced by the previous system"), null=True, default=False, editable=False
    )
    origin = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="copies"
    )
    fee_per_year = money_field(_("Flex fee a year"))
    credit = money_field(pgettext_lazy("Flex", "credit"))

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

    @property
    def pool_id(self) -> int:
        """The stage whose credit this one draws on."""
        return self.origin_id or self.pk

    @property
    def is_paid_before(self) -> bool:
        """Whether its credit came from the previous system or the previous contract."""
        return self.origin_id is not None or self.opening_credit is not None
