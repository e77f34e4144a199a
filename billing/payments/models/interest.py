"""The working behind a charge of default interest."""

from decimal import Decimal
from fractions import Fraction

from django.db import models

from billing.payments.models.ledger import Entry
from contracts.core.models import Owned
from contracts.pricing.periods import Period
from contracts.pricing.rounding import percent_of, round_to

DAYS_A_YEAR = 365


class InterestPeriod(Owned):
    """Days on which one amount was overdue at one rate. They are never charged again."""

    utility_path = "entry__utility"

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="interest_periods")
    first_day = models.DateField()
    last_day = models.DateField()
    overdue = models.DecimalField(max_digits=14, decimal_places=2)
    percent = models.DecimalField(max_digits=4, decimal_places=2)

    objects = models.Manager()

    class Meta:
        ordering = ["first_day"]

    def __str__(self) -> str:
        return f"{self.entry}: {self.first_day} – {self.last_day}"

    @property
    def period(self) -> Period:
        return Period(self.first_day, self.last_day)

    @property
    def interest(self) -> Decimal:
        years = Fraction(self.period.days, DAYS_A_YEAR)
        return round_to(percent_of(self.overdue, self.percent) * years)
