"""A meter's real readings in order, small enough to hold years of daily ones for many meters."""

from array import array
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from django.db.models import OuterRef, Subquery

from contracts.core.money import in_cents
from contracts.metering.models import Meter, Reading
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import trimmed
from contracts.pricing.weighting import Weighting


class Point(NamedTuple):
    """`counted` is the register as it would be had it never rolled over."""

    day: date
    register: Decimal
    counted: Decimal


# Meters are read on the same few days, and weighing a period is slow.
@lru_cache(maxsize=20_000)
def weight_ratio(weighting: Weighting, period: Period, base: Period) -> Fraction:
    """The heat of `period` as a multiple of that of `base`."""
    weight = weighting.of(base)
    return weighting.of(period) / weight if weight else period.share_of(base)


def span(earlier: date, later: date) -> Period:
    """The days between two readings."""
    return Period(earlier + DAY, later)


class Series:
    __slots__ = ("_days", "_rollovers", "_watt_hours")

    def __init__(self) -> None:
        self._days, self._watt_hours = array("l"), array("q")
        self._rollovers: dict[int, Decimal] = {}

    def __len__(self) -> int:
        return len(self._days)

    def append(self, day: date, watt_hours: int, rolled_over_at: Decimal | None) -> None:
        self._days.append(day.toordinal())
        self._watt_hours.append(watt_hours)
        if rolled_over_at:
            self._rollovers[day.toordinal()] = trimmed(rolled_over_at)

    def insert(self, day: date, kwh: Decimal) -> None:
        """It takes the place of one on the same day."""
        ordinal = day.toordinal()
        place = slice(bisect_left(self._days, ordinal), bisect_right(self._days, ordinal))
        self._days[place] = array("l", [ordinal])
        self._watt_hours[place] = array("q", [int(kwh * 1000)])

    def _point(self, index: int) -> Point | None:
        if not 0 <= index < len(self._days):
            return None
        register = Decimal(self._watt_hours[index]) / 1000
        counted = register
        if self._rollovers:
            counted += sum(size for at, size in self._real_rollovers() if at <= index)
        return Point(date.fromordinal(self._days[index]), register, counted)

    def _real_rollovers(self) -> list[tuple[int, Decimal]]:
        """A mark counts only where the register does fall, so that none is counted twice."""
        marked = ((bisect_left(self._days, day), size) for day, size in self._rollovers.items())
        return [
            (i, size) for i, size in marked if i and self._watt_hours[i] < self._watt_hours[i - 1]
        ]

    def offsets(self) -> list[Decimal]:
        """By how much `counted` exceeds the register, from rollover to rollover."""
        offsets = [Decimal(0)]
        for _index, size in self._real_rollovers():
            offsets.append(offsets[-1] + size)
        return offsets

    def on(self, day: date) -> Point | None:
        index = bisect_left(self._days, ordinal := day.toordinal())
        return self._point(index) if ordinal in self._days[index : index + 1] else None

    def before(self, day: date) -> Point | None:
        return self._point(bisect_left(self._days, day.toordinal()) - 1)

    def after(self, day: date) -> Point | None:
        return self._point(bisect_right(self._days, day.toordinal()))

    @property
    def first(self) -> Point | None:
        return self._point(0)

    @property
    def last(self) -> Point | None:
        return self._point(len(self._days) - 1)

    def between_readings(self, day: date, weighting: Weighting) -> Fraction | None:
        """The count at the end of a day, shared by the weighting. None outside the readings."""
        if read := self.on(day):
            return Fraction(read.counted)
        before, after = self.before(day), self.after(day)
        if not before or not after:
            return None
        share = weight_ratio(weighting, span(before.day, day), span(before.day, after.day))
        return Fraction(before.counted) + Fraction(after.counted - before.counted) * share

    def measured(self, period: Period, weighting: Weighting) -> tuple[Period, Fraction] | None:
        """The part of the period that lies between readings, and its consumption."""
        if len(self) < 2:
            return None
        first, last = date.fromordinal(self._days[0]), date.fromordinal(self._days[-1])
        if not (days := period.overlap(span(first, last))):
            return None
        opening = self.between_readings(days.start - DAY, weighting) or Fraction(0)
        closing = self.between_readings(days.end, weighting) or Fraction(0)
        return days, closing - opening


def load_series(meter_ids: Collection[int], *, since: date) -> Mapping[int, Series]:
    """Each meter's real readings from `since` on and the last one before, in two queries."""
    measured = Reading.objects.measured()
    earlier = measured.filter(meter=OuterRef("pk"), date__lt=since).order_by("-date")
    last_before = Meter.objects.filter(pk__in=meter_ids).values(
        reading=Subquery(earlier.values("pk")[:1])
    )
    loaded: dict[int, Series] = defaultdict(Series)
    for readings in (
        Reading.objects.filter(pk__in=last_before),
        measured.filter(meter__in=meter_ids, date__gte=since),
    ):
        rows = readings.order_by("meter_id", "date").values_list(
            "meter", "date", in_cents("kwh", places=3), "rolled_over_at"
        )
        for meter, day, watt_hours, rolled_over_at in rows.iterator(chunk_size=5000):
            loaded[meter].append(day, watt_hours, rolled_over_at)
    return loaded
