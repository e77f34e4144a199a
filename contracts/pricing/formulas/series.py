"""An index's value over a window, through successors and mixes, with the figures behind it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from contracts.pricing.errors import PricingError
from contracts.pricing.formulas.windows import YEAR, IndexPeriod
from contracts.pricing.periods import Period, calendar_year


@dataclass(frozen=True, slots=True)
class Figure:
    """One value of one series. `factor` has its link factor, weight and change of unit."""

    series_key: str
    series_name: str
    period: str
    value: Decimal
    source: str = ""
    is_provisional: bool = False
    is_second_hand: bool = False
    is_illustrative: bool = False
    factor: Fraction = Fraction(1)


@dataclass(frozen=True, slots=True, order=True)
class Gap:
    series_key: str
    series_name: str
    period: str


@dataclass
class MissingValues(PricingError):
    gaps: list[Gap]


@dataclass(frozen=True)
class Series:
    """`months` is the length of its periods. A monthly series may hold annual values too."""

    key: str
    name: str
    months: int
    figures: Mapping[str, Figure] = field(default_factory=dict)
    # From this date on, the values are the successor's times the link factor.
    successor: "tuple[date, Series, Fraction] | None" = None
    # Where it has no value of its own, it is the sum of these times their factors.
    mix: "tuple[tuple[Series, Fraction], ...]" = ()


_Found = list[tuple[Figure | Gap, Fraction]]


def _look_up(series: Series, period: IndexPeriod, factor: Fraction) -> _Found:
    if series.successor and period.start >= series.successor[0]:
        _since, successor, link_factor = series.successor
        return _look_up(successor, period, factor * link_factor)
    code = IndexPeriod.around(period.start, max(period.months, series.months)).code
    if code in series.figures:
        return [(series.figures[code], factor)]
    if series.mix:
        return [
            found
            for part, weight in series.mix
            for found in _look_up(part, period, factor * weight)
        ]
    return [(Gap(series.key, series.name, code), factor)]


def _mean(series: Series, periods: Iterable[IndexPeriod]) -> tuple[Fraction, tuple[Figure, ...]]:
    found = [_look_up(series, period, Fraction(1)) for period in periods]
    entries = [entry for entries in found for entry in entries]
    if gaps := {entry for entry, _factor in entries if isinstance(entry, Gap)}:
        raise MissingValues(sorted(gaps))
    figures = [replace(f, factor=factor) for f, factor in entries if isinstance(f, Figure)]
    total = sum((Fraction(figure.value) * figure.factor for figure in figures), Fraction(0))
    in_order = sorted(set(figures), key=lambda f: (f.series_key, f.period, f.factor))
    return total / len(found), tuple(in_order)


def annual_value(series: Series, year: int) -> tuple[Fraction, tuple[Figure, ...]]:
    """The value published for the year. Raises `MissingValues`."""
    return _mean(series, [IndexPeriod(date(year, 1, 1), YEAR)])


def mean_over(series: Series, window: Period) -> tuple[Fraction, tuple[Figure, ...]]:
    """The mean of the window's months. Raises `MissingValues`, which names every gap.

    For a calendar year that lacks months, the published annual mean serves instead.
    """
    try:
        return _mean(series, (IndexPeriod(month.start) for month in window.months()))
    except MissingValues:
        if window == calendar_year(window.start.year):
            with suppress(MissingValues):
                return annual_value(series, window.start.year)
        raise
