"""The demo's utilities and networks. The tariffs are real; firms and bank details are not."""

from dataclasses import dataclass
from decimal import Decimal
from io import BytesIO
from typing import Any

from django.core.files.base import ContentFile
from PIL import Image, ImageDraw

from contracts.networks.models import Network, Utility
from contracts.networks.vat import add_statutory_vat_rates

# The account numbers are the specimen ones of the IBAN registry and the QR-bill guidelines.
UTILITIES: dict[str, dict[str, Any]] = {
    "CH": {
        "name": "Demo Wärmeverbund AG",
        "key": "demo-ch",
        "street": "Demostrasse",
        "house_number": "12",
        "postal_code": "3123",
        "town": "Belp",
        "email": "werk@demo.example",
        "phone": "031 000 00 00",
        "vat_number": "CHE-123.456.788 MWST",
        "iban": "CH9300762011623852957",
        "qr_iban": "CH4431999123000889012",
        "colour": "#b4441f",
    },
    "AT": {
        "name": "Demo Nahwärme GmbH",
        "key": "demo-at",
        "street": "Demogasse",
        "house_number": "4",
        "postal_code": "6832",
        "town": "Sulz",
        "email": "nahwaerme@demo.example",
        "phone": "05522 00000",
        "vat_number": "ATU12345675",
        "iban": "AT611904300234573201",
        "bic": "DEMOATWWXXX",
        "payment_days": 14,
        "colour": "#2f6b3a",
    },
}


@dataclass(frozen=True)
class Place:
    """A network, named like the example tariff that it uses, and its connections' capacities."""

    key: str
    name: str
    country: str
    postal_code: str
    town: str
    capacities: tuple[int, ...]
    # Positions in `capacities` that go through offer, signing and commissioning.
    newly_connected: tuple[int, ...] = ()
    advance_months: int = 0
    # When prices are decided, counted from the last day for the notice.
    decides_after_days: int = -14


PLACES = [
    Place(
        *("belp", "Belp Dorf", "CH", "3123", "Belp"),
        capacities=(15, 10, 20, 25, 12, 8, 40, 15, 60, 18, 30, 120),
        newly_connected=(4,),
        advance_months=6,
    ),
    Place(
        *("flex", "Flex-Netz", "CH", "9999", "Demohausen"),
        capacities=(20, 5, 12, 50, 51, 25, 15, 30, 9, 18, 120, 350),
        newly_connected=(0, 2),
        decides_after_days=16,  # its formulas need the means of the year that has just ended
    ),
    Place(
        *("wittenbach", "Wittenbach", "CH", "9300", "Wittenbach"),
        capacities=(16, 9, 12, 40, 25, 60, 85, 14, 110, 30, 160, 240),
    ),
    Place(
        *("niederweningen", "Niederweningen", "CH", "8166", "Niederweningen"),
        capacities=(12, 8, 10, 15, 22, 9, 35, 14, 11, 18, 48, 90),
        advance_months=3,
        decides_after_days=9,  # its formulas need June's values
    ),
    Place(
        *("sulz", "Sulz", "AT", "6832", "Sulz"),
        capacities=(15, 10, 12, 20, 8, 25, 60, 14, 18, 35, 80, 140),
        advance_months=3,
    ),
]

# From the price sheet of Biomasse Nahwärme Sulz.
SULZ_FUEL_MIX_2024 = {"Biomasse": "90.46", "Heizöl": "6.87", "Solarenergie": "2.67"}
SULZ_CO2_FACTOR = Decimal("38.15")


def _logo(colour: str) -> ContentFile:
    """Three radiator ribs on a disc."""
    picture = Image.new("RGBA", (960, 960))
    draw = ImageDraw.Draw(picture)
    draw.ellipse((0, 0, 959, 959), fill=colour)
    for left, top in ((250, 340), (425, 230), (600, 340)):
        draw.rounded_rectangle((left, top, left + 110, 700), radius=55, fill="white")
    content = BytesIO()
    picture.resize((240, 240), Image.Resampling.LANCZOS).save(content, "png", optimize=True)
    return ContentFile(content.getvalue(), name="demo.png")


def create_utility(country: str) -> Utility:
    utility = Utility(country=country, is_demo=True, **UTILITIES[country])
    utility.logo = _logo(utility.colour)
    utility.full_clean()
    utility.save()
    add_statutory_vat_rates(utility)
    return utility


def create_network(utility: Utility, place: Place) -> Network:
    network = utility.networks.create(key=place.key, name=place.name)
    if place.key == "sulz":
        mix = network.fuel_mixes.create(year=2024, co2_grams_per_kwh=SULZ_CO2_FACTOR)
        for fuel, percent in SULZ_FUEL_MIX_2024.items():
            mix.shares.create(fuel=fuel, percent=Decimal(percent))
    return network
