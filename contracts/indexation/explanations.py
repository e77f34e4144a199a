"""Why a tariff's prices are what they are on a day, for the portal and the price sheet."""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

from contracts.core.errors import Refusal
from contracts.indexation.calculation import Calculator, amounts_of
from contracts.indexation.models import Adjustment, Clause, IndexedPrice
from contracts.indexation.texts import rule_text
from contracts.indexation.workings import ComponentWorkings, Level
from contracts.pricing.formulas.parsing import parse
from contracts.pricing.formulas.series import MissingValues
from contracts.pricing.formulas.syntax import Moment, indices_in, names_in
from contracts.pricing.periods import in_force
from contracts.pricing.units import Component
from contracts.supply.models import Contract
from contracts.tariffs.models import PriceSet, Tariff


@dataclass(frozen=True)
class Explanation:
    """`components` is empty for base prices, and lacks those whose index values are not known."""

    price_set: PriceSet
    components: tuple[ComponentWorkings, ...]
    adjustment: Adjustment | None = None
    is_base: bool = False

    def of(self, component: str) -> ComponentWorkings | None:
        return next((part for part in self.components if part.component == component), None)

    @property
    def is_illustrative(self) -> bool:
        return self.price_set.is_illustrative or any(c.is_illustrative for c in self.components)


def as_charged(workings: ComponentWorkings, price_set: PriceSet) -> ComponentWorkings:
    """The lines with what the price set really charges."""
    amounts, lines = amounts_of(price_set, workings.component), []
    for line in workings.lines:
        if amount := amounts.get((line.part, line.upper)):
            differs = amount.charged != line.calculated
            reason = (amount.reason or line.reason or price_set.reason) if differs else ""
            lines.append(replace(line, charged=amount.charged, reason=reason))
    return replace(workings, lines=tuple(lines))


def explain_price_set(price_set: PriceSet, calculator: Calculator | None) -> Explanation:
    """An adjustment's own workings, or a published price set recalculated from today's series."""
    adjustment: Adjustment | None = getattr(price_set, "adjustment", None)
    components: list[ComponentWorkings] = []
    if adjustment:
        components += adjustment.workings.components if adjustment.workings else ()
    elif calculator and price_set.valid_from >= calculator.clause.first_date:
        for formula in calculator.formulas:
            with suppress(Refusal):
                day = calculator.clause.date_in_force(price_set.valid_from)
                components.append(calculator.component(formula, day))
    charged = (as_charged(component, price_set) for component in components)
    base = calculator and in_force(calculator.price_sets, calculator.clause.base_date)
    return Explanation(
        price_set, tuple(c for c in charged if c.lines), adjustment, price_set == base
    )


def calculator_for(tariff: Tariff) -> Calculator | None:
    with suppress(Refusal):
        return Calculator.of(tariff)
    return None


def explain_agreed_price(contract: Contract, component: str, on: date) -> ComponentWorkings | None:
    """The contract's individual price on that day, if the formula made it."""
    price = contract.individual_prices.filter(component=component, valid_from__lte=on).last()
    indexed = IndexedPrice.objects.filter(price=price).first() if price else None
    return indexed.workings if indexed else None


@dataclass(frozen=True)
class TermText:
    symbol: str
    name: str
    unit: str
    source: str
    window: str
    base: Level | None


@dataclass(frozen=True)
class ClauseText:
    """A clause as a price sheet prints it, whether or not it has been applied yet."""

    clause: Clause
    formulas: dict[Component, str]
    terms: list[TermText]
    has_base: bool
    is_chained: bool


def _base_level(calculator: Calculator, symbol: str) -> Level | None:
    """None while it is missing, or if formulas with base prices of different days disagree."""
    users = (f for f in calculator.formulas if symbol in indices_in(parse(f.text)))
    try:
        levels = [calculator.base_level(formula, symbol) for formula in users]
    except MissingValues:
        return None
    return levels[0] if len({level.exact for level in levels}) == 1 else None


def describe_clause(tariff: Tariff) -> ClauseText | None:
    if (calculator := calculator_for(tariff)) is None:
        return None
    terms = []
    for symbol, term in calculator.levels.terms.items():
        base = _base_level(calculator, symbol)
        series, rule = term.series, rule_text(term.rule)
        terms.append(
            TermText(symbol, str(series), term.unit or series.unit, series.source, rule, base)
        )
    formulas = {Component(formula.component): formula.text for formula in calculator.formulas}
    moments = {name.moment for text in formulas.values() for name in names_in(parse(text))}
    return ClauseText(
        calculator.clause, formulas, terms, Moment.BASE in moments, Moment.PREVIOUS in moments
    )
