"""Which periods of a contract are due and not billed."""

from collections.abc import Iterator
from datetime import date

from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.supply.models import Contract


def due_periods(contract: Contract, through: date) -> Iterator[Period]:
    """The unbilled periods that have ended by `through`, oldest first."""
    tariff, day, last_day = contract.tariff, contract.billing_starts, contract.end or date.max
    billed = [Period(row.first_day, row.last_day) for row in contract.billed_periods.all()]
    while day is not None and day <= min(through, last_day):
        if covering := next((period for period in billed if day in period), None):
            day = covering.end + DAY
            continue
        cycle = cycle_around(day, tariff.first_month, tariff.settlement_months)
        end = min(cycle.end, last_day, *(p.start - DAY for p in billed if p.start > day))
        if end > through:
            return
        yield Period(day, end)
        day = end + DAY
