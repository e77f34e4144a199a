"""A clause applied to a tariff's prices. Proposals, previews and explanations all use this."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property, partial

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.indexation.levels import Levels
from contracts.indexation.lines import Start, price_line
from contracts.indexation.models import Adjustment, Clause, Formula, Term
from contracts.indexation.texts import formula_error_text, gaps_text
from contracts.indexation.workings import ComponentWorkings, IndexWorkings, Level, Part, Workings
from contracts.pricing.formulas.parsing import parse
from contracts.pricing.formulas.series import Gap, MissingValues
from contracts.pricing.formulas.syntax import (
    BASE_PRICE,
    PREVIOUS_PRICE,
    FormulaError,
    Moment,
    Name,
    Node,
    indices_in,
    names_in,
)
from contracts.pricing.periods import DAY, in_force
from contracts.pricing.rounding import trimmed
from contracts.pricing.units import Component
from contracts.tariffs.models import PriceSet, Tariff

_MINIMUMS = {Component.CAPACITY: "capacity_minimum", Component.CONNECTION: "connection_minimum"}

# A part of a component, and the upper edge of its band.
Place = tuple[Part, Decimal | None]


class IndexValuesMissing(Refusal):
    def __init__(self, gaps: Iterable[Gap]) -> None:
        self.gaps = sorted(set(gaps))
        super().__init__(_("Index values are missing. %(gaps)s.") % {"gaps": gaps_text(self.gaps)})


@dataclass(frozen=True)
class Amount:
    charged: Decimal
    calculated: Decimal | None = None
    lower: Decimal | None = None
    reason: str = ""


def minimum_field(component: str) -> str | None:
    return _MINIMUMS.get(Component(component))


def amounts_of(price_set: PriceSet, component: str) -> dict[Place, Amount]:
    """Everything in the set that a formula could move, bands ascending."""
    amounts: dict[Place, Amount] = {}
    for price in price_set.prices.all():
        if price.component == component:
            band = price.band
            amounts[Part.PRICE, band.upper] = Amount(
                band.price, price.calculated, band.lower, price.reason
            )
            if band.fixed:
                amounts[Part.FIXED, band.upper] = Amount(band.fixed, lower=band.lower)
    if (field := minimum_field(component)) and (minimum := getattr(price_set, field)):
        amounts[Part.MINIMUM, None] = Amount(minimum)
    return amounts


def is_chained(node: Node) -> bool:
    return PREVIOUS_PRICE in names_in(node)


def _adjustment(price_set: PriceSet) -> Adjustment | None:
    return getattr(price_set, "adjustment", None)


def _kept(adjustment: Adjustment | None) -> tuple[ComponentWorkings, ...]:
    return workings.components if adjustment and (workings := adjustment.workings) else ()


def _calculated(price_set: PriceSet, component: str) -> dict[Place, Decimal]:
    """Only an adjustment's workings have what it calculated for fixed amounts and minimums."""
    parts = (part for part in _kept(_adjustment(price_set)) if part.component == component)
    kept = {(line.part, line.upper): line.calculated for part in parts for line in part.lines}
    amounts = amounts_of(price_set, component).items()
    return kept | {place: a.calculated for place, a in amounts if a.calculated is not None}


class Calculator:
    """Reads the tariff once. The clause, formulas and terms need not be saved."""

    def __init__(self, clause: Clause, formulas: Iterable[Formula], terms: Iterable[Term]) -> None:
        self.clause, self.tariff = clause, clause.tariff
        self.formulas = sorted(
            formulas, key=lambda f: list(Component).index(Component(f.component))
        )
        self.levels = Levels(terms)
        sets = PriceSet.objects.filter(tariff=self.tariff).select_related("adjustment")
        self.price_sets = list(sets.prefetch_related("prices"))

    @classmethod
    def of(cls, tariff: Tariff) -> "Calculator":
        clause = Clause.objects.filter(tariff=tariff).first()
        if clause is None or not (formulas := list(clause.formulas.all())):
            raise Refusal(_("The tariff “%(tariff)s” has no price formula.") % {"tariff": tariff})
        clause.tariff = tariff
        return cls(clause, formulas, clause.terms.select_related("series"))

    def workings(self, day: date) -> Workings:
        """Every formula for this day. A refusal names all the values that are missing."""
        components, gaps = [], []
        for formula in self.formulas:
            try:
                components.append(self.component(formula, day))
            except IndexValuesMissing as missing:
                gaps += missing.gaps
        if gaps:
            raise IndexValuesMissing(gaps)
        return Workings(day, tuple(components))

    def attempt(self, day: date) -> tuple[list[ComponentWorkings], list[str]]:
        """The components that can be calculated for this day, and why the others cannot."""
        components, problems = [], []
        for formula in self.formulas:
            try:
                components.append(self.component(formula, day))
            except Refusal as refusal:
                problems.append(str(refusal))
        return components, list(dict.fromkeys(problems))

    def parsed(self, formula: Formula) -> Node:
        try:
            return parse(formula.text, self.levels.terms)
        except FormulaError as error:
            raise Refusal(f"{formula}: {formula_error_text(error)}") from error

    def prices_on(self, day: date, component: str) -> PriceSet | None:
        return in_force([s for s in self.price_sets if s.bands(component)], day)

    def base_date(self, formula: Formula) -> date:
        return formula.base_date or self.clause.base_date

    def base_level(self, formula: Formula, symbol: str) -> Level:
        """The index value that goes with the formula's base prices."""
        return self.levels.base(symbol, self.base_date(formula))

    def base_prices(self, formula: Formula) -> PriceSet:
        day = self.base_date(formula)
        if (price_set := self.prices_on(day, formula.component)) is None:
            message = _("%(component)s: the tariff has no base price on %(day)s.")
            raise Refusal(message % {"component": formula, "day": format_day(day)})
        return price_set

    def component(self, formula: Formula, day: date) -> ComponentWorkings:
        node, base = self.parsed(formula), self.base_prices(formula)
        old = self.prices_on(day - DAY, formula.component) or base
        link = self._last_calculated(formula, old) if formula.chains_calculated else old
        indices = self.indices(
            node,
            day,
            base=partial(self.base_level, formula),
            previous=partial(self._behind, formula, link, node, day),
        )
        calculated = _calculated(link, formula.component) if formula.chains_calculated else {}
        starts = list(self._starts(formula, node, base, old, calculated))
        made_up = base.is_illustrative or (is_chained(node) and old.is_illustrative)
        return self.priced(formula, node, indices, starts, from_illustrative_prices=made_up)

    def priced(
        self,
        formula: Formula,
        node: Node,
        indices: tuple[IndexWorkings, ...],
        starts: Sequence[Start],
        *,
        from_illustrative_prices: bool = False,
        agreed_on: date | None = None,
    ) -> ComponentWorkings:
        step = self.tariff.step_of(formula.component)
        try:
            lines = tuple(price_line(node, indices, start, step) for start in starts)
        except FormulaError as error:
            raise Refusal(f"{formula}: {formula_error_text(error)}") from error
        if not all(0 <= line.calculated < 10**10 for line in lines):
            message = _("%(component)s: the formula gives a negative or impossibly high price.")
            raise Refusal(message % {"component": formula})
        return ComponentWorkings(
            Component(formula.component),
            formula.text,
            self.tariff.unit_of(formula.component),
            self.tariff.utility.currency,
            step,
            indices,
            lines,
            from_illustrative_prices,
            agreed_on,
        )

    def indices(
        self,
        node: Node,
        day: date,
        *,
        base: Callable[[str], Level],
        previous: Callable[[str], Level],
        now: Callable[[str], Level] | None = None,
    ) -> tuple[IndexWorkings, ...]:
        """A base or previous value that the formula does not use may be unknown."""
        used, gaps, indices = names_in(node), [], []

        def find(name: Name, level_of: Callable[[str], Level]) -> Level | None:
            try:
                return level_of(name.symbol)
            except MissingValues as missing:
                if name.moment is Moment.NOW or name in used:
                    gaps.extend(missing.gaps)
                return None

        for symbol in indices_in(node):
            term = self.levels.terms[symbol]
            series, unit = term.series, term.unit or term.series.unit
            at_base = Name(symbol, Moment.BASE)
            first = find(at_base, base) if at_base in used or BASE_PRICE in used else None
            last = find(Name(symbol, Moment.PREVIOUS), previous)
            if level := find(Name(symbol), now or partial(self.levels.on, reference_date=day)):
                indices.append(
                    IndexWorkings(
                        symbol, series.key, str(series), unit, series.source, level, first, last
                    )
                )
        if gaps:
            raise IndexValuesMissing(gaps)
        return tuple(indices)

    def _last_calculated(self, formula: Formula, old: PriceSet) -> PriceSet:
        """Back past waivers that calculated nothing, since their index values were missing."""
        while (adjustment := _adjustment(old)) and not adjustment.calculation:
            if (earlier := self.prices_on(old.valid_from - DAY, formula.component)) is None:
                break
            old = earlier
        return old

    @cached_property
    def _waivers(self) -> list[Adjustment]:
        waived = Adjustment.objects.filter(tariff=self.tariff, status=Adjustment.Status.WAIVED)
        return list(waived.order_by("-reference_date"))

    def waiver_between(
        self, formula: Formula, node: Node, since: date, day: date
    ) -> Adjustment | None:
        """A chain of charged prices goes on from a waiver, even one that stored no prices."""
        if formula.chains_calculated or not is_chained(node):
            return None
        return next((w for w in self._waivers if since < w.reference_date < day), None)

    def level_used(self, adjustment: Adjustment | None, symbol: str, reference_date: date) -> Level:
        """A revised value must not move a chain: it goes on from the one that was used."""
        term = self.levels.terms[symbol]
        same = (symbol, term.series.key, term.rule.days_for(reference_date))
        for index in (index for part in _kept(adjustment) for index in part.indices):
            if (index.symbol, index.series_key, index.now.window) == same:
                return index.now
        return self.levels.on(symbol, reference_date)

    def _behind(self, formula: Formula, old: PriceSet, node: Node, day: date, symbol: str) -> Level:
        """The index value that goes with the old price."""
        if waiver := self.waiver_between(formula, node, old.valid_from, day):
            return self.level_used(waiver, symbol, waiver.reference_date)
        if old == self.base_prices(formula) and Name(symbol, Moment.PREVIOUS) not in names_in(node):
            return self.base_level(formula, symbol)
        reference_date = self.clause.date_in_force(old.valid_from)
        # Prices typed later in the cycle, as for a new levy, rest on its adjustment too.
        made = filter(None, map(_adjustment, self.price_sets))
        adjustment = next((a for a in made if a.reference_date == reference_date), None)
        return self.level_used(adjustment, symbol, reference_date)

    def _starts(
        self,
        formula: Formula,
        node: Node,
        base: PriceSet,
        old: PriceSet,
        calculated: dict[Place, Decimal],
    ) -> Iterator[Start]:
        bases, needs_base = amounts_of(base, formula.component), BASE_PRICE in names_in(node)
        indexed = {Part.FIXED: formula.indexes_fixed, Part.MINIMUM: formula.indexes_minimum}
        for (part, upper), amount in amounts_of(old, formula.component).items():
            if not indexed.get(part, True):
                continue
            if needs_base and (part, upper) not in bases:
                message = _(
                    "%(component)s: the prices of %(old)s have other bands than the base prices "
                    "of %(base)s. Choose new base prices in the price clause."
                )
                days = {"old": format_day(old.valid_from), "base": format_day(base.valid_from)}
                raise Refusal(message % {"component": formula, **days})
            yield Start(
                part,
                old=amount.charged,
                chained=trimmed(calculated.get((part, upper), amount.charged)),
                base=bases[part, upper].charged if needs_base else None,
                lower=amount.lower,
                upper=upper,
            )
