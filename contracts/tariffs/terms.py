"""A stored tariff as the plain values that `contracts.pricing` calculates with."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day, format_number
from contracts.networks.models import Utility
from contracts.networks.vat import charged_rates
from contracts.pricing import inputs
from contracts.pricing.bands import Banding
from contracts.pricing.connection_fees import FeeMethod, FeeSchedule
from contracts.pricing.errors import MissingPrice, MissingVatRate, OutsideBands
from contracts.pricing.inputs import DatedRate, DatedValue, Inputs, PartYears, PriceList, Rules
from contracts.pricing.periods import Period, in_force, in_force_during
from contracts.pricing.rounding import trimmed
from contracts.pricing.units import Component, PriceUnit
from contracts.pricing.weighting import Split, Weighting
from contracts.tariffs.models import COMPONENTS, PriceSet, Tariff

RECURRING = (Component.CAPACITY, Component.ENERGY, Component.METERING)


class NoPrice(Refusal):
    """The tariff or the VAT rates lack what a calculation needs."""


@contextmanager
def pricing_refusals(tariff: Tariff) -> Iterator[None]:
    """Turn the arithmetic's errors into refusals that name what is missing."""
    try:
        yield
    except MissingPrice as error:
        names = {**COMPONENTS, "distance": _("Further metres of pipe")}
        message = (
            _("%(component)s: the tariff “%(tariff)s” has no price for %(day)s.")
            if error.component
            else _("The tariff “%(tariff)s” has no prices for %(day)s.")
        )
        component = names.get(error.component or "")
        facts = {"component": component, "tariff": tariff, "day": format_day(error.day)}
        raise NoPrice(message % facts) from error
    except MissingVatRate as error:
        message = _("There is no VAT rate for %(day)s.")
        raise NoPrice(message % {"day": format_day(error.day)}) from error
    except OutsideBands as error:
        unit = "kW" if error.component == Component.CAPACITY else "kWh"
        message = _(
            "%(quantity)s is outside all bands of the tariff “%(tariff)s”. "
            "The contract needs an individual price."
        )
        quantity = f"{format_number(error.quantity)} {unit}"
        raise NoPrice(message % {"quantity": quantity, "tariff": tariff}) from error


def vat_rates(utility: Utility) -> tuple[DatedRate, ...] | None:
    return charged_rates(utility)


def price_list(price_set: PriceSet) -> PriceList:
    capacity, energy, metering = map(price_set.bands, RECURRING)
    return PriceList(price_set.valid_from, capacity, energy, metering, price_set.capacity_minimum)


@dataclass(frozen=True)
class TariffTerms:
    """Loaded once, then asked for any number of contracts and periods without a query."""

    tariff: Tariff
    rules: Rules
    prices: tuple[PriceList, ...]
    vat_rates: tuple[DatedRate, ...] | None
    levies: tuple[inputs.Levy, ...]

    @classmethod
    def load(cls, tariff: Tariff) -> "TariffTerms":
        price_sets = list(PriceSet.objects.filter(tariff=tariff))
        prefetch_related_objects(price_sets, "prices")
        prices = tuple(map(price_list, price_sets))
        rules = Rules(
            first_month=tariff.first_month,
            part_years=PartYears(tariff.part_years),
            weighting=Weighting(Split(tariff.split)),
            capacity_unit=PriceUnit(tariff.capacity_unit),
            capacity_banding=Banding(tariff.capacity_banding),
            energy_unit=PriceUnit(tariff.energy_unit),
            energy_banding=Banding(tariff.energy_banding),
            total_step=tariff.total_step,
        )
        levies = tuple(
            inputs.Levy(
                levy.name,
                Period(levy.valid_from, levy.valid_until or date.max),
                trimmed(levy.price),
            )
            for levy in tariff.levies.all()
        )
        return cls(tariff, rules, prices, vat_rates(tariff.utility), levies)

    def _components(self, until: date) -> tuple[Component, ...]:
        """Once a component has had a price, its absence is a mistake. To end it, charge zero."""
        earlier = [prices for prices in self.prices if prices.valid_from <= until]
        return tuple(
            component
            for component in RECURRING
            if component is Component.ENERGY or any(prices.bands(component) for prices in earlier)
        )

    def inputs(self, period: Period, kw: Decimal) -> Inputs:
        """The tariff's share of a calculation, for one meter and no usage."""
        return Inputs(
            period=period,
            rules=replace(self.rules, components=self._components(period.start)),
            prices=in_force_during(self.prices, period),
            vat_rates=None if self.vat_rates is None else in_force_during(self.vat_rates, period),
            capacity_kw=(DatedValue(period.start, trimmed(kw)),),
            meter_counts=(DatedValue(period.start, Decimal(1)),),
            levies=tuple(
                replace(levy, period=days)
                for levy in self.levies
                if (days := levy.period.overlap(period))
            ),
        )


def fee_schedule(tariff: Tariff, on: date) -> FeeSchedule:
    with_fees = tariff.price_sets.filter(prices__component=Component.CONNECTION).distinct()
    price_set = in_force(list(with_fees), on)
    return FeeSchedule(
        FeeMethod(tariff.connection_method),
        price_set.bands(Component.CONNECTION) if price_set else (),
        price_set.connection_minimum if price_set else None,
        tariff.free_metres_per_kw,
        tariff.price_per_metre,
    )
