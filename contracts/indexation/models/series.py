"""Index series and their values."""

from contextlib import suppress
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from contracts.core.models import Tracked
from contracts.indexation.texts import period_text
from contracts.networks.models import Utility
from contracts.pricing.formulas.windows import MONTH, QUARTER, YEAR, IndexPeriod
from contracts.tariffs.models import figure

PLACES = 6
MONTHS_OF = {"monthly": MONTH, "quarterly": QUARTER, "annual": YEAR}


def positive(verbose_name: Any, **options: Any) -> Any:
    above_zero = MinValueValidator(Decimal(1).scaleb(-PLACES))
    return figure(verbose_name, places=PLACES, validators=[above_zero], **options)


class IndexSeries(Tracked):
    class Frequency(models.TextChoices):
        MONTHLY = "monthly", _("monthly")
        QUARTERLY = "quarterly", _("quarterly")
        ANNUAL = "annual", _("yearly")

    utility = models.ForeignKey(
        Utility, models.CASCADE, related_name="index_series", editable=False
    )
    key = models.SlugField(
        _("short name"), help_text=_("Imports and tariff files find the series by it.")
    )
    name = models.CharField(_("name"), max_length=150)
    frequency = models.CharField(
        _("frequency"), max_length=10, choices=Frequency, default=Frequency.MONTHLY.value
    )
    base = models.CharField(
        _("index base"), max_length=60, blank=True, help_text=_("Such as “December 2020 = 100”.")
    )
    unit = models.CharField(
        _("unit"), max_length=30, blank=True, help_text=_("Empty for index points.")
    )
    source = models.CharField(_("source"), max_length=200, blank=True)
    successor = models.ForeignKey(
        "self",
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("continued in"),
    )
    successor_from = models.DateField(_("continued from"), null=True, blank=True)
    link_factor = positive(
        _("link factor"),
        optional=True,
        help_text=_("The successor's values are multiplied by it."),
    )

    class Meta:
        ordering = ["name", "base"]
        verbose_name = _("index series")
        verbose_name_plural = pgettext_lazy("plural", "index series")
        constraints = [models.UniqueConstraint(fields=["utility", "key"], name="series_key_once")]

    def __str__(self) -> str:
        return f"{self.name} ({self.base})" if self.base else self.name

    @property
    def months(self) -> int:
        return MONTHS_OF[self.frequency]

    def misfit(self, period: str) -> str | None:
        """Why the series cannot hold a value for this period. Any series can for a year."""
        if IndexPeriod.from_code(period).months in (self.months, YEAR):
            return None
        message = _("“%(series)s” is %(frequency)s, so it has no value for %(period)s.")
        frequency = self.get_frequency_display()
        return message % {"series": self, "frequency": frequency, "period": period_text(period)}

    def ingredients(self) -> list["IndexSeries"]:
        """The series that this one takes values from directly."""
        parts = [entry.part for entry in self.mix.all()] if self.pk else []
        return [self.successor, *parts] if self.successor else parts

    def draws_on(self, other: "IndexSeries") -> bool:
        return self == other or any(series.draws_on(other) for series in self.ingredients())

    def clean(self) -> None:
        link = (self.successor, self.successor_from, self.link_factor)
        if any(link) and not all(link):
            raise ValidationError(_("A successor needs the series, a date and a link factor."))
        if self.successor_from and self.successor_from.day != 1:
            raise ValidationError({"successor_from": _("Choose the first day of a month.")})
        if self.successor and self.successor.draws_on(self):
            raise ValidationError({"successor": _("A series cannot be built on itself.")})


class MixPart(Tracked):
    """One ingredient of a series that is a weighted mix of others."""

    utility_path = "series__utility"

    series = models.ForeignKey(IndexSeries, models.CASCADE, related_name="mix")
    part = models.ForeignKey(
        IndexSeries, models.RESTRICT, related_name="+", verbose_name=_("index series")
    )
    percent = positive(_("weight in %"))
    base_value = positive(
        _("value that counts as 100"),
        optional=True,
        help_text=_("Empty where the part has the same base as the mix."),
    )

    class Meta:
        ordering = ["-percent", "pk"]
        verbose_name = _("part of the mix")
        verbose_name_plural = _("parts of the mix")
        constraints = [models.UniqueConstraint(fields=["series", "part"], name="mix_part_once")]

    def __str__(self) -> str:
        return str(self.part)

    def clean(self) -> None:
        if self.part_id and self.series_id and self.part.draws_on(self.series):
            raise ValidationError({"part": _("A series cannot be built on itself.")})


def validate_period(code: str) -> None:
    try:
        IndexPeriod.from_code(code)
    except ValueError:
        raise ValidationError(_("Enter a period like 2026-06, 2026-Q2 or 2026.")) from None


class IndexValue(Tracked):
    utility_path = "series__utility"

    series = models.ForeignKey(
        IndexSeries, models.CASCADE, related_name="index_values", verbose_name=_("index series")
    )
    period = models.CharField(
        _("period"),
        max_length=7,
        validators=[validate_period],
        help_text=_("A month, a quarter or a year: 2026-06, 2026-Q2 or 2026."),
    )
    value = figure(_("value"), places=PLACES)
    is_provisional = models.BooleanField(_("provisional"), default=False)
    source = models.CharField(
        _("source"), max_length=200, blank=True, help_text=_("If it is not that of the series.")
    )
    is_second_hand = models.BooleanField(_("from a secondary source"), default=False)
    is_illustrative = models.BooleanField(_("illustrative"), default=False, editable=False)

    class Meta:
        ordering = ["series", "-period"]
        verbose_name = _("index value")
        verbose_name_plural = _("index values")
        constraints = [
            models.UniqueConstraint(
                fields=["series", "period"],
                name="one_index_value_a_period",
                violation_error_message=_("The series has a value for this period already."),
            )
        ]

    def __str__(self) -> str:
        return f"{self.series}, {period_text(self.period)}"

    def clean(self) -> None:
        with suppress(ValueError):  # the field's own validator names a malformed period
            if self.series_id and (misfit := self.series.misfit(self.period)):
                raise ValidationError({"period": misfit})
