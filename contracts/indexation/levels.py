"""The values that a clause's indices have for a reference date."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from contracts.indexation.models import IndexSeries, Term
from contracts.indexation.workings import Level
from contracts.pricing.formulas.series import Figure, Series, annual_value, mean_over
from contracts.pricing.formulas.windows import WindowKind
from contracts.pricing.rounding import round_to, trimmed


def load_series(row: IndexSeries) -> Series:
    """The series with its values, and those of its successors and parts."""
    name = str(row)
    fields = ("period", "value", "source", "is_provisional", "is_second_hand", "is_illustrative")
    figures = {
        period: Figure(row.key, name, period, trimmed(value), source or row.source, *marks)
        for period, value, source, *marks in row.index_values.order_by().values_list(*fields)
    }
    successor = None
    if row.successor and row.successor_from:
        successor = (row.successor_from, load_series(row.successor), Fraction(row.link_factor))
    mix = tuple(
        (load_series(m.part), Fraction(m.percent) / Fraction(m.base_value or Decimal(100)))
        for m in row.mix.select_related("part")
    )
    return Series(row.key, name, row.months, figures, successor, mix)


class Levels:
    """Loads each series once. Its methods raise `MissingValues`."""

    def __init__(self, terms: Iterable[Term]) -> None:
        self.terms = {term.symbol: term for term in terms}
        self._series: dict[int, Series] = {}

    def on(self, symbol: str, reference_date: date) -> Level:
        term = self.terms[symbol]
        if term.series_id not in self._series:
            self._series[term.series_id] = load_series(term.series)
        series, window = self._series[term.series_id], term.rule.days_for(reference_date)
        if term.window == WindowKind.ANNUAL_VALUE:
            value, figures = annual_value(series, window.start.year)
        else:
            value, figures = mean_over(series, window)
        factor = Fraction(term.factor)
        value *= factor
        figures = tuple(replace(figure, factor=figure.factor * factor) for figure in figures)
        return Level(Fraction(round_to(value, term.step)) if term.step else value, window, figures)

    def base(self, symbol: str, base_date: date) -> Level:
        agreed = self.terms[symbol].base_value
        return Level(Fraction(agreed)) if agreed else self.on(symbol, base_date)
