"""Whether a reading is believable, next to its meter's other readings."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max

from contracts.metering.models import Doubt, Meter
from contracts.metering.series import Point, Series, load_series, span, weight_ratio
from contracts.networks.models import Network
from contracts.pricing.periods import DAY, Period
from contracts.pricing.weighting import Split, Weighting
from contracts.supply.models import Contract

YEAR = timedelta(days=365)
# Over fewer days, the weather alone explains any difference from last year.
COMPARED_FROM_DAYS = 28
FAR_FACTOR = 2
# Smaller differences are no cause for doubt: in kWh, and as a share of a year's heat.
NEGLIGIBLE_KWH, NEGLIGIBLE_SHARE = 500, Fraction(5, 100)


@dataclass
class Checker:
    series: Series
    capacity_kw: Decimal | None
    degree_days: Weighting

    def most_between(self, earlier: date, later: date) -> Decimal | None:
        """With a day to spare, since nobody reads a meter at midnight."""
        return self.capacity_kw and self.capacity_kw * 24 * ((later - earlier).days + 1)

    def doubts(self, day: date, kwh: Decimal, *, today: date) -> list[Doubt]:
        found = [Doubt.FUTURE] if day > today else []
        same_day, before, after = (
            self.series.on(day),
            self.series.before(day),
            self.series.after(day),
        )
        if same_day and same_day.register != kwh:
            found.append(Doubt.CONFLICT)
        # Between the two readings around a rollover, the register may be above the later one.
        if after and kwh > after.register and not (before and before.register > after.register):
            found.append(Doubt.ABOVE_LATER)
        if before:
            found += self._against_previous(before, day, kwh)
        return found

    def _against_previous(self, before: Point, day: date, kwh: Decimal) -> Iterator[Doubt]:
        used, most = kwh - before.register, self.most_between(before.day, day)
        is_too_much = most is not None and used > most
        is_long = (day - before.day).days >= COMPARED_FROM_DAYS
        if used < 0:
            yield Doubt.FALLING
        elif is_too_much:
            yield Doubt.OVER_CAPACITY
        elif is_long and self._is_unlike_last_year(span(before.day, day), used):
            yield Doubt.UNLIKE_LAST_YEAR

        def would_fit(register: Decimal) -> bool:
            return 0 <= register - before.register <= (most or before.register)

        is_far_too_much = used > 20 * (most or before.register)
        if (is_far_too_much and would_fit(kwh / 1000)) or (
            kwh and (used < 0 or (is_long and used)) and would_fit(kwh * 1000)
        ):
            yield Doubt.THOUSANDFOLD

    def _is_unlike_last_year(self, days: Period, used: Decimal) -> bool:
        year_before = Period(days.start - YEAR, days.start - DAY)
        same_days = Period(year_before.start, min(days.end - YEAR, year_before.end))
        known = self.series.measured(same_days, self.degree_days)
        if known is None or 4 * known[0].days < 3 * same_days.days:
            return False
        expected = known[1] * weight_ratio(self.degree_days, days, known[0])
        low: Fraction = min(expected, Fraction(used))
        high: Fraction = max(expected, Fraction(used))
        if high <= low * FAR_FACTOR:
            return False
        whole_year = self.series.measured(year_before, self.degree_days) or known
        return high - low > NEGLIGIBLE_KWH and high - low > whole_year[1] * NEGLIGIBLE_SHARE


def degree_days_by_connection(connection_ids: Collection[int]) -> dict[int, Weighting]:
    networks = Network.objects.filter(connections__in=connection_ids).order_by()
    return {
        connection: Weighting(Split.DEGREE_DAYS, tuple(map(Decimal, weights)) or None)
        for connection, weights in networks.values_list("connections", "degree_days")
    }


def _capacities(connection_ids: Collection[int]) -> dict[int, Decimal | None]:
    """The highest ever agreed. The question is what could be, not what is charged."""
    contracts = Contract.objects.filter(connection__in=connection_ids).order_by()
    highest = contracts.values_list("connection").annotate(
        Max("capacity_kw"), Max("capacity_changes__capacity_kw")
    )
    return defaultdict(lambda: None, {pk: max(filter(None, kws)) for pk, *kws in highest})


def load_checkers(meters: Sequence[Meter], *, since: date) -> dict[int, Checker]:
    """By meter, for readings dated `since` or later."""
    connections = {meter.connection_id for meter in meters}
    # The reading before may be a year old, and is compared with the year before that.
    history = since - 2 * YEAR - timedelta(days=60)
    series = load_series([meter.pk for meter in meters], since=history)
    capacities, weights = _capacities(connections), degree_days_by_connection(connections)
    return {
        meter.pk: Checker(
            series[meter.pk],
            capacities[meter.connection_id],
            weights[meter.connection_id],
        )
        for meter in meters
    }


def checker_for(meter: Meter, day: date) -> Checker:
    return load_checkers([meter], since=day)[meter.pk]
