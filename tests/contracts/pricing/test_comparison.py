from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.pricing.comparison import Cause, Cost, divide_change
from contracts.pricing.inputs import DatedValue
from contracts.pricing.periods import Period
from contracts.pricing.settlement import calculate
from tests.contracts.pricing.test_settlement import JULY, YEAR, inputs, prices


def cost(**changes):
    bill = calculate(inputs(**changes))
    return Cost.before_advances(bill.lines, bill.rounding)


def all_year(value):
    return (DatedValue(YEAR.start, Decimal(value)),)


@pytest.mark.parametrize(
    ("change", "parts"),
    [
        ({}, {}),
        ({"kwh": 37500}, {"consumption": "100.00", "vat": "8.10"}),
        ({"prices": (prices(capacity=83, energy=12),)}, {"price": "830.00", "vat": "67.23"}),
        ({"vat_rates": all_year("9.1")}, {"vat": "43.80"}),
        ({"capacity_kw": all_year(20)}, {"capacity": "730.00", "vat": "59.13"}),
        ({"period": Period(JULY, YEAR.end)}, {"days": "-362.00", "vat": "-29.32"}),
        # 184 days of 100 kWh cost 2 Rp. more.
        ({"prices": (prices(), prices(JULY, energy=12))}, {"price": "368.00", "vat": "29.81"}),
    ],
)
def test_only_what_changed_has_a_part(change, parts):
    divided = divide_change(cost(), cost(**change))
    del divided[Cause.ROUNDING]
    assert {cause: str(amount) for cause, amount in divided.items() if amount} == parts


figures = st.decimals(0, 200, places=2)
years = st.builds(
    lambda start, kwh, kw, capacity, energy, later, vat: cost(
        period=Period(start, YEAR.end),
        kwh=kwh,
        capacity_kw=all_year(kw + 1),
        prices=(prices(capacity=capacity, energy=energy), prices(JULY, energy=later)),
        vat_rates=all_year(vat),
    ),
    *(st.dates(YEAR.start, YEAR.end), st.integers(0, 10**6)),
    *(figures, figures, figures, figures, st.sampled_from(["7.7", "8.1", "20"])),
)


@given(years, years)
def test_the_parts_add_up_and_rounding_hides_nothing(before, after):
    parts = divide_change(before, after)
    assert sum(parts.values()) == after.total - before.total
    assert abs(parts[Cause.ROUNDING]) <= Decimal("0.11")
