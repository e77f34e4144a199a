"""Sets of days, as lists of periods."""

from collections.abc import Iterable

from contracts.pricing.periods import DAY, Period


def joined(periods: Iterable[Period]) -> list[Period]:
    """Return the same days in order, with the periods that touch or overlap made one."""
    runs: list[Period] = []
    for period in sorted(periods):
        if runs and (period.start - runs[-1].end).days <= 1:
            runs[-1] = Period(runs[-1].start, max(runs[-1].end, period.end))
        else:
            runs.append(period)
    return runs


def without(period: Period, others: Iterable[Period]) -> list[Period]:
    """Return the runs of days in `period` that lie in none of `others`."""
    runs, start = [], period.start
    for taken in joined(days for other in others if (days := other.overlap(period))):
        if start < taken.start:
            runs.append(Period(start, taken.start - DAY))
        if taken.end == period.end:
            return runs
        start = taken.end + DAY
    return [*runs, Period(start, period.end)]
