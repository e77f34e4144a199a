"""The Flex model: percentages off both prices, stage by stage, until the credit is used up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from contracts.pricing.inputs import FlexCredit
from contracts.pricing.lines import SHOWN, Line, LineKind, RebateWorkings, Workings
from contracts.pricing.parts import Part
from contracts.pricing.rounding import percent_of, round_to, trimmed
from contracts.pricing.totals import amount_of

_CAPACITY_PRICE = (LineKind.CAPACITY, LineKind.CAPACITY_FIXED, LineKind.CAPACITY_MINIMUM)


def rebate_bases(lines: Sequence[Line]) -> tuple[Decimal, Decimal]:
    """The energy and capacity amounts that a rebate is on: no surcharges, no levies."""
    return (
        amount_of([line for line in lines if line.kind is LineKind.ENERGY]),
        amount_of([line for line in lines if line.kind in _CAPACITY_PRICE]),
    )


def rebate_on(
    lines: Sequence[Line], energy_percent: Decimal, capacity_percent: Decimal
) -> Fraction:
    energy, capacity = rebate_bases(lines)
    return percent_of(energy, energy_percent) + percent_of(capacity, capacity_percent)


def rebate_lines(stages: Sequence[FlexCredit], part: Part, lines: Sequence[Line]) -> Iterator[Line]:
    """One rebate for each stage that the part's `lines` reach."""
    energy, capacity = rebate_bases(lines)
    rest = Fraction(1)
    for stage in (stage for stage in stages if stage.left > 0):
        full = rebate_on(lines, stage.energy_percent, stage.capacity_percent)
        # Heat that is given back after too high an estimate returns its rebate to the credit.
        share = min(rest, Fraction(stage.left) / full) if full > 0 else rest
        if rebate := round_to(full * share):
            workings = RebateWorkings(
                stage.stage,
                stage.energy_percent,
                energy,
                stage.capacity_percent,
                capacity,
                trimmed(round_to(share, SHOWN)),
                stage.left - rebate,
            )
            yield Line(
                LineKind.FLEX_REBATE,
                part.period,
                -rebate,
                part.vat_percent,
                workings=Workings(rebate=workings),
            )
        rest -= share
        if not rest:
            return


def credit_after(stages: Sequence[FlexCredit], lines: Sequence[Line]) -> tuple[FlexCredit, ...]:
    """The stages once the rebates among `lines` have come off them."""
    left = {stage.stage: stage.left for stage in stages}
    for line in lines:
        if line.workings.rebate:
            left[line.workings.rebate.stage] += line.amount
    return tuple(replace(stage, left=left[stage.stage]) for stage in stages)
