"""Which surcharges a contract bears in a period."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from contracts.metering.consumption import Consumption
from contracts.pricing.inputs import Inputs, Surcharge, SurchargeKind
from contracts.pricing.periods import Period, calendar_year
from contracts.pricing.rounding import round_to, trimmed
from contracts.supply.models import Contract

# With these prefetched, `surcharges_for` makes no query.
PREFETCH = ("operating_years",)


def _operating_hours(
    contract: Contract, consumption: Consumption, inputs: Inputs, year: int
) -> Fraction | None:
    days = calendar_year(year)
    if contract.billing_starts is None or contract.billing_starts > days.end:
        return None
    usage = consumption.usage(
        Period(max(days.start, contract.billing_starts), days.end),
        weighting=inputs.rules.weighting,
        tolerance_days=contract.tariff.reading_tolerance_days,
    )
    return Fraction(sum(span.kwh for span in usage)) / Fraction(contract.capacity_on(days.end))


def surcharges_for(
    contract: Contract, consumption: Consumption, inputs: Inputs
) -> Iterator[Surcharge]:
    """`consumption` reaches back to the start of the calendar year before the period."""
    tariff, period = contract.tariff, inputs.period
    hot_days = {row.year: row.hot_days for row in contract.operating_years.all()}
    for days in period.cut([calendar_year(period.end.year).start]):
        year = days.start.year - 1
        limit, price = tariff.operating_hours_limit, tariff.operating_hours_surcharge
        if limit is not None and price:
            hours = _operating_hours(contract, consumption, inputs, year)
            if hours is not None and hours > limit:
                kind, shown = SurchargeKind.OPERATING_HOURS, trimmed(round_to(hours))
                yield Surcharge(kind, days, trimmed(price), year, shown, limit)
        limit, price = tariff.return_temperature_days, tariff.return_temperature_surcharge
        if limit is not None and price and (count := hot_days.get(year)) and count > limit:
            kind = SurchargeKind.RETURN_TEMPERATURE
            yield Surcharge(kind, days, trimmed(price), year, Decimal(count), limit)
