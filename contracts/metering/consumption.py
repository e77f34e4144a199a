"""From readings to the heat that a connection took in a period."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.metering.models import Meter, Reading
from contracts.pricing.inputs import DatedValue, Usage
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import trimmed
from contracts.pricing.weighting import Weighting


class NoReading(Refusal):
    """The readings do not tell a period's consumption."""


@dataclass
class _MeterLog:
    number: str
    installed_on: date
    removed_on: date | None
    registers: dict[date, Decimal] = field(default_factory=dict)

    def days_within(self, period: Period) -> Period | None:
        """A meter counts from the end of the day of its first reading."""
        first, last = self.installed_on + DAY, self.removed_on or date.max
        return period.overlap(Period(first, last)) if first <= last else None

    def register(self, day: date) -> Decimal:
        if day not in self.registers:
            message = _("Meter %(meter)s has no reading for %(day)s.")
            raise NoReading(message % {"meter": self.number, "day": format_day(day)})
        return self.registers[day]

    def usage(self, days: Period, cuts: Iterable[date]) -> Iterator[Usage]:
        for span in days.cut(cut for cut in cuts if cut - DAY in self.registers):
            opening, closing = self.register(span.start - DAY), self.register(span.end)
            if closing < opening:
                message = _("The register of meter %(meter)s falls by %(day)s.")
                raise NoReading(message % {"meter": self.number, "day": format_day(span.end)})
            yield Usage(span, closing - opening, self.number, opening, closing)


@dataclass
class Consumption:
    """One connection's meters and accepted readings. Its methods make no query."""

    meters: list[_MeterLog] = field(default_factory=list)

    def usage(
        self,
        period: Period,
        *,
        weighting: Weighting,
        tolerance_days: int,
        cuts: Collection[date] = (),
    ) -> tuple[Usage, ...]:
        """What each meter counted, divided at each of `cuts` that has a reading the day before."""
        counts = self.meter_counts(period)
        if unmetered := next((entry for entry in counts if not entry.value), None):
            message = _("The connection has no meter on %(day)s.")
            raise NoReading(message % {"day": format_day(unmetered.valid_from)})
        return tuple(
            usage
            for meter in self.meters
            if (days := meter.days_within(period))
            for usage in meter.usage(days, cuts)
        )

    def meter_counts(self, period: Period) -> tuple[DatedValue, ...]:
        """How many meters are in service, wherever that changes. An exchange changes nothing."""
        in_service = [days for meter in self.meters if (days := meter.days_within(period))]
        changes = [day for days in in_service for day in (days.start, days.end + DAY)]
        counts = [
            DatedValue(part.start, Decimal(sum(part.start in days for days in in_service)))
            for part in period.cut(changes)
        ]
        return (counts[0], *(now for then, now in pairwise(counts) if now.value != then.value))


def load_consumption(connection_ids: Collection[int], *, since: date) -> dict[int, Consumption]:
    """For periods that start on `since` or later, by connection, in two queries."""
    loaded: dict[int, Consumption] = defaultdict(Consumption)
    logs = {}
    meters = Meter.objects.filter(connection__in=connection_ids).order_by("installed_on", "pk")
    for pk, connection, number, installed_on, removed_on in meters.values_list(
        "pk", "connection", "number", "installed_on", "removed_on"
    ):
        logs[pk] = _MeterLog(number, installed_on, removed_on)
        loaded[connection].meters.append(logs[pk])
    readings = Reading.objects.filter(
        meter__in=logs, status=Reading.Status.ACCEPTED, date__gte=since - DAY
    )
    for meter, day, kwh in readings.values_list("meter", "date", "kwh"):
        logs[meter].registers[day] = trimmed(kwh)
    return loaded
