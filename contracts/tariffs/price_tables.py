"""A price set as rows of text."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from contracts.pricing.units import Component, PriceUnit
from contracts.tariffs.band_checks import band_unit
from contracts.tariffs.line_texts import band_text, price_text
from contracts.tariffs.models import Price, PriceSet, Tariff
from contracts.tariffs.terms import RECURRING


@dataclass(frozen=True)
class PriceRow:
    band: str
    price: str


def fixed_unit(tariff: Tariff, component: str) -> PriceUnit:
    """What a band's fixed amount is per."""
    if component == Component.CONNECTION:
        return PriceUnit.EACH
    monthly = tariff.unit_of(component) is PriceUnit.PER_KW_MONTH
    return PriceUnit.PER_MONTH if monthly else PriceUnit.PER_YEAR


def price_row(tariff: Tariff, price: Price) -> PriceRow:
    band, component, currency = price.band, price.component, tariff.utility.currency
    text = price_text(band.price, tariff.unit_of(component), currency)
    if band.fixed:
        text = f"{price_text(band.fixed, fixed_unit(tariff, component), currency)} + {text}"
    return PriceRow(band_text(band.lower, band.upper, band_unit(tariff, component)), text)


def price_history(tariff: Tariff, price_sets: Iterable[PriceSet]) -> list[dict[str, Any]]:
    """Each price set with the rows of its capacity, energy and metering price."""
    return [
        {
            "price_set": price_set,
            "components": [
                [price_row(tariff, p) for p in price_set.prices.all() if p.component == component]
                for component in RECURRING
            ],
        }
        for price_set in price_sets
    ]
