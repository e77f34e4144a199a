"""Settling within a billing year, so that the year comes out as one settlement would.

The period shows its own quantities, in the energy band that the year has reached. Then the year
to date is calculated whole, and a true-up line charges whatever the invoices differ from it.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from contracts.pricing.charges import charge_lines
from contracts.pricing.flex import credit_after, rebate_bases
from contracts.pricing.inputs import Charge, FlexCredit, Inputs, YearToDate
from contracts.pricing.lines import Line, LineKind, RebateWorkings, TrueUp, Workings
from contracts.pricing.periods import Period
from contracts.pricing.rounding import ZERO

# A top-up moves against the lines before it, so the capacity price is trued up as one.
_COUNTS_AS = {
    LineKind.CAPACITY_FIXED: LineKind.CAPACITY,
    LineKind.CAPACITY_MINIMUM: LineKind.CAPACITY,
}


def _charge(line: Line) -> Charge:
    stage = line.workings.rebate.stage if line.workings.rebate else None
    return Charge(_COUNTS_AS.get(line.kind, line.kind).value, line.vat_percent, line.text, stage)


def sums_by_charge(lines: Iterable[Line]) -> dict[Charge, Decimal]:
    """What `lines` charge for each thing. A deducted advance is not a charge."""
    sums: dict[Charge, Decimal] = {}
    for line in lines:
        if line.kind is not LineKind.ADVANCE_DEDUCTED:
            charge = _charge(line)
            sums[charge] = sums.get(charge, ZERO) + line.amount
    return sums


def _credit_at_start(now: Sequence[FlexCredit], year: YearToDate) -> tuple[FlexCredit, ...]:
    def rebated(stage: FlexCredit) -> Decimal:
        return sum((-amount for charge, amount in year.billed if charge.stage == stage.stage), ZERO)

    return tuple(replace(stage, left=stage.left + rebated(stage)) for stage in now)


def _true_up(charge: Charge, sums: TrueUp, year: Inputs, year_lines: Sequence[Line]) -> Line:
    lines = [line for line in year_lines if _charge(line) == charge]
    days = Period(lines[0].period.start, lines[-1].period.end) if lines else year.period
    kind, workings, unit = LineKind(charge.kind), Workings(true_up=sums), None
    if kind is LineKind.ENERGY and lines:
        reached, unit = lines[-1].workings, lines[-1].unit
        workings = Workings(
            band_lower=reached.band_lower,
            band_upper=reached.band_upper,
            true_up=replace(sums, kwh=year.kwh),
        )
    if kind is LineKind.FLEX_REBATE:
        stage = next(s for s in credit_after(year.flex, year_lines) if s.stage == charge.stage)
        energy, capacity = rebate_bases(year_lines)
        rebate = RebateWorkings(
            stage.stage,
            stage.energy_percent,
            energy,
            stage.capacity_percent,
            capacity,
            Decimal(1),
            stage.left,
        )
        workings = replace(workings, rebate=rebate)
    amount = sums.due - sums.charged
    return Line(
        kind, days, amount, charge.vat_percent, unit=unit, text=charge.text, workings=workings
    )


def interim_lines(inputs: Inputs, so_far: YearToDate) -> Iterator[Line]:
    year = replace(so_far.inputs, flex=_credit_at_start(inputs.flex, so_far))
    own_lines, year_lines = charge_lines(inputs, band_of=year), charge_lines(year)
    yield from own_lines
    due, own, billed = sums_by_charge(year_lines), sums_by_charge(own_lines), dict(so_far.billed)
    for charge in due | billed | own:
        sums = TrueUp(due.get(charge, ZERO), billed.get(charge, ZERO) + own.get(charge, ZERO))
        if sums.due != sums.charged:
            yield _true_up(charge, sums, year, year_lines)
