"""From readings to the heat that a connection took in a period."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise

from django.db.models import Case, F, Q, When
from django.utils.translation import gettext as _

from contracts.core.formats import format_day
from contracts.metering.models import AT_HANDOVER, BilledRegister, Meter, Reading
from contracts.metering.registers import BilledEdge, MeterLog, NoReading, Register
from contracts.metering.series import load_series
from contracts.pricing.inputs import DatedValue, ReadingBasis, Usage
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import trimmed
from contracts.pricing.weighting import Split, Weighting

__all__ = ["Consumption", "NoReading", "load_consumption"]

# Carrying looks at readings this far before a period's edge.
_LOOK_BACK = timedelta(days=120)


def _usage(
    meter: MeterLog, days: Period, cuts: Collection[date], weighting: Weighting, tolerance_days: int
) -> Iterator[Usage]:
    first = meter.register(days.start - DAY, weighting, tolerance_days, opens=True)
    last = meter.register(days.end, weighting, tolerance_days)
    are_read = first.basis is last.basis is ReadingBasis.READ
    registers = {days.start - DAY: first, days.end: last}
    for day in (cut - DAY for cut in cuts if days.start < cut <= days.end):
        meter.refuse_doubtful(day)
        read = meter.series.on(day)
        if read and (are_read or first.counted <= read.counted <= last.counted):
            registers[day] = meter.register(day, weighting, tolerance_days)
    for part in days.cut(day + DAY for day in registers):
        opening, closing = registers[part.start - DAY], registers[part.end]
        if opening.basis is closing.basis is ReadingBasis.READ:
            meter.refuse_falling(opening.counted, closing.counted, part.end)
        elif closing.basis is ReadingBasis.READ and (real := meter.series.before(part.start)):
            meter.refuse_falling(real.counted, closing.counted, part.end)
        yield Usage(
            part,
            trimmed(closing.counted - opening.counted),
            meter.number,
            trimmed(opening.shown),
            trimmed(closing.shown),
            opening.basis,
            closing.basis,
        )


@dataclass
class Consumption:
    """One connection's meters and readings. Its methods make no query."""

    meters: list[MeterLog] = field(default_factory=list)

    def as_due(self) -> "Consumption":
        """Return what each period should be billed today, whatever its invoice says."""
        return Consumption([meter.as_due() for meter in self.meters])

    def as_measured(self, supplied: Period) -> "Consumption":
        """Return when the heat of a contract's days was used, rather than when it was billed."""
        return Consumption([meter.as_measured(supplied) for meter in self.meters])

    def outdated_edges(self) -> list[BilledEdge]:
        """List the billed handovers whose register real readings have replaced."""
        return [edge for meter in self.meters for edge in meter.outdated_edges()]

    def usage(
        self,
        period: Period,
        *,
        weighting: Weighting,
        tolerance_days: int,
        cuts: Collection[date] = (),
    ) -> tuple[Usage, ...]:
        """What each meter counted, divided at each of `cuts` that has a reading the day before.

        It is negative where it gives back what too high an estimate has billed.
        """
        counts = self.meter_counts(period)
        if unmetered := next((entry for entry in counts if not entry.value), None):
            message = _("The connection has no meter on %(day)s.")
            raise NoReading(message % {"day": format_day(unmetered.valid_from)})
        return tuple(
            usage
            for meter in self.meters
            if (days := meter.days_within(period))
            for usage in _usage(meter, days, cuts, weighting, tolerance_days)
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

    def first_day_of_meter(self, installed_on: date) -> date:
        """A meter counts from the day after its first reading, if another covers that day."""
        is_covered = any(
            other.installed_on < installed_on <= (other.removed_on or date.max)
            for other in self.meters
        )
        return installed_on + DAY if is_covered else installed_on


def load_consumption(connection_ids: Collection[int], *, since: date) -> dict[int, Consumption]:
    """For periods that start on `since` or later, by connection, in five queries."""
    loaded: dict[int, Consumption] = defaultdict(Consumption)
    meters = Meter.objects.filter(connection__in=connection_ids).order_by("installed_on", "pk")
    rows = list(meters.values_list("pk", "connection", "number", "installed_on", "removed_on"))
    series, logs = load_series([row[0] for row in rows], since=since - _LOOK_BACK), {}
    for pk, connection, number, installed_on, removed_on in rows:
        first_day = loaded[connection].first_day_of_meter(installed_on)
        logs[pk] = MeterLog(number, installed_on, removed_on, first_day, series[pk])
        loaded[connection].meters.append(logs[pk])

    recent = Q(meter__in=logs, date__gte=since - _LOOK_BACK)
    unsure = Q(status=Reading.Status.DOUBTFUL) | Q(
        status=Reading.Status.ACCEPTED, source=Reading.Source.ESTIMATE
    )
    readings = Reading.objects.filter(recent, unsure)
    for meter, day, kwh, status in readings.values_list("meter", "date", "kwh", "status"):
        if status == Reading.Status.DOUBTFUL:
            logs[meter].doubtful.append(day)
        else:
            logs[meter].estimates[day] = kwh
    _load_billed(logs, recent)
    return loaded


def _load_billed(logs: Mapping[int, MeterLog], recent: Q) -> None:
    for row in BilledRegister.objects.filter(recent).values(
        "meter",
        "date",
        "kwh",
        "basis",
        "is_kept",
        is_handover=Case(When(AT_HANDOVER, then=True), default=False),
        contract=F("period__contract"),
        number=F("period__invoice_number"),
        first_day=F("period__first_day"),
        split=F("period__contract__tariff__split"),
        tolerance_days=F("period__contract__tariff__reading_tolerance_days"),
        weights=F("meter__connection__network__degree_days"),
    ):
        log, day, kwh = logs[row["meter"]], row["date"], row["kwh"]
        edge = BilledEdge(
            contract_id=row["contract"],
            invoice_number=row["number"],
            register=Register(kwh, log.counted(day, kwh), ReadingBasis(row["basis"])),
            opens=day < row["first_day"] or day == log.installed_on,
            is_handover=row["is_handover"],
            is_kept=row["is_kept"],
            weighting=Weighting(Split(row["split"]), tuple(map(Decimal, row["weights"])) or None),
            tolerance_days=row["tolerance_days"],
        )
        log.billed.setdefault(day, []).append(edge)
