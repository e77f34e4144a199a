"""A contract's prices over the years, in the bands that apply to it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import gcd

from django.db.models import prefetch_related_objects

from contracts.indexation.workings import percent_change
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
from heatportal.portal.price_origins import Origin, Origins

CHANGES_EXPLAINED = 5


@dataclass(frozen=True)
class PastPrice:
    valid_from: date
    band: Band
    band_name: str
    is_illustrative: bool
    rate: Rate
    before: Band | None

    @property
    def has_changed(self) -> bool:
        old, new = self.before, self.band
        return old is not None and (old.price, old.fixed) != (new.price, new.fixed)

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.before.price, self.band.price) if self.before else None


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


def price_histories(
    contract: Contract, *, today: date, announced: Collection[date] = ()
) -> list[PriceHistory]:
    """For the contract's latest capacity and yearly use. Of later days, only those `announced`."""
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
    coming = {day for day in announced if day <= (contract.end or day)}
    for day in sorted(day for day in changes if day <= last_day or day in coming):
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
                before = history.prices[-1].band if history.prices else None
                history.prices.append(PastPrice(day, band, name, is_illustrative, rate, before))
    return [history for history in histories if history.prices]


@dataclass(frozen=True)
class PriceChange:
    history: PriceHistory
    price: PastPrice
    origin: Origin


def latest_changes(
    contract: Contract, histories: Iterable[PriceHistory]
) -> dict[date, list[PriceChange]]:
    """By day, the newest first."""
    changed = [(h, price) for h in histories for price in h.prices if price.has_changed]
    days = sorted({price.valid_from for _history, price in changed}, reverse=True)
    changes: dict[date, list[PriceChange]] = {day: [] for day in days[:CHANGES_EXPLAINED]}
    origins = Origins(contract)
    for history, price in changed:
        if price.valid_from in changes:
            origin = origins.of(
                history.component,
                price.band.price,
                valid_from=price.rate.valid_from,
                upper=price.band.upper,
                agreed=price.rate.agreed,
            )
            changes[price.valid_from].append(PriceChange(history, price, origin))
    return changes
