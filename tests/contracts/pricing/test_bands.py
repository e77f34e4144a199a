from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest

from contracts.pricing.bands import Band, Banding, Flaw, edges_where_more_costs_less, flaws, slices
from contracts.pricing.periods import Period, cycle_around


def bands(*edges):
    return [
        Band(Decimal(price), *(None if edge is None else Decimal(edge) for edge in (lower, upper)))
        for lower, upper, price in edges
    ]


FLEX = bands((None, 50, "13.65"), (51, 300, "12.62"), (301, None, "11.59"))


@pytest.mark.parametrize(("kw", "price"), [("50", "13.65"), ("50.5", "12.62"), ("300.01", "11.59")])
def test_bands_end_inclusively(kw, price):
    [(band, quantity)] = slices(FLEX, Fraction(kw), Banding.WHOLE)

    assert (band.price, quantity) == (Decimal(price), Fraction(kw))


@pytest.mark.parametrize("kw", ["6.9", "200.1"])
def test_a_quantity_outside_all_bands_has_no_price(kw):
    assert slices(bands((7, 15, 2), (16, 200, 1)), Fraction(kw), Banding.WHOLE) is None


def test_graduated_bands_price_their_slices():
    priced = slices(FLEX, Fraction(320), Banding.GRADUATED)

    assert [quantity for _, quantity in priced] == [50, 250, 20]


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ([(0, 50), (51, None)], []),
        ([(0, 50), (50, None)], []),
        ([(None, 50), (None, 60)], []),
        ([(0, 50), (52, None)], [Flaw.GAP]),
        ([(0, 50), (49, None)], [Flaw.OVERLAP]),
        ([(0, None), (51, None)], [Flaw.OVERLAP]),
        ([(None, 50), (None, 50)], [Flaw.OVERLAP]),
        ([(60, 50)], [Flaw.REVERSED]),
    ],
)
def test_flaws(edges, expected):
    assert [flaw for flaw, *_ in flaws(bands(*((*edge, 1) for edge in edges)))] == expected


def test_more_can_cost_less_only_where_a_band_prices_the_whole():
    assert edges_where_more_costs_less(FLEX, Banding.WHOLE) == [50, 300]
    assert edges_where_more_costs_less(FLEX, Banding.GRADUATED) == []


def test_a_part_period_is_divided_by_the_length_of_its_own_period():
    days = Period(date(2025, 5, 20), date(2025, 6, 30))

    assert 910 * days.share_of(cycle_around(days.start, months=3)) == 420
