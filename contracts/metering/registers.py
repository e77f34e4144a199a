"""A meter's register at the edge of a period: read, carried, estimated or as already billed."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.series import Point, Series, span, weight_ratio
from contracts.pricing.inputs import ReadingBasis
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import round_to
from contracts.pricing.weighting import BY_DAYS, Weighting

# A reading is carried forward at the rate of at least this long before it, where there is as much.
RATE_FROM = timedelta(days=30)


class NoReading(Refusal):
    """The readings do not tell a period's consumption."""


class Register(NamedTuple):
    shown: Decimal
    counted: Decimal
    basis: ReadingBasis


def whole_kwh_above(before: Point, counted: Fraction, after: Point | None = None) -> Decimal:
    """A count with whole kWh since the reading before, and not beyond the one after."""
    rounded = before.counted + round_to(counted - Fraction(before.counted), Decimal(1))
    return min(rounded, after.counted) if after else rounded


@dataclass
class MeterLog:
    """What is known of one meter. It counts from `first_day` to the end of `removed_on`."""

    number: str
    installed_on: date
    removed_on: date | None
    first_day: date
    series: Series
    estimates: dict[date, Decimal] = field(default_factory=dict)
    doubtful: list[date] = field(default_factory=list)
    # Billed registers, and those worked out here: both periods at an edge must get the same.
    settled: dict[date, Register] = field(default_factory=dict)

    def days_within(self, period: Period) -> Period | None:
        last_day = self.removed_on or date.max
        if self.first_day > last_day:
            return None
        return period.overlap(Period(self.first_day, last_day))

    def keep_billed(self, day: date, kwh: Decimal, basis: ReadingBasis) -> None:
        self.settled[day] = Register(kwh, self._counted(day, kwh), basis)

    def _counted(self, day: date, shown: Decimal) -> Decimal:
        """Places a value that was not read among the rollovers, which may be known only now."""
        offsets, before = self.series.offsets(), self.series.before(day + DAY)
        if len(offsets) == 1 or before is None:
            return shown
        likely = self.series.between_readings(day, BY_DAYS) or Fraction(before.counted)
        return min((shown + offset for offset in offsets), key=lambda c: abs(Fraction(c) - likely))

    def refuse_doubtful(self, day: date, tolerance_days: int = 0) -> None:
        for waiting in self.doubtful:
            if abs((waiting - day).days) <= tolerance_days:
                message = _("The reading of meter %(meter)s on %(day)s is waiting for review.")
                raise NoReading(message % {"meter": self.number, "day": format_day(waiting)})

    def register(self, day: date, weighting: Weighting, tolerance_days: int) -> Register:
        day = max(day, self.installed_on)
        if day in self.settled:
            return self.settled[day]
        if read := self.series.on(day):
            self.refuse_doubtful(day)
            return Register(read.register, read.counted, ReadingBasis.READ)
        if day not in self.estimates:
            self.refuse_doubtful(day, tolerance_days)
        found = self._carried(day, weighting, tolerance_days) or self._estimated(day, weighting)
        if found is None:
            message = _("Meter %(meter)s has no reading for %(day)s.")
            raise NoReading(message % {"meter": self.number, "day": format_day(day)})
        self.settled[day] = found
        return found

    def _carried(self, day: date, weighting: Weighting, tolerance_days: int) -> Register | None:
        before, after = self.series.before(day), self.series.after(day)
        near = (abs((point.day - day).days) <= tolerance_days for point in (before, after) if point)
        if before is None or not any(near):
            return None
        if after:
            return self._shared(day, weighting, ReadingBasis.CARRIED)
        base = self.series.before(before.day - RATE_FROM + DAY) or self.series.first
        if base is None or base == before:
            return None
        self.refuse_falling(base.counted, before.counted, before.day)
        ratio = weight_ratio(weighting, span(before.day, day), span(base.day, before.day))
        ahead = round_to(Fraction(before.counted - base.counted) * ratio, Decimal(1))
        return Register(before.register + ahead, before.counted + ahead, ReadingBasis.CARRIED)

    def _shared(self, day: date, weighting: Weighting, basis: ReadingBasis) -> Register | None:
        before, after = self.series.before(day), self.series.after(day)
        exact = self.series.between_readings(day, weighting)
        if before is None or after is None or exact is None:
            return None
        self.refuse_falling(before.counted, after.counted, after.day)
        counted = whole_kwh_above(before, exact, after)
        offset = after.counted - after.register
        if counted < offset:
            offset = before.counted - before.register
        return Register(counted - offset, counted, basis)

    def _estimated(self, day: date, weighting: Weighting) -> Register | None:
        if (shown := self.estimates.get(day)) is None:
            return None
        counted, basis = self._counted(day, shown), ReadingBasis.ESTIMATED
        before, after = self.series.before(day), self.series.after(day)
        if (before and counted < before.counted) or (after and counted > after.counted):
            # Real readings have disproved it before it was billed.
            return self._shared(day, weighting, basis)
        return Register(shown, counted, basis)

    def refuse_falling(self, earlier: Decimal, later: Decimal, day: date) -> None:
        if later < earlier:
            message = _("The register of meter %(meter)s falls by %(day)s.")
            raise NoReading(message % {"meter": self.number, "day": format_day(day)})
