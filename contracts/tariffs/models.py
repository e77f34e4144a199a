from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from contracts.core.formats import format_day
from contracts.core.models import Tracked
from contracts.networks.models import Utility
from contracts.pricing.bands import Band, Banding
from contracts.pricing.connection_fees import FeeMethod
from contracts.pricing.inputs import PartYears
from contracts.pricing.periods import DAY
from contracts.pricing.rounding import CENT, ZERO, trimmed
from contracts.pricing.units import Component, PriceUnit
from contracts.pricing.weighting import Split

COMPONENTS = {
    Component.CAPACITY.value: _("Capacity price"),
    Component.ENERGY.value: _("Energy price"),
    Component.METERING.value: _("Metering price"),
    Component.CONNECTION.value: _("Connection fee"),
}
_BANDINGS = {
    Banding.WHOLE.value: _("The band reached prices the whole quantity"),
    Banding.GRADUATED.value: _("Graduated: each band prices its slice"),
}
_SURCHARGE_FIELDS = [
    ("operating_hours_limit", "operating_hours_surcharge"),
    ("return_temperature_days", "return_temperature_surcharge"),
]


def figure(verbose_name: Any, *, places: int = 4, optional: bool = False, **options: Any) -> Any:
    """A number that is not negative, in the unit that the tariff sheet prints."""
    options.setdefault("validators", [MinValueValidator(Decimal(0))])
    if optional:
        options.update(null=True, blank=True)
    return models.DecimalField(verbose_name, max_digits=14, decimal_places=places, **options)


def _step(verbose_name: Any, default: Decimal = CENT) -> Any:
    return figure(verbose_name, default=default, validators=[MinValueValidator(Decimal("0.0001"))])


def _setting(verbose_name: Any, choices: dict[str, Any], **options: Any) -> Any:
    """One of several ways. The first is the default."""
    default = next(iter(choices))
    return models.CharField(
        verbose_name, max_length=20, choices=choices, default=default, **options
    )


class Tariff(Tracked):
    """How heat is priced and billed. The prices themselves are dated, in price sets."""

    utility = models.ForeignKey(Utility, models.PROTECT, related_name="tariffs", editable=False)
    key = models.SlugField(_("short name"), help_text=_("Used in web addresses and commands."))
    name = models.CharField(_("name"), max_length=100)

    first_month = models.PositiveSmallIntegerField(
        _("billing year starts in"), choices=MONTHS, default=1
    )
    settlement_months = models.PositiveSmallIntegerField(
        _("settled"),
        choices={12: _("yearly"), 6: _("half-yearly"), 3: _("quarterly"), 1: _("monthly")},
        default=12,
    )
    part_years = _setting(
        _("part years by"),
        {PartYears.DAYS.value: _("days"), PartYears.MONTHS.value: _("started months")},
    )
    split = _setting(
        _("share consumption by"),
        {Split.DAYS.value: _("days"), Split.DEGREE_DAYS.value: _("degree days")},
        help_text=_("Applies where a price or the VAT rate changes and there is no reading."),
    )
    reading_tolerance_days = models.PositiveSmallIntegerField(
        _("reading tolerance in days"),
        default=14,
        help_text=_("A reading this close to the end of a period is carried to it."),
    )
    rounds_total = models.BooleanField(_("round CHF totals to 0.05"), default=True)

    capacity_unit = _setting(
        _("unit of the capacity price"),
        {
            PriceUnit.PER_KW_YEAR.value: _("per kW and year"),
            PriceUnit.PER_KW_MONTH.value: _("per kW and month"),
        },
    )
    capacity_banding = _setting(_("capacity bands"), _BANDINGS)
    capacity_step = _step(_("round the capacity price to"))
    energy_unit = _setting(
        _("unit of the energy price"),
        {
            PriceUnit.CENTS_PER_KWH.value: _("Rappen or cents per kWh"),
            PriceUnit.PER_MWH.value: _("francs or euros per MWh"),
            PriceUnit.PER_KWH.value: _("francs or euros per kWh"),
        },
    )
    energy_banding = _setting(_("energy bands"), _BANDINGS)
    energy_step = _step(_("round the energy price to"))
    metering_step = _step(_("round the metering price to"))

    connection_method = _setting(
        _("connection fee"),
        {
            FeeMethod.INDIVIDUAL.value: _("Agreed individually"),
            FeeMethod.TABLE.value: _("Table: the next higher row"),
            FeeMethod.TABLE_INTERPOLATED.value: _("Table: interpolated between rows"),
            FeeMethod.PER_KW.value: _("Per kW: the band reached prices the whole capacity"),
            FeeMethod.PER_KW_GRADUATED.value: _("Per kW: graduated"),
        },
    )
    connection_step = _step(_("round the connection fee to"), Decimal(1))
    free_metres_per_kw = figure(_("metres of pipe included per kW"), places=2, optional=True)
    price_per_metre = figure(_("price per further metre"), places=2, optional=True)

    capacity_changes = _setting(
        _("a capacity change counts"),
        {"next_year": _("from the next billing year"), "at_once": _("from its date")},
    )
    capacity_change_fee = figure(_("fee for a capacity change"), places=2, optional=True)
    allows_sealing = models.BooleanField(_("connections can be sealed"), default=False)
    offers_flex = models.BooleanField(_("offers the Flex model"), default=False)

    operating_hours_limit = models.PositiveSmallIntegerField(
        _("operating hours allowed a year"), null=True, blank=True
    )
    operating_hours_surcharge = figure(_("surcharge per kW and month"), optional=True)
    return_temperature_limit = figure(_("return temperature limit in °C"), places=1, optional=True)
    return_temperature_days = models.PositiveSmallIntegerField(
        _("days allowed over the limit"), null=True, blank=True
    )
    return_temperature_surcharge = figure(
        _("surcharge on the energy price"),
        optional=True,
        help_text=_("In the unit of the energy price."),
    )

    class Meta:
        ordering = ["name"]
        verbose_name = _("tariff")
        verbose_name_plural = _("tariffs")
        constraints = [models.UniqueConstraint(fields=["utility", "key"], name="tariff_key_once")]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        for pair in _SURCHARGE_FIELDS:
            missing = [name for name in pair if getattr(self, name) is None]
            if len(missing) == 1:
                raise ValidationError({missing[0]: _("A surcharge needs a limit and a price.")})

    def unit_of(self, component: str) -> PriceUnit:
        per_kw = self.connection_method in (FeeMethod.PER_KW, FeeMethod.PER_KW_GRADUATED)
        return {
            Component.CAPACITY: PriceUnit(self.capacity_unit),
            Component.ENERGY: PriceUnit(self.energy_unit),
            Component.METERING: PriceUnit.PER_METER_YEAR,
            Component.CONNECTION: PriceUnit.PER_KW if per_kw else PriceUnit.EACH,
        }[Component(component)]

    def step_of(self, component: str) -> Decimal:
        return trimmed(getattr(self, f"{component}_step"))

    @property
    def total_step(self) -> Decimal:
        return Decimal("0.05") if self.rounds_total and self.utility.currency == "CHF" else CENT


class PriceSet(Tracked):
    """A tariff's prices from a date on. Connection fees stay until a later set has new ones."""

    utility_path = "tariff__utility"

    tariff = models.ForeignKey(
        Tariff, models.CASCADE, related_name="price_sets", verbose_name=_("tariff")
    )
    valid_from = models.DateField(_("valid from"))
    capacity_minimum = figure(_("minimum capacity price a year"), places=2, optional=True)
    connection_minimum = figure(_("minimum connection fee"), places=2, optional=True)
    reason = models.TextField(_("source or reason"), blank=True)
    is_illustrative = models.BooleanField(_("illustrative"), default=False, editable=False)

    class Meta:
        ordering = ["valid_from"]
        verbose_name = _("price set")
        verbose_name_plural = _("price sets")
        constraints = [
            models.UniqueConstraint(fields=["tariff", "valid_from"], name="one_price_set_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.tariff} ({format_day(self.valid_from)})"

    @property
    def valid_until(self) -> date | None:
        later = self.tariff.price_sets.filter(valid_from__gt=self.valid_from).first()
        return later.valid_from - DAY if later else None

    def bands(self, component: str) -> tuple[Band, ...]:
        return tuple(price.band for price in self.prices.all() if price.component == component)


class Price(Tracked):
    """One band of one component."""

    utility_path = "price_set__tariff__utility"

    price_set = models.ForeignKey(PriceSet, models.CASCADE, related_name="prices")
    component = models.CharField(_("component"), max_length=20, choices=COMPONENTS)
    lower = figure(_("from"), places=3, optional=True)
    upper = figure(_("up to and including"), places=3, optional=True)
    charged = figure(_("charged price"))
    fixed = figure(_("plus a fixed amount"), places=2, optional=True)
    calculated = figure(_("calculated price"), optional=True)
    reason = models.CharField(_("reason for the difference"), max_length=500, blank=True)

    class Meta:
        ordering = ["component", models.F("upper").asc(nulls_last=True)]
        verbose_name = _("price")
        verbose_name_plural = _("prices")

    def __str__(self) -> str:
        return str(COMPONENTS.get(self.component, ""))

    def clean(self) -> None:
        if self.calculated is not None and self.calculated != self.charged and not self.reason:
            message = _("Give the reason why the charged price is not the calculated one.")
            raise ValidationError({"reason": message})

    @property
    def band(self) -> Band:
        return Band(
            trimmed(self.charged),
            None if self.lower is None else trimmed(self.lower),
            None if self.upper is None else trimmed(self.upper),
            self.fixed or ZERO,
        )


class Levy(Tracked):
    """A public charge per kWh that is passed on, such as a CO₂ levy."""

    utility_path = "tariff__utility"

    tariff = models.ForeignKey(
        Tariff, models.CASCADE, related_name="levies", verbose_name=_("tariff")
    )
    name = models.CharField(_("name"), max_length=100)
    valid_from = models.DateField(_("valid from"))
    valid_until = models.DateField(_("valid until"), null=True, blank=True)
    price = figure(_("price"), help_text=_("In the unit of the energy price."))
    reason = models.TextField(_("reason"))

    class Meta:
        ordering = ["valid_from", "name"]
        verbose_name = _("levy")
        verbose_name_plural = _("levies")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(valid_until__gte=models.F("valid_from"))
                | models.Q(valid_until=None),
                name="levy_ends_after_start",
                violation_error_message=_("The end is before the start."),
            )
        ]

    def __str__(self) -> str:
        return self.name
