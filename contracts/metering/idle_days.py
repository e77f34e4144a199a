"""Heat that was measured on days when none should flow: under seal, or without a contract."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from contracts.metering.consumption import Consumption
from contracts.metering.registers import MeterLog
from contracts.pricing.periods import DAY, LAST_DAY, Period
from contracts.pricing.rounding import ZERO, trimmed
from contracts.supply.models import Contract

# A reading or a billed register: its day, and the count at the end of that day.
Mark = tuple[date, Decimal]


def _least_use(meter: MeterLog, days: Period, kw: Decimal) -> Decimal:
    """Return the kWh that the readings prove for `days`.

    Where two readings also span other days, those get all that `kw` could have delivered.
    """
    eve, series = days.start - DAY, meter.series
    before, first = series.before(days.start), series.after(eve)
    last, after = series.before(days.end + DAY), series.after(days.end)
    spans = {(before, first), (last, after)}
    if first and last and first.day < last.day:
        spans.add((first, last))
    used = ZERO
    for opening, closing in spans:
        if opening and closing:
            other_days = max((eve - opening.day).days, 0) + max((closing.day - days.end).days, 0)
            used += max(closing.counted - opening.counted - kw * 24 * other_days, ZERO)
    return used


def heat_under_seal(
    contract: Contract, consumption: Consumption, within: Period
) -> Iterator[tuple[Period, Decimal]]:
    """Yield each run of sealed days `within` on which heat was used, with the least kWh."""
    kw = max([contract.capacity_kw, *(row.capacity_kw for row in contract.capacity_changes.all())])
    for sealed in contract.sealed_periods:
        if days := sealed.overlap(Period(within.start, min(within.end, LAST_DAY))):
            kwh = sum((_least_use(meter, days, kw) for meter in consumption.meters), ZERO)
            if kwh >= 1:
                yield days, trimmed(kwh)


def _marks(meter: MeterLog, days: Period) -> list[Mark]:
    """Return the known counts nearest to both edges of `days`, from within and in order."""
    eve = days.start - DAY
    counts = {
        day: edge.register.counted
        for day, opens in ((eve, False), (days.end, True))
        for edge in meter.billed.get(day, ())
        if edge.opens == opens
    }
    for point in (meter.series.after(eve - DAY), meter.series.before(days.end + DAY)):
        if point and eve <= point.day <= days.end:
            counts[point.day] = point.counted
    return sorted(counts.items())


def heat_between(consumption: Consumption, days: Period) -> tuple[Decimal, date]:
    """Return the kWh counted on days that no contract covers, and the day they were read by."""
    known = [marks for meter in consumption.meters if (marks := _marks(meter, days))]
    kwh = sum((max(marks[-1][1] - marks[0][1], ZERO) for marks in known), ZERO)
    return trimmed(kwh), max((marks[-1][0] for marks in known), default=days.start)
