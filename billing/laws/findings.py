"""The laws, and what a check is given and reports."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from contracts.networks.models import Utility
from contracts.supply.models import Contract, ContractQuerySet


class Law(models.IntegerChoices):
    HEAT = 1, _("Each measured kWh is billed once, to whoever had the connection then.")
    FIXED_CHARGES = 2, _("Each day of a fixed charge is charged once.")
    MONEY = 3, _("Nobody is refunded more than they paid, and every debt is asked for.")
    FLEX = 4, _("Flex rebates are granted only against a fee that was invoiced.")
    LETTERS = 5, _("Customers are told before a price changes, and before they are reminded.")
    CLOSED_PERIODS = 6, _("A closed period's reports never change.")


@dataclass(frozen=True)
class Scope:
    """A batch of one utility's customers, none of them erased, and the day of the check."""

    utility: Utility
    customer_ids: Sequence[int]
    today: date

    @property
    def contracts(self) -> ContractQuerySet:
        return Contract.objects.filter(customer__in=self.customer_ids)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A place where the books are consistent and still break a law.

    `key` names the case and its size, such as `unbilled:17:2023-12-31:6000`. An acceptance
    holds for that key, so a finding comes back if it grows. The texts name numbers, never people.
    """

    law: Law
    key: str
    # Both are None only if the finding is about the whole utility.
    customer_id: int | None
    contract: Contract | None
    # What is wrong, with its figures and days.
    text: str
    # How staff put it right, and the page on which they start.
    remedy: str
    url: str

    @property
    def label(self) -> str:
        """What tells it from all of the utility's other findings."""
        return f"{self.law.value}:{self.key}"
