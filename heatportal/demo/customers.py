"""The demo's customers, with their connections, contracts and readings."""

from datetime import date
from decimal import Decimal
from random import Random

from contracts.metering.models import Meter, Reading
from contracts.networks.models import Network, Utility
from contracts.pricing.periods import DAY, Period, month_start
from contracts.pricing.weighting import Split, Weighting
from contracts.supply.models import Contract, Customer
from contracts.tariffs.models import Tariff
from heatportal.demo.places import Place

FIRST_NAMES = [
    "Anna",
    "Beat",
    "Clara",
    "Daniel",
    "Elif",
    "Franz",
    "Gina",
    "Hans",
    "Ines",
    "Jonas",
    "Käthi",
]
SURNAMES = ["Muster", "Beispiel", "Probst-Muster", "Vorlage", "Modell", "Exempel", "Musterović"]
FIRMS = ["Schulhaus", "Käserei", "Altersheim", "Schreinerei", "Gasthof", "Wohnbau", "Gärtnerei"]
STREETS = ["Musterweg", "Beispielgasse", "Probeplatz", "Modellring", "Demoallee"]
FIRM_FROM_KW = 35


def create_customer(
    utility: Utility, address: dict[str, str], *, is_firm: bool = False
) -> Customer:
    serial = utility.customers.count() + 1
    if is_firm:
        names = {"name": f"{FIRMS[serial % len(FIRMS)]} {address['town']} (Demo)"}
    else:
        first_name, name = FIRST_NAMES[serial % len(FIRST_NAMES)], SURNAMES[serial % len(SURNAMES)]
        names = {"first_name": first_name, "name": f"{name} (Demo)"}
    return utility.customers.create(
        number=str(1000 + serial),
        kind=Customer.Kind.FIRM if is_firm else Customer.Kind.PERSON,
        country=utility.country,
        language="en" if serial % 20 == 7 else "de",
        email=f"kunde{serial}@{utility.key}.example",
        delivery=Customer.Delivery.EMAIL if serial % 3 == 0 else Customer.Delivery.POST,
        vat_number="ATU99999999" if is_firm and utility.country == "AT" else "",
        **names,
        **address,
    )


def create_contract(
    network: Network, place: Place, tariff: Tariff, *, kw: int, start: date | None
) -> Contract:
    utility = network.utility
    serial = utility.connections.count() + 1
    address = {
        "street": STREETS[serial % len(STREETS)],
        "house_number": str(serial),
        "postal_code": place.postal_code,
        "town": place.town,
    }
    return utility.contracts.create(
        number=str(3000 + utility.contracts.count() + 1),
        customer=create_customer(utility, address, is_firm=kw >= FIRM_FROM_KW),
        connection=utility.connections.create(
            network=network, number=str(2000 + serial), **address
        ),
        tariff=tariff,
        capacity_kw=kw,
        expected_kwh=kw * 1800,
        start=start,
    )


def add_monthly_readings(meter: Meter, *, kwh_a_year: int, until: date) -> None:
    """A reading at each month's end: the heating curve, with some weather and some habit."""
    chance, curve = Random(meter.number), Weighting(Split.DEGREE_DAYS)
    register, readings = Decimal(chance.randrange(40)), []
    readings.append(Reading(meter=meter, date=meter.installed_on, kwh=register))
    for month in Period(meter.installed_on + DAY, month_start(until) - DAY).months():
        weather = Random(month.start.year).randrange(92, 109)
        habit = chance.randrange(94, 107)
        register += int(kwh_a_year * curve.of(month) * weather * habit / 10**7)
        readings.append(Reading(meter=meter, date=month.end, kwh=register))
    Reading.objects.bulk_create(readings)
