"""How prices came about, as plain values. Adjustments store these as JSON."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from contracts.indexation.texts import window_text
from contracts.pricing.formulas.series import Figure
from contracts.pricing.periods import Period
from contracts.pricing.rounding import round_to, trimmed
from contracts.pricing.units import Component, PriceUnit

_SHOWN = Decimal("0.000001")


def percent_change(old: Decimal, new: Decimal) -> Decimal | None:
    return round_to((Fraction(new) / Fraction(old) - 1) * 100) if old else None


@dataclass(frozen=True)
class Level:
    """An index's value as a formula takes it. A base value from the contract has no window."""

    exact: Fraction
    window: Period | None = None
    figures: tuple[Figure, ...] = ()

    @property
    def value(self) -> Decimal:
        return trimmed(round_to(self.exact, _SHOWN))

    @property
    def window_text(self) -> str:
        return window_text(self.window) if self.window else ""

    @property
    def is_provisional(self) -> bool:
        return any(figure.is_provisional for figure in self.figures)

    @property
    def is_second_hand(self) -> bool:
        return any(figure.is_second_hand for figure in self.figures)

    @property
    def is_illustrative(self) -> bool:
        return any(figure.is_illustrative for figure in self.figures)

    @property
    def is_derived(self) -> bool:
        """Whether the value is more than the mean of one series' published figures."""
        series = {figure.series_key for figure in self.figures}
        return len(series) > 1 or any(figure.factor != 1 for figure in self.figures)


@dataclass(frozen=True)
class IndexWorkings:
    """`previous` is the value behind the old price. Either is None where it is not known."""

    symbol: str
    series_key: str
    name: str
    unit: str
    source: str
    now: Level
    base: Level | None = None
    previous: Level | None = None

    @property
    def levels(self) -> list[Level]:
        return [level for level in (self.base, self.previous, self.now) if level]

    @property
    def sources(self) -> list[str]:
        used = (figure.source for figure in self.now.figures)
        return list(dict.fromkeys(filter(None, (self.source, *used))))


class Part(StrEnum):
    """What a line prices: a band, its fixed amount, or the component's minimum."""

    PRICE = "price"
    FIXED = "fixed"
    MINIMUM = "minimum"


@dataclass(frozen=True)
class PriceLine:
    """From `old` to `calculated` by the `shares`, `carried` and `rounding`, which add up exactly.

    `shares` has one entry for each index. `carried` is how far the old price stood from the
    formula, as after a waived rise. `chained` is what the formula took as the price so far.
    """

    part: Part
    lower: Decimal | None
    upper: Decimal | None
    base: Decimal | None
    chained: Decimal
    old: Decimal
    unrounded: Decimal
    calculated: Decimal
    shares: tuple[Decimal, ...]
    carried: Decimal
    charged: Decimal
    reason: str = ""

    @property
    def rounding(self) -> Decimal:
        return self.calculated - self.old - sum(self.shares) - self.carried

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.old, self.charged)


@dataclass(frozen=True)
class ComponentWorkings:
    component: Component
    formula: str
    unit: PriceUnit
    currency: str
    step: Decimal
    indices: tuple[IndexWorkings, ...]
    lines: tuple[PriceLine, ...]
    from_illustrative_prices: bool = False
    # An individual price: its base is the price agreed on this day.
    agreed_on: date | None = None

    @property
    def figures(self) -> Iterator[Figure]:
        return (f for index in self.indices for level in index.levels for f in level.figures)

    @property
    def is_illustrative(self) -> bool:
        return self.from_illustrative_prices or any(f.is_illustrative for f in self.figures)

    @property
    def is_provisional(self) -> bool:
        return any(index.now.is_provisional for index in self.indices)

    @property
    def has_base_values(self) -> bool:
        return any(index.base for index in self.indices)

    @property
    def lacks_previous_values(self) -> bool:
        return not all(index.previous for index in self.indices)

    @property
    def carries_over(self) -> bool:
        return any(line.carried for line in self.lines)

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(line.reason for line in self.lines if line.reason))


@dataclass(frozen=True)
class Workings:
    reference_date: date
    components: tuple[ComponentWorkings, ...]

    @property
    def lines(self) -> list[PriceLine]:
        return [line for component in self.components for line in component.lines]

    @property
    def is_illustrative(self) -> bool:
        return any(component.is_illustrative for component in self.components)

    @property
    def is_provisional(self) -> bool:
        return any(component.is_provisional for component in self.components)


@dataclass(frozen=True, kw_only=True)
class PriceChange:
    """One price before and after a day. None means no such band, or no individual price."""

    # None for a levy, which has a name instead.
    component: Component | None
    levy: str = ""
    part: Part = Part.PRICE
    lower: Decimal | None = None
    upper: Decimal | None = None
    old: Decimal | None = None
    new: Decimal | None = None

    @property
    def place(self) -> tuple[Component | None, str, Part, Decimal | None]:
        return self.component, self.levy.casefold(), self.part, self.upper

    @property
    def outcome(self) -> "Outcome":
        return self.component, self.part, self.upper, self.new

    @property
    def is_rise(self) -> bool:
        return self.new is not None and self.new > (self.old or 0)

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.old, self.new) if self.old and self.new is not None else None


# What a letter promises: component, part, band and new price. A levy may be renamed after it.
Outcome = tuple[Component | None, Part, Decimal | None, Decimal | None]
