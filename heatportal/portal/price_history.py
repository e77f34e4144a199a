"""A contract's prices over the years, in the bands that apply to it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import gcd

from django.db.models import prefetch_related_objects

from contracts.pricing.bands import Band, Banding, slices
from contracts.pricing.errors import PricingError
from contracts.pricing.parts import Rate, parts_of
from contracts.pricing.periods import Period, in_force, month_start
from contracts.pricing.units import Component
from contracts.supply.models import Contract
from contracts.supply.terms import PREFETCH, contract_inputs
from contracts.tariffs.line_texts import band_text, quantity_unit, unit_label
from contracts.tariffs.models import COMPONENTS, Tariff
from contracts.tariffs.terms import RECURRING, TariffTerms


@dataclass(frozen=True)
class PastPrice:
    valid_from: date
    band: Band
    band_name: str
    is_illustrative: bool


@dataclass(frozen=True)
class PriceHistory:
    """One component's prices, oldest first and without VAT."""

    component: Component
    title: str
    unit: str
    prices: list[PastPrice]

    def evenly_spaced(self) -> dict[date, Decimal]:
        """By first of the month, at the longest interval that meets every change, for a chart."""
        first = self.prices[0].valid_from
        changes = {
            (p.valid_from.year - first.year) * 12 + p.valid_from.month - first.month: p.band.price
            for p in self.prices
        }
        return {
            month_start(first, months): changes[max(at for at in changes if at <= months)]
            for months in range(0, max(changes) + 1, gcd(12, *changes))
        }


def has_illustrative_prices(tariff: Tariff, day: date) -> bool:
    price_set = tariff.price_sets.filter(valid_from__lte=day).last()
    return bool(price_set and price_set.is_illustrative)


def _band_reached(rate: Rate, quantity: Fraction) -> Band | None:
    reached = slices(rate.bands, quantity, Banding.WHOLE) if rate.bands else None
    return reached[0][0] if reached else None


def _yearly_kwh(contract: Contract) -> Decimal:
    latest = contract.invoices.standing().settlements().order_by("period_end").last()
    if latest and latest.kwh is not None and latest.period.days >= 365:
        return latest.kwh
    return Decimal(contract.expected_kwh or 0)


def price_histories(contract: Contract, *, today: date) -> list[PriceHistory]:
    """Up to today or the contract's end, for its latest capacity and yearly use."""
    prefetch_related_objects([contract], *PREFETCH)
    tariff, last_day = contract.tariff, min(today, contract.end or today)
    terms, price_sets = TariffTerms.load(tariff), list(tariff.price_sets.all())
    quantities = {
        Component.CAPACITY: Fraction(contract.capacity_on(last_day)),
        Component.ENERGY: Fraction(_yearly_kwh(contract)) / terms.rules.energy_unit.kwh_per_unit,
        Component.METERING: Fraction(1),
    }
    histories = [
        PriceHistory(
            c, str(COMPONENTS[c]), unit_label(tariff.unit_of(c), tariff.utility.currency), []
        )
        for c in RECURRING
    ]
    changes = {row.valid_from for row in price_sets}
    changes |= {row.valid_from for row in contract.individual_prices.all()}
    for day in sorted(day for day in changes if day <= last_day):
        try:
            [part] = parts_of(contract_inputs(contract, terms, Period(day, day)))
        except PricingError:
            continue
        is_illustrative = bool(
            (price_set := in_force(price_sets, day)) and price_set.is_illustrative
        )
        for history in histories:
            rate = getattr(part, history.component)
            if band := _band_reached(rate, quantities[history.component]):
                name = band_text(
                    band.lower, band.upper, quantity_unit(tariff.unit_of(history.component))
                )
                history.prices.append(PastPrice(day, band, name, is_illustrative))
    return [history for history in histories if history.prices]
