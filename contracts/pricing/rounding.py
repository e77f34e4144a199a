"""Exact numbers, and the one way to round them."""

from decimal import Decimal
from fractions import Fraction

Exact = Decimal | Fraction | int

ZERO = Decimal("0.00")
CENT = Decimal("0.01")


def round_to(value: Exact, step: Decimal = CENT) -> Decimal:
    """Round to a multiple of `step`, halves away from zero."""
    if isinstance(value, float):
        raise TypeError("A float is not exact. Use Decimal or Fraction.")
    numerator, denominator = value.as_integer_ratio()
    step_numerator, step_denominator = step.as_integer_ratio()
    numerator *= step_denominator
    denominator *= step_numerator
    steps = (2 * abs(numerator) + denominator) // (2 * denominator)
    return (steps if numerator >= 0 else -steps) * step


def percent_of(amount: Exact, percent: Exact) -> Fraction:
    return Fraction(amount) * Fraction(percent) / 100


def trimmed(value: Decimal, places: int = 0) -> Decimal:
    """The same number without the trailing zeros that a database adds, down to `places`."""
    exponent = value.normalize().as_tuple().exponent
    return value.quantize(Decimal(1).scaleb(min(int(exponent), -places)))
