from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.core.models import Tracked
from contracts.networks.models import Utility


def _account(name: Any) -> Any:
    return models.CharField(name, max_length=20)


class ChartOfAccounts(Tracked):
    """The utility's account number for each role in the journal."""

    utility = models.OneToOneField(Utility, models.CASCADE, related_name="chart", editable=False)
    receivables = _account(pgettext_lazy("account", "Receivables"))
    bank = _account(pgettext_lazy("account", "Bank"))
    cash = _account(pgettext_lazy("account", "Cash"))
    vat = _account(pgettext_lazy("account", "VAT payable"))
    advances = _account(pgettext_lazy("account", "Advances invoiced"))
    capacity = _account(pgettext_lazy("account", "Capacity price"))
    energy = _account(pgettext_lazy("account", "Energy price"))
    metering = _account(pgettext_lazy("account", "Metering price"))
    levies = _account(pgettext_lazy("account", "Levies"))
    connection_fees = _account(pgettext_lazy("account", "Connection fees"))
    flex_fees = _account(pgettext_lazy("account", "Flex fees"))
    flex_rebates = _account(pgettext_lazy("account", "Flex rebates"))
    other_revenue = _account(pgettext_lazy("account", "Surcharges and other fees"))
    reminder_fees = _account(pgettext_lazy("account", "Reminder fees"))
    interest = _account(pgettext_lazy("account", "Default interest"))
    goodwill = _account(pgettext_lazy("account", "Goodwill credits"))
    write_offs = _account(pgettext_lazy("account", "Write-offs"))
    rounding = _account(pgettext_lazy("account", "Rounding differences"))
    opening = _account(pgettext_lazy("account", "Opening balances"))

    class Meta:
        verbose_name = _("account numbers")
        verbose_name_plural = _("account numbers")

    def __str__(self) -> str:
        return str(self.utility)
