"""Consumption for charts and forecasts, for many contracts or connections in a few queries.

These figures follow the real readings, shared between them by degree days. The only estimate that
counts is the one for a dead meter's last day. Bills do not use these figures.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from dateutil.relativedelta import relativedelta
from django.db.models import Exists, OuterRef

from contracts.metering.checks import degree_days_by_connection
from contracts.metering.consumption import Consumption, load_consumption
from contracts.metering.registers import MeterLog
from contracts.metering.series import Series, span, weight_ratio
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.pricing.rounding import round_to
from contracts.pricing.weighting import Weighting
from contracts.supply.models import Connection, Contract

Subject = Contract | Connection
_YEAR = timedelta(days=365)
# Less of a year's degree days than this says too little about the whole.
TELLING_SHARE = Fraction(1, 4)


@dataclass(frozen=True)
class Use:
    """The heat of `measured`: those days of `period` that lie between readings, if any."""

    period: Period
    kwh: Decimal | None
    measured: Period | None
    # No reading stands at one of its ends, so degree days decided its share.
    is_shared: bool = False
    # Days within `measured` for which a removed meter has neither a reading nor an estimate.
    gaps: tuple[Period, ...] = ()

    @property
    def is_complete(self) -> bool:
        return self.measured == self.period and not self.gaps


@dataclass(frozen=True)
class UseHistory:
    """A connection's readings, limited to `supplied` for a contract. It makes no query."""

    consumption: Consumption
    degree_days: Weighting
    supplied: Period | None

    @cached_property
    def _meters(self) -> list[tuple[MeterLog, Series]]:
        return [(meter, meter.completed_series()) for meter in self.consumption.meters]

    def _gaps(self, measured: Period) -> Iterator[Period]:
        for meter, series in self._meters:
            if meter.removed_on and (last := series.last) and last.day < meter.removed_on:
                yield from filter(None, [measured.overlap(span(last.day, meter.removed_on))])

    def _measured_until(self) -> date | None:
        """With several meters in service, the consumption is known up to the oldest reading."""
        lasts = [(m, last.day) for m, series in self._meters if (last := series.last)]
        unfinished = [day for meter, day in lasts if meter.removed_on is None]
        return min(unfinished, default=max((day for _meter, day in lasts), default=None))

    def within(self, period: Period) -> Use:
        until = self._measured_until()
        days = self.supplied and period.overlap(self.supplied)
        if not days or until is None or until < days.start:
            return Use(period, None, None)
        days = Period(days.start, min(days.end, until))
        total, is_shared = Fraction(0), False
        parts: list[Period] = []
        for meter, series in self._meters:
            if known := series.measured(days, self.degree_days):
                part, kwh = known
                is_shared |= not (meter.series.on(part.start - DAY) and meter.series.on(part.end))
                if part.start - DAY == meter.installed_on:
                    part = Period(max(meter.first_day, days.start), part.end)
                total, parts = total + kwh, [*parts, part]
        if not parts:
            return Use(period, None, None)
        measured = Period(min(part.start for part in parts), max(part.end for part in parts))
        return Use(
            period, round_to(total, Decimal(1)), measured, is_shared, tuple(self._gaps(measured))
        )

    def months(self, period: Period) -> list[Use]:
        return [self.within(month) for month in period.months()]

    def years(self, period: Period, first_month: int = 1) -> list[Use]:
        years = [cycle_around(period.start, first_month)]
        while years[-1].end < period.end:
            years.append(cycle_around(years[-1].end + DAY, first_month))
        return [self.within(year) for year in years]

    def last_twelve_months(self, on: date) -> Use:
        """The year up to the latest reading, and no further than `on`."""
        ends = (on, self._measured_until(), self.supplied.end if self.supplied else None)
        end = min(filter(None, ends))
        return self.within(Period(end - relativedelta(years=1) + DAY, end))

    def typical_year(self, on: date) -> Decimal | None:
        """The last twelve months, or fewer scaled up by degree days if they tell enough."""
        use = self.last_twelve_months(on)
        if use.kwh is None or use.measured is None:
            return None
        share = weight_ratio(self.degree_days, use.measured, use.period)
        share -= sum(weight_ratio(self.degree_days, gap, use.period) for gap in use.gaps)
        return round_to(Fraction(use.kwh) / share, Decimal(1)) if share >= TELLING_SHARE else None

    def of_connection(self) -> "UseHistory":
        return UseHistory(self.consumption, self.degree_days, _ALWAYS)


_ALWAYS = Period(date.min, date.max)


def _supplied(subject: Subject) -> Period | None:
    if isinstance(subject, Connection):
        return _ALWAYS
    return Period(subject.start, subject.end or date.max) if subject.start else None


def _histories(subjects: Iterable[Subject], since: date) -> Iterator[tuple[int, UseHistory]]:
    rest = list(subjects)
    for start in range(0, len(rest), 500):
        batch = rest[start : start + 500]
        connections = [s.pk if isinstance(s, Connection) else s.connection_id for s in batch]
        consumption = load_consumption(connections, since=since)
        weights = degree_days_by_connection(connections)
        for subject, pk in zip(batch, connections, strict=True):
            yield subject.pk, UseHistory(consumption[pk], weights[pk], _supplied(subject))


def use_histories(subjects: Iterable[Subject], *, since: date) -> dict[int, UseHistory]:
    """By primary key, for contracts or for connections. A contract sees only its own days."""
    return dict(_histories(subjects, since))


def last_twelve_months(subjects: Iterable[Subject], *, on: date) -> dict[int, Use]:
    return {pk: use.last_twelve_months(on) for pk, use in _histories(subjects, on - 3 * _YEAR)}


def _with_other_customers(contracts: Sequence[Contract]) -> set[int]:
    others = Contract.objects.filter(connection=OuterRef("connection"))
    shared = Exists(others.exclude(customer=OuterRef("customer")))
    own = Contract.objects.filter(shared, pk__in=[contract.pk for contract in contracts])
    return set(own.values_list("pk", flat=True))


def expected_yearly_use(
    contracts: Sequence[Contract], *, on: date, private: bool = False
) -> dict[int, Decimal | None]:
    """The contract's own typical year, else its expected kWh, else its connection's, else None.

    If `private`, a connection that has had another customer does not count.
    """
    shared = _with_other_customers(contracts) if private else set()
    agreed = {contract.pk: contract.expected_kwh for contract in contracts}
    expected = {}
    for pk, history in _histories(contracts, on - 3 * _YEAR):
        kwh, stated = history.typical_year(on), agreed[pk]
        if kwh is None and stated is not None:
            kwh = Decimal(stated)
        elif kwh is None and pk not in shared:
            kwh = history.of_connection().typical_year(on)
        expected[pk] = kwh
    return expected
