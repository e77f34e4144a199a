"""The prices that follow from a proposal, as rows that are not saved yet."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from contracts.indexation.calculation import minimum_field
from contracts.indexation.workings import ComponentWorkings, Part, Workings
from contracts.pricing.periods import DAY
from contracts.pricing.units import Component
from contracts.supply.models import IndividualPrice
from contracts.tariffs.models import Price, PriceSet, Tariff
from contracts.tariffs.terms import RECURRING


def _charged(workings: ComponentWorkings | None, part: Part, old: Decimal | None) -> Decimal | None:
    """For a part that has no bands. It stays `old` where the formula leaves it alone."""
    lines = workings.lines if workings else ()
    return next((line.charged for line in lines if line.part is part), old)


def individual_amounts(
    old: IndividualPrice, workings: ComponentWorkings | None
) -> tuple[Decimal | None, Decimal | None]:
    """The price and the fixed amount."""
    return _charged(workings, Part.PRICE, old.price), _charged(workings, Part.FIXED, old.fixed)


def _prices(old: PriceSet, component: str, workings: ComponentWorkings | None) -> Iterator[Price]:
    lines = {(line.part, line.upper): line for line in workings.lines} if workings else {}
    for band in old.bands(component):
        line, fixed = lines.get((Part.PRICE, band.upper)), lines.get((Part.FIXED, band.upper))
        yield Price(
            component=component,
            lower=band.lower,
            upper=band.upper,
            charged=line.charged if line else band.price,
            calculated=line.calculated if line else None,
            reason=line.reason[:500] if line else "",
            fixed=fixed.charged if fixed else band.fixed or None,
        )


def new_prices(
    tariff: Tariff, workings: Workings, valid_from: date
) -> tuple[PriceSet, list[Price]]:
    """What has no formula carries on as it is."""
    price_set = PriceSet(tariff=tariff, valid_from=valid_from)
    moved = {part.component: part for part in workings.components}
    prices: list[Price] = []
    for component in dict.fromkeys((*RECURRING, *moved)):
        part = moved.get(component)
        last_day = (workings.reference_date if part else valid_from) - DAY
        earlier = tariff.price_sets.filter(valid_from__lte=last_day)
        if component is Component.CONNECTION:
            earlier = earlier.filter(prices__component=component)
        if (old := earlier.last()) is None or not old.bands(component):
            continue
        prices += _prices(old, component, part)
        price_set.is_illustrative |= (part or old).is_illustrative
        if field := minimum_field(component):
            setattr(price_set, field, _charged(part, Part.MINIMUM, getattr(old, field)))
    return price_set, prices
