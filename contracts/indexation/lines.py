"""One price through a formula, with each index's share of the change."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from contracts.indexation.workings import IndexWorkings, Part, PriceLine
from contracts.pricing.formulas.evaluation import evaluate, shares
from contracts.pricing.formulas.syntax import BASE_PRICE, PREVIOUS_PRICE, Moment, Name, Node
from contracts.pricing.rounding import CENT, round_to


@dataclass(frozen=True)
class Start:
    """The prices that a formula starts from: `base` is P0, and `chained` is P_prev."""

    part: Part
    old: Decimal
    chained: Decimal
    base: Decimal | None
    lower: Decimal | None = None
    upper: Decimal | None = None


def values_of(
    indices: Sequence[IndexWorkings], base: Decimal | None, chained: Decimal
) -> dict[Name, Fraction]:
    values = {PREVIOUS_PRICE: Fraction(chained)}
    if base is not None:
        values[BASE_PRICE] = Fraction(base)
    for index in indices:
        levels = {Moment.NOW: index.now, Moment.BASE: index.base, Moment.PREVIOUS: index.previous}
        values |= {Name(index.symbol, at): level.exact for at, level in levels.items() if level}
    return values


def price_line(
    node: Node, indices: Sequence[IndexWorkings], start: Start, step: Decimal
) -> PriceLine:
    """Where an index's previous value is unknown, its share counts from the base value."""
    if start.part is not Part.PRICE and step % CENT:
        step = CENT  # these are amounts of money
    values = values_of(indices, start.base, start.chained)
    earlier = {Name(i.symbol): (i.previous or i.base or i.now).exact for i in indices}
    result, before = evaluate(node, values), evaluate(node, values | earlier)
    fine = Decimal(1).scaleb(min(int(step.as_tuple().exponent), -2) - 1)
    return PriceLine(
        start.part,
        start.lower,
        start.upper,
        start.base,
        start.chained,
        start.old,
        unrounded=round_to(result, fine / 10),
        calculated=round_to(result, step),
        shares=tuple(round_to(share, fine) for share in shares(node, values, earlier).values()),
        carried=round_to(before, step) - start.old,
        charged=round_to(result, step),
    )
