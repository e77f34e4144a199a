"""The demo's customers, with their connections, contracts and meters."""

from datetime import date
from decimal import Decimal

from contracts.networks.models import Network, Utility
from contracts.pricing.periods import DAY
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
TERM_YEARS = 20
USUAL_HOURS = 1800
# By capacity: one customer earns a surcharge, and one lies above the tariff's last band.
OWN_HOURS = {50: 2900}
OWN_CAPACITY_PRICES = {240: Decimal(155)}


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


def create_contract(network: Network, place: Place, tariff: Tariff, *, kw: int) -> Contract:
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
        capacity_kw=Decimal(kw),
        expected_kwh=kw * OWN_HOURS.get(kw, USUAL_HOURS),
        term_years=TERM_YEARS,
        renewal_years=5,
    )


def meter_number(contract: Contract) -> str:
    return f"07{contract.pk:06d}"


def put_in_service(contract: Contract, start: date) -> None:
    """For a contract that was connected before the demo's time, so no fee is invoiced."""
    contract.start = contract.signed_on = start
    contract.term_ends_on = start.replace(year=start.year + TERM_YEARS) - DAY
    contract.save()
    meter = contract.connection.meters.create(
        utility=contract.utility,
        number=meter_number(contract),
        installed_on=start - DAY,
        calibrated_until=date(start.year + (4 if contract.pk % 20 == 2 else 8), 1, 31),
    )
    meter.readings.create(date=meter.installed_on, kwh=contract.pk % 40)
    if (price := OWN_CAPACITY_PRICES.get(int(contract.capacity_kw))) is not None:
        contract.individual_prices.create(
            component="capacity", valid_from=start, price=price, reason="Über 200 kW (Demo)"
        )
