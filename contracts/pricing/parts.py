"""Cutting a period wherever a price or the VAT rate changes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from contracts.pricing.bands import Band
from contracts.pricing.errors import MissingPrice, MissingVatRate
from contracts.pricing.inputs import DatedRate, Inputs, Levy, Surcharge
from contracts.pricing.periods import DAY, Period, in_force
from contracts.pricing.units import Component


@dataclass(frozen=True, slots=True)
class Rate:
    """One component's bands, from the tariff or agreed for the contract."""

    bands: tuple[Band, ...]
    valid_from: date = field(compare=False)
    agreed: bool = False


@dataclass(frozen=True, slots=True)
class Part:
    """Days with the same prices and VAT. Parts compare equal when only their days differ."""

    period: Period = field(compare=False)
    capacity: Rate
    energy: Rate
    metering: Rate
    capacity_minimum: Decimal | None
    vat_percent: Decimal | None
    levies: tuple[Levy, ...]
    surcharges: tuple[Surcharge, ...]


def vat_on(rates: Sequence[DatedRate] | None, day: date) -> Decimal | None:
    if rates is None:
        return None
    if (rate := in_force(rates, day)) is None:
        raise MissingVatRate(day)
    return rate.value


def _part(inputs: Inputs, period: Period) -> Part:
    day = period.start
    if (prices := in_force(inputs.prices, day)) is None:
        raise MissingPrice(day)

    def rate(component: Component) -> Rate:
        agreed = in_force([p for p in inputs.agreed_prices if p.component is component], day)
        if agreed and agreed.price is not None:
            return Rate((Band(agreed.price, fixed=agreed.fixed),), agreed.valid_from, agreed=True)
        if component in inputs.rules.components and not prices.bands(component):
            raise MissingPrice(day, component)
        return Rate(prices.bands(component), prices.valid_from)

    return Part(
        period,
        rate(Component.CAPACITY),
        rate(Component.ENERGY),
        rate(Component.METERING),
        prices.capacity_minimum,
        vat_on(inputs.vat_rates, day),
        tuple(levy for levy in inputs.levies if day in levy.period),
        tuple(surcharge for surcharge in inputs.surcharges if day in surcharge.period),
    )


def parts_of(inputs: Inputs) -> list[Part]:
    """The parts of the period. They do not depend on the usage."""
    extras = [levy.period for levy in inputs.levies] + [s.period for s in inputs.surcharges]
    changes = [
        *(prices.valid_from for prices in inputs.prices),
        *(price.valid_from for price in inputs.agreed_prices),
        *(rate.valid_from for rate in inputs.vat_rates or ()),
        *(extra.start for extra in extras),
        *(extra.end + DAY for extra in extras),
    ]
    parts: list[Part] = []
    for period in inputs.period.cut(changes):
        part = _part(inputs, period)
        if parts and parts[-1] == part:
            parts[-1] = replace(parts[-1], period=Period(parts[-1].period.start, period.end))
        else:
            parts.append(part)
    return parts
