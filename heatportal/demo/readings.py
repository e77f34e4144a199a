"""A reading at each month's end: the heating curve, with some weather and some habit."""

from datetime import date
from random import Random

from django.db.models import Exists, Max, OuterRef, Subquery
from django.db.models.functions import Coalesce

from contracts.metering.models import Meter, Reading
from contracts.pricing.periods import Period, month_start
from contracts.pricing.weighting import Split, Weighting
from contracts.supply.models import Contract, Sealing

# What keeps an empty house from freezing.
VACANT_KWH_A_YEAR = 6000
_CURVE = Weighting(Split.DEGREE_DAYS)


def read_meters(silent_from: dict[int, date], day: date) -> None:
    """`silent_from` holds, by connection id, the day from which no reading arrives."""
    contracts = Contract.objects.supplied_on(day).filter(connection=OuterRef("connection"))
    seals = Sealing.objects.filter(
        contract__connection=OuterRef("connection"), first_day__lte=day, last_day__gte=day
    )
    meters = Meter.objects.in_service(day).annotate(
        register=Max("readings__kwh"),
        kwh_a_year=Coalesce(Subquery(contracts.values("expected_kwh")), VACANT_KWH_A_YEAR),
        is_sealed=Exists(seals),
    )
    share, weather = _CURVE.of(Period(month_start(day), day)), Random(day.year).randrange(92, 109)
    readings = []
    for meter in meters.filter(installed_on__lt=day):
        if day < silent_from.get(meter.connection_id, date.max):
            habit = Random(f"{meter.number} {day}").randrange(94, 107)
            used = 0 if meter.is_sealed else int(meter.kwh_a_year * share * weather * habit / 10**7)
            source = Reading.Source.REMOTE
            readings.append(
                Reading(meter=meter, date=day, kwh=meter.register + used, source=source)
            )
    Reading.objects.bulk_create(readings)
