"""The one calculation behind quote, preview, invoice and explanation."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from contracts.pricing.advances import deduction
from contracts.pricing.charges import charge_lines
from contracts.pricing.inputs import DatedRate, DatedValue, Inputs, Usage
from contracts.pricing.interim import interim_lines
from contracts.pricing.parts import parts_of
from contracts.pricing.periods import cycle_around
from contracts.pricing.totals import Bill, total_up


def calculate(inputs: Inputs) -> Bill:
    """Price a period. Raises a `PricingError` where a price or rate is missing."""
    if inputs.period.end not in cycle_around(inputs.period.start, inputs.rules.first_month):
        raise ValueError(f"{inputs.period} reaches into a second billing year.")
    year = inputs.year_to_date
    lines = interim_lines(inputs, year) if year else charge_lines(inputs)
    return total_up([*lines, *map(deduction, inputs.advances)], inputs.rules.total_step)


def whole_year(terms: Inputs, kwh: Decimal) -> Inputs:
    """A year with `kwh` on the `terms` of a single day, for quotes and forecasts."""
    day = terms.period.start
    if terms.period.days != 1:
        raise ValueError("A whole year is priced on the terms of a single day.")
    parts_of(terms)  # so that a missing price is reported for the day that was asked for
    year = cycle_around(day, terms.rules.first_month)

    def all_year(values: tuple[DatedValue, ...]) -> tuple[DatedValue, ...]:
        return tuple(DatedValue(year.start, entry.value) for entry in values)

    def since(valid_from: date) -> date:
        return min(valid_from, year.start)

    return replace(
        terms,
        period=year,
        prices=tuple(replace(p, valid_from=since(p.valid_from)) for p in terms.prices),
        agreed_prices=tuple(
            replace(p, valid_from=since(p.valid_from)) for p in terms.agreed_prices
        ),
        vat_rates=None
        if terms.vat_rates is None
        else tuple(DatedRate(year.start, rate.value) for rate in terms.vat_rates),
        capacity_kw=all_year(terms.capacity_kw),
        meter_counts=all_year(terms.meter_counts),
        levies=tuple(replace(levy, period=year) for levy in terms.levies),
        surcharges=tuple(replace(surcharge, period=year) for surcharge in terms.surcharges),
        usage=(Usage(year, kwh),),
        sealed=(),
        first_month_charged=False,
        charged_through=None,
    )
