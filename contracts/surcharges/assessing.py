"""Which surcharges a contract bears in a period."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from contracts.metering.consumption import Consumption
from contracts.pricing.inputs import Inputs, Surcharge, SurchargeKind
from contracts.pricing.periods import calendar_year
from contracts.pricing.rounding import CENT, round_to, trimmed
from contracts.supply.models import Contract
from contracts.surcharges import evidence
from contracts.surcharges.evidence import Evidence
from contracts.tariffs.models import Tariff

# With these prefetched, `surcharges_for` makes no query.
PREFETCH = evidence.PREFETCH


def looks_back_to(first_day: date) -> date:
    """From when readings are needed: the settlement in which the year before began."""
    return calendar_year(first_day.year - 2).start


def surcharge_rules(tariff: Tariff) -> dict[SurchargeKind, tuple[int, Decimal]]:
    """The limit and the price of each surcharge that the tariff has."""
    rules = {
        SurchargeKind.OPERATING_HOURS: (
            tariff.operating_hours_limit,
            tariff.operating_hours_surcharge,
        ),
        SurchargeKind.RETURN_TEMPERATURE: (
            tariff.return_temperature_days,
            tariff.return_temperature_surcharge,
        ),
    }
    return {
        kind: (limit, trimmed(price))
        for kind, (limit, price) in rules.items()
        if limit is not None and price
    }


def measure(
    known: Evidence, kind: SurchargeKind, year: int, consumption: Consumption
) -> Fraction | Decimal | None:
    if kind is SurchargeKind.OPERATING_HOURS:
        return known.hours(year, consumption)
    return known.hot_days(year)


def shown(measured: Fraction | Decimal, limit: int) -> Decimal:
    """To 0.01, but never rounded down onto the limit that it exceeds."""
    rounded = round_to(measured)
    return trimmed(rounded + CENT if rounded == limit < measured else rounded)


def surcharges_for(
    contract: Contract, consumption: Consumption, inputs: Inputs
) -> Iterator[Surcharge]:
    """`consumption` reaches back to `looks_back_to` the period's start."""
    known, period = Evidence(contract), inputs.period
    for days in period.cut([calendar_year(period.end.year).start]):
        year = days.start.year - 1
        for kind, (limit, price) in surcharge_rules(contract.tariff).items():
            if known.waiver(kind, year):
                continue
            measured = measure(known, kind, year, consumption)
            if measured is not None and measured > limit:
                yield Surcharge(kind, days, price, year, shown(measured, limit), limit)
