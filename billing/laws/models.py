"""Findings follow from the books and are not stored. What staff decide about them is."""

from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from billing.laws.findings import Law
from contracts.core.models import Owned
from contracts.networks.models import Utility
from contracts.supply.models import Contract, Customer


class Acceptance(Owned):
    """Staff's decision to leave a finding as it is, with the text that they saw."""

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="acceptances", db_index=False)
    customer = models.ForeignKey(Customer, models.CASCADE, null=True, related_name="acceptances")
    contract = models.ForeignKey(
        Contract, models.CASCADE, null=True, related_name="acceptances", verbose_name=_("contract")
    )
    law = models.PositiveSmallIntegerField(_("law"), choices=Law)
    key = models.CharField(max_length=200)
    text = models.TextField(_("finding"))
    reason = models.CharField(_("reason"), max_length=200)
    accepted_on = models.DateField(_("accepted on"))
    accepted_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        null=True,
        related_name="+",
        verbose_name=_("accepted by"),
    )

    class Meta:
        ordering = ["-pk"]
        verbose_name = _("accepted finding")
        verbose_name_plural = _("accepted findings")
        constraints = [
            models.UniqueConstraint(fields=["utility", "law", "key"], name="finding_accepted_once")
        ]

    def __str__(self) -> str:
        return self.text


class Flag(Owned):
    """A customer for whom the last full check had a finding, or without one the utility itself.

    A large utility's pages check only what is flagged.
    """

    utility = models.ForeignKey(Utility, models.CASCADE, related_name="flags")
    customer = models.OneToOneField(Customer, models.CASCADE, null=True, related_name="flag")

    def __str__(self) -> str:
        return str(self.customer or self.utility)
