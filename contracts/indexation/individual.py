"""Individual prices that follow the tariff's formula, each from its own base price."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from itertools import groupby

from django.db.models import Q

from contracts.indexation.calculation import Calculator
from contracts.indexation.lines import Start
from contracts.indexation.models import Adjustment, Formula, IndexedPrice
from contracts.indexation.workings import ComponentWorkings, IndexWorkings, Level, Part
from contracts.pricing.rounding import trimmed
from contracts.supply.models import ContractQuerySet, IndividualPrice

# A contract's id, and the component.
Owner = tuple[int, str]


@dataclass(frozen=True)
class _History:
    """The price that was agreed, the one in force, and how the formula made that one."""

    agreed: IndividualPrice
    old: IndividualPrice
    behind: ComponentWorkings | None


def indexing_of(price: IndividualPrice) -> IndexedPrice | None:
    """Return the price's calculation, if the formula made it."""
    return getattr(price, "indexing", None)


def _histories(
    calculator: Calculator, component: str, day: date, contracts: ContractQuerySet | None
) -> Iterator[_History]:
    rows = IndividualPrice.objects.filter(
        Q(contract__end=None) | Q(contract__end__gte=day),
        contract__tariff=calculator.tariff,
        component=component,
        valid_from__lte=day,
    )
    if contracts is not None:
        rows = rows.filter(contract__in=contracts)
    in_order = rows.select_related("indexing").order_by("contract_id", "valid_from")
    for _contract, group in groupby(in_order, lambda row: row.contract_id):
        prices = [p for p in group if p.valid_from < day or not indexing_of(p)]
        agreed = [price for price in prices if not indexing_of(price)]
        if agreed and (old := prices[-1]).is_indexed and old.valid_from < day:
            indexing = indexing_of(old)
            yield _History(agreed[-1], old, indexing.workings if indexing else None)


def _starts(formula: Formula, history: _History) -> Sequence[Start]:
    agreed, old = history.agreed, history.old
    if old.price is None or agreed.price is None:
        return []
    amounts = {Part.PRICE: (old.price, agreed.price)}
    if formula.indexes_fixed and old.fixed and agreed.fixed:
        amounts[Part.FIXED] = (old.fixed, agreed.fixed)
    lines = history.behind.lines if history.behind and formula.chains_calculated else ()
    calculated = {line.part: line.calculated for line in lines}
    return tuple(
        Start(part, trimmed(price), calculated.get(part, trimmed(price)), trimmed(base))
        for part, (price, base) in amounts.items()
    )


def _moved(
    calculator: Calculator,
    formula: Formula,
    day: date,
    contracts: ContractQuerySet | None,
    decided: Adjustment | None,
) -> Iterator[tuple[Owner, ComponentWorkings]]:
    node, clause, levels = calculator.parsed(formula), calculator.clause, calculator.levels

    @cache
    def indices(
        since: date, behind: tuple[IndexWorkings, ...], waiver: Adjustment | None
    ) -> tuple[IndexWorkings, ...]:
        """A price agreed on some day rests on the index values of the tariff's prices then."""
        kept = {index.symbol: index for index in behind}

        def base(symbol: str) -> Level:
            if symbol in kept and (level := kept[symbol].base):
                return level
            if since < clause.first_date:
                return calculator.base_level(formula, symbol)
            return levels.on(symbol, since)

        def previous(symbol: str) -> Level:
            if waiver:
                return calculator.level_used(waiver, symbol, waiver.reference_date)
            return kept[symbol].now if symbol in kept else base(symbol)

        now = partial(calculator.level_used, decided, reference_date=day)
        return calculator.indices(node, day, base=base, previous=previous, now=now)

    for history in _histories(calculator, formula.component, day, contracts):
        if starts := _starts(formula, history):
            agreed_on, behind = history.agreed.valid_from, history.behind
            waiver = calculator.waiver_between(formula, node, history.old.valid_from, day)
            since = clause.date_in_force(agreed_on)
            used = indices(since, behind.indices if behind else (), waiver)
            workings = calculator.priced(formula, node, used, starts, agreed_on=agreed_on)
            yield (history.old.contract_id, formula.component), workings


def individual_workings(
    calculator: Calculator,
    day: date,
    *,
    contracts: ContractQuerySet | None = None,
    decided: Adjustment | None = None,
) -> dict[Owner, ComponentWorkings]:
    """Calculate the tariff's indexed prices, or some contracts' as a decision would have."""
    formulas = calculator.formulas
    if decided and (kept := decided.workings):
        components = {part.component for part in kept.components}
        formulas = [formula for formula in formulas if formula.component in components]
    return dict(
        pair
        for formula in formulas
        for pair in _moved(calculator, formula, day, contracts, decided)
    )
