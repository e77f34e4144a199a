"""Contracts on the five tariffs in equal numbers, each with readings for two billing years."""

from collections.abc import Sequence
from datetime import date
from itertools import islice
from random import Random

from django.db import connection

from contracts.metering.models import Meter, Reading
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, month_start
from contracts.supply.models import Connection, Contract, Customer
from contracts.tariffs.files import add_price_set
from contracts.tariffs.models import Tariff
from tests import builders

# Each tariff's first billing year starts in 2023, so two of them cross the VAT change of 2024.
FIRST_YEAR = 2023
SWISS_TARIFFS = ("belp", "flex", "wittenbach", "niederweningen")


def _add_batch(tariff: Tariff, serials: Sequence[int], days: Sequence[date]) -> None:
    utility, chance = tariff.utility, Random(serials[0])
    network = utility.networks.get_or_create(key=tariff.key, name=tariff.name)[0]
    customers, connections, contracts, meters, readings = [], [], [], [], []
    for serial in serials:
        own = {"utility": utility, "number": f"{tariff.pk}{serial:06d}"}
        address = builders.ADDRESS | {"street": f"Testweg {serial // 100}"}
        kw = chance.choice((8, 10, 12, 15, 15, 20, 25, 40, 60, 120))
        customers.append(
            Customer(name=f"Testkunde {serial}", country=utility.country, **own, **address)
        )
        connections.append(Connection(network=network, **own, **address))
        parties = {"customer": customers[-1], "connection": connections[-1], "tariff": tariff}
        contracts.append(Contract(capacity_kw=kw, start=days[0] + DAY, **own, **parties))
        meters.append(Meter(connection=connections[-1], installed_on=days[0], **own))
        register = 0
        for day in days:
            readings.append(Reading(meter=meters[-1], date=day, kwh=register))
            register += kw * chance.randrange(1500, 2100) * 2 // (len(days) - 1)
    for rows in (customers, connections, contracts, meters, readings):
        type(rows[0]).objects.bulk_create(rows)


def add_contracts(tariff: Tariff, count: int, *, months_between_readings: int = 12) -> None:
    start = date(FIRST_YEAR, tariff.first_month, 1)
    days = [month_start(start, months) - DAY for months in range(0, 25, months_between_readings)]
    serials = iter(range(count))
    while batch := list(islice(serials, 2000)):
        _add_batch(tariff, batch, days)


def analyse() -> None:
    """Planner statistics, as a database has them that grew over years."""
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE" if connection.vendor == "postgresql" else "ANALYZE")


def build(contracts: int) -> list[int]:
    """The ids of a Swiss and an Austrian utility."""
    serial = Utility.objects.count()
    swiss = builders.utility("CH", key=f"swiss-{serial}")
    austrian = builders.utility("AT", key=f"austrian-{serial}")
    tariffs = [builders.tariff(swiss, example) for example in SWISS_TARIFFS]
    tariffs.append(builders.tariff(austrian, "sulz"))
    earlier = {"capacity": 23, "energy": 98, "metering": 166, "is_illustrative": True}
    add_price_set(tariffs[-1], {"valid_from": date(FIRST_YEAR, 1, 1), **earlier}, "sulz")
    for position, tariff in enumerate(tariffs):
        add_contracts(tariff, len(range(position, contracts, len(tariffs))))
    analyse()
    return [swiss.pk, austrian.pk]
