"""What a customer's own use of a connection shows for a calendar year. Nothing here queries."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from contracts.metering.consumption import Consumption
from contracts.pricing.inputs import SurchargeKind
from contracts.pricing.periods import DAY, Period, calendar_year, cycle_around
from contracts.pricing.weighting import Split, Weighting
from contracts.supply.models import Contract
from contracts.surcharges.models import Waiver

# With these prefetched for a contract, its `Evidence` makes no query.
PREFETCH = (
    "connection__network",
    "connection__temperature_years",
    "connection__contracts__tariff",
    "connection__contracts__capacity_changes",
    "connection__contracts__operating_years",
    "connection__contracts__waivers",
)


def days_of(contract: Contract, first_day: date | None, within: Period) -> Period | None:
    last_day = contract.end or date.max
    return (
        within.overlap(Period(first_day, last_day)) if first_day and first_day <= last_day else None
    )


def installed_kw(contract: Contract, day: date) -> Decimal:
    """Return the capacity that is set on `day`, which may be charged only from a later one."""
    made = [change for change in contract.capacity_changes.all() if change.changed_on <= day]
    latest = max(made, key=lambda change: (change.changed_on, change.pk), default=None)
    return latest.capacity_kw if latest else contract.capacity_kw


@dataclass
class Evidence:
    contract: Contract

    @cached_property
    def lineage(self) -> list[Contract]:
        """The contract and the same customer's before it, newest first."""
        at_connection = {other.pk: other for other in self.contract.connection.contracts.all()}
        lineage = []
        current = at_connection.get(self.contract.pk)
        while current and current.customer_id == self.contract.customer_id:
            lineage.append(current)
            current = at_connection.get(current.predecessor_id or 0)
        return lineage

    def typed(self, figure: str, year: int) -> Decimal | None:
        rows = (row for own in self.lineage for row in own.operating_years.all())
        values = (getattr(row, figure) for row in rows if row.year == year)
        return next((Decimal(value) for value in values if value is not None), None)

    def waiver(self, kind: SurchargeKind, year: int) -> Waiver | None:
        waivers = (waiver for own in self.lineage for waiver in own.waivers.all())
        return next((w for w in waivers if (w.kind, w.year) == (kind, year)), None)

    def temperatures(self, year: int) -> dict[date, Decimal]:
        """The imported daily means on the days that this customer was supplied."""
        supplied = [days_of(own, own.start, calendar_year(year)) for own in self.lineage]
        return {
            day: mean
            for row in self.contract.connection.temperature_years.all()
            if row.year == year
            for day, mean in row.means.items()
            if any(days and day in days for days in supplied)
        }

    def hot_days(self, year: int) -> Decimal | None:
        """None where nothing is known, or the tariff names no temperature to count against."""
        if (typed := self.typed("hot_days", year)) is not None:
            return typed
        limit = self.contract.tariff.return_temperature_limit
        if limit is None or not (means := self.temperatures(year)):
            return None
        return Decimal(sum(mean > limit for mean in means.values()))

    def metered(self, within: Period) -> list[tuple[Contract, Period]]:
        """The days that are ours to bill, and so have readings, by contract."""
        spans = ((own, days_of(own, own.billing_starts, within)) for own in self.lineage)
        return [(own, days) for own, days in spans if days]

    def hours(self, year: int, consumption: Consumption) -> Fraction | None:
        """A part year is not scaled up. Raises `NoReading` where a reading is missing."""
        if (typed := self.typed("hours", year)) is not None:
            return Fraction(typed)
        return self.hours_during(calendar_year(year), consumption)

    def hours_during(
        self, period: Period, consumption: Consumption, *, read_through: date = date.max
    ) -> Fraction | None:
        """kWh divided by the mean capacity that was installed."""
        if not (spans := self.metered(period)):
            return None
        kwh = sum(sum(self._kwh(own, days, consumption, read_through)) for own, days in spans)
        kw_days = sum(
            Fraction(installed_kw(own, part.start)) * part.days
            for own, days in spans
            for part in days.cut(change.changed_on for change in own.capacity_changes.all())
        )
        return Fraction(kwh) * sum(days.days for _own, days in spans) / kw_days

    def _kwh(
        self, own: Contract, days: Period, consumption: Consumption, read_through: date
    ) -> Iterator[Decimal]:
        """Meters are read when a settlement ends. One that spans New Year is shared out."""
        tariff = own.tariff
        first, last = (
            cycle_around(day, tariff.first_month, tariff.settlement_months)
            for day in (days.start, days.end)
        )
        read = days_of(own, own.billing_starts, Period(first.start, min(last.end, read_through)))
        weighting = Weighting(Split(tariff.split), self.contract.connection.network.month_weights)
        edges = [days.start, days.end + DAY]
        supplied = Period(own.billing_starts or days.start, own.end or date.max)
        for usage in consumption.as_measured(supplied).usage(
            read or days,
            weighting=weighting,
            tolerance_days=tariff.reading_tolerance_days,
            cuts=[*edges, first.end + DAY, last.start],
        ):
            parts = usage.period.cut(edges)
            shares = zip(parts, weighting.share_out(usage.kwh, parts), strict=True)
            yield from (kwh for part, kwh in shares if part.start in days)
