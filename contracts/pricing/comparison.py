"""Why one settlement costs more or less than another, in parts that add up exactly.

Quantities are changed first, at the earlier prices; then prices, on the later quantities. So a
cause that did not change has no part, and what the cents leave over is called rounding.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from contracts.pricing.lines import Line, LineKind
from contracts.pricing.rounding import ZERO, round_to
from contracts.pricing.totals import total_up
from contracts.pricing.units import PriceUnit


class Cause(StrEnum):
    CONSUMPTION = "consumption"
    PRICE = "price"
    DAYS = "days"
    CAPACITY = "capacity"
    MINIMUM = "minimum"
    SURCHARGES = "surcharges"
    LEVIES = "levies"
    REBATE = "rebate"
    OTHER = "other"
    VAT = "vat"
    ROUNDING = "rounding"


_BY_TIME = (LineKind.CAPACITY, LineKind.CAPACITY_FIXED, LineKind.METERING)
_CAUSE_OF_KIND = {
    LineKind.CAPACITY_MINIMUM: Cause.MINIMUM,
    LineKind.SURCHARGE: Cause.SURCHARGES,
    LineKind.LEVY: Cause.LEVIES,
    LineKind.FLEX_REBATE: Cause.REBATE,
}


@dataclass(frozen=True)
class Factors:
    """The lines of one kind as time × quantity × price, each of the last two an average.

    Time is in years, and 1 for energy. Energy is in kWh, and prices are in francs or euros.
    """

    time: Fraction
    quantity: Fraction
    price: Fraction

    @property
    def value(self) -> Fraction:
        return self.time * self.quantity * self.price


def _years(line: Line) -> Fraction:
    time = line.workings.time
    return Fraction(time.count) / time.of if time else Fraction(1)


def _unit(line: Line) -> PriceUnit:
    assert line.unit, "a line with a price has a unit"
    return line.unit


def _quantity(line: Line) -> Fraction:
    return Fraction(line.quantity or 0) * _unit(line).kwh_per_unit


def _price(line: Line) -> Fraction:
    unit = _unit(line)
    per = unit.kwh_per_unit * unit.per_currency_unit
    return Fraction(line.price or 0) * unit.times_a_year / per


def _is_priced(line: Line) -> bool:
    return line.kind in (LineKind.ENERGY, *_BY_TIME) and line.price is not None


@dataclass(frozen=True)
class Cost:
    """What a period's heat cost: a settlement before its advances are deducted."""

    lines: tuple[Line, ...]
    vat: Decimal
    total: Decimal

    @classmethod
    def before_advances(cls, lines: Sequence[Line], rounding: Decimal) -> "Cost":
        bill = total_up([line for line in lines if line.kind is not LineKind.ADVANCE_DEDUCTED])
        return cls(bill.lines, bill.vat, bill.total + rounding)

    def factors(self, kind: LineKind) -> Factors | None:
        lines = [line for line in self.lines if line.kind is kind and _is_priced(line)]
        if not lines:
            return None
        # Graduated bands give several lines for the same days.
        years = sum({line.period: _years(line) for line in lines}.values(), Fraction(0))
        time = Fraction(1) if kind is LineKind.ENERGY else years
        volume = sum((_years(line) * _quantity(line) for line in lines), Fraction(0))
        value = sum((_years(line) * _quantity(line) * _price(line) for line in lines), Fraction(0))
        return Factors(
            time,
            volume / time if time else _quantity(lines[0]),
            value / volume if volume else _price(lines[0]),
        )


def _priced_changes(before: Cost, after: Cost, kind: LineKind) -> Iterator[tuple[Cause, Fraction]]:
    then, now = before.factors(kind), after.factors(kind)
    if then and now:
        quantity = Cause.CONSUMPTION if kind is LineKind.ENERGY else Cause.CAPACITY
        yield Cause.DAYS, (now.time - then.time) * then.quantity * then.price
        yield quantity, now.time * (now.quantity - then.quantity) * then.price
        yield Cause.PRICE, now.time * now.quantity * (now.price - then.price)
    elif now:
        yield Cause.PRICE, now.value
    elif then:
        yield Cause.PRICE, -then.value


def divide_change(before: Cost, after: Cost) -> dict[Cause, Decimal]:
    """Every cause with its part of `after.total - before.total`. All but VAT are net."""
    exact: dict[Cause, Fraction] = defaultdict(Fraction)
    for kind in (LineKind.ENERGY, *_BY_TIME):
        for cause, change in _priced_changes(before, after, kind):
            exact[cause] += change
    for sign, cost in ((-1, before), (1, after)):
        exact[Cause.VAT] += sign * Fraction(cost.vat)
        for line in cost.lines:
            if not _is_priced(line):
                exact[_CAUSE_OF_KIND.get(line.kind, Cause.OTHER)] += sign * Fraction(line.amount)
    parts = {cause: round_to(exact[cause]) for cause in Cause}
    parts[Cause.ROUNDING] = after.total - before.total - sum(parts.values(), ZERO)
    return parts
