"""The reading round: which meters to visit, and which are still missing."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, Subquery
from django.db.models.functions import Length

from contracts.metering.models import Meter, MeterQuerySet, Reading
from contracts.metering.recording import record_reading, reject_reading
from contracts.metering.units import register_in_kwh
from contracts.networks.models import Network, Utility
from contracts.supply.models import Contract

# A round takes some days. A reading this close to its date belongs to it.
ROUND_DAYS = 14


@dataclass(frozen=True)
class Stop:
    meter: Meter
    last: Reading | None
    taken: Reading | None


def _around(day: date, days: int = ROUND_DAYS) -> tuple[date, date]:
    return day - timedelta(days), day + timedelta(days)


def route(utility: Utility, day: date, network: Network | None, search: str = "") -> MeterQuerySet:
    """The meters in service, street by street."""
    meters = utility.meters.in_service(day).select_related("connection")
    if network:
        meters = meters.filter(connection__network=network)
    for word in search.split():
        meters = meters.filter(
            Q(number__icontains=word)
            | Q(connection__street__icontains=word)
            | Q(connection__town__icontains=word)
            | Q(connection__house_number__iexact=word)
        )
    house = "connection__house_number"
    return meters.order_by("connection__town", "connection__street", Length(house), house, "pk")


def unread(meters: MeterQuerySet, day: date) -> MeterQuerySet:
    taken = Reading.objects.standing().filter(meter=OuterRef("pk"), date__range=_around(day))
    return meters.filter(~Exists(taken))


def unbillable(utility: Utility, meters: MeterQuerySet, day: date) -> MeterQuerySet:
    """Under contract, with no estimate for the day and no reading within the tariff's tolerance."""
    readings = Reading.objects.filter(meter=OuterRef("pk"))
    contracts = Contract.objects.supplied_on(day).filter(connection=OuterRef("connection"))
    lacking = Q(pk__in=[])
    for days in set(utility.tariffs.values_list("reading_tolerance_days", flat=True)):
        near = readings.standing().filter(date__range=_around(day, days))
        lacking |= Q(Exists(contracts.filter(tariff__reading_tolerance_days=days)), ~Exists(near))
    return meters.filter(lacking, ~Exists(readings.filter(date=day, status="accepted")))


def stops(meters: Iterable[Meter], day: date) -> list[Stop]:
    """Each meter with its reading of this round and the one before the round, in one query."""
    by_pk = {meter.pk: meter for meter in meters}
    first_day, last_day = _around(day)
    newest = Reading.objects.filter(meter=OuterRef("pk")).order_by("-date", "-pk")
    chosen = Meter.objects.filter(pk__in=by_pk)
    wanted = Q(pk__in=[])
    for readings in (
        newest.measured().filter(date__lt=first_day),
        newest.standing().filter(date__range=(first_day, last_day)),
    ):
        wanted |= Q(pk__in=chosen.values(reading=Subquery(readings.values("pk")[:1])))
    found = {}
    for reading in Reading.objects.filter(wanted):
        reading.meter = by_pk[reading.meter_id]
        found[reading.meter_id, reading.date >= first_day] = reading
    return [Stop(m, found.get((pk, False)), found.get((pk, True))) for pk, m in by_pk.items()]


@transaction.atomic
def record_on_round(meter: Meter, day: date, value: Decimal, *, today: date, by: Any) -> Reading:
    """Typing again puts right one's own entry of that day, and nobody else's."""
    own = meter.readings.standing().filter(date=day, source=Reading.Source.ROUND, entered_by=by)
    for earlier in own.exclude(kwh=register_in_kwh(value, meter.unit)):
        reject_reading(earlier, today=today, by=by)
    return record_reading(meter, day, value, today=today, source=Reading.Source.ROUND, by=by)
