from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.pricing.rounding import round_to, trimmed


@pytest.mark.parametrize(
    ("value", "step", "rounded"),
    [
        ("2953.125", "0.01", "2953.13"),  # half-even would give .12
        ("-2953.125", "0.01", "-2953.13"),
        ("1.025", "0.05", "1.05"),
        ("1.0249", "0.05", "1.00"),
        ("-0.004", "0.01", "0.00"),
        ("13.85", "0.1", "13.9"),
    ],
)
def test_halves_round_away_from_zero(value, step, rounded):
    assert str(round_to(Decimal(value), Decimal(step))) == rounded


def test_a_fraction_just_below_a_half_is_not_rounded_twice():
    assert round_to(Fraction(5, 1000) - Fraction(1, 10**40)) == Decimal("0.00")


def test_a_float_is_refused():
    with pytest.raises(TypeError):
        round_to(0.1)


@given(st.decimals(min_value=-(10**9), max_value=10**9, places=5))
def test_rounding_agrees_with_the_decimal_module(value):
    assert round_to(value) == value.quantize(Decimal("0.01"), ROUND_HALF_UP)


@pytest.mark.parametrize(
    ("value", "places", "text"), [("1200.000", 0, "1200"), ("8.4000", 2, "8.40"), ("0.000", 0, "0")]
)
def test_trimmed_drops_only_trailing_zeros(value, places, text):
    assert str(trimmed(Decimal(value), places)) == text
