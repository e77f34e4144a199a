"""Building the demo: several years of five networks, up to a last period still to bill."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import translation

from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, cycle_around
from contracts.tariffs.files import add_price_set, import_tariff, read_tariff_file
from heatportal.accounts.models import Membership, User
from heatportal.demo.customers import add_monthly_readings, create_contract
from heatportal.demo.places import PLACES, UTILITIES, create_network, create_utility

PASSWORD = "heatportal-demo"
STAFF = {
    "admin@demo.example": "administrator",
    "clerk@demo.example": "clerk",
    "reader@demo.example": "meter_reader",
    "auditor@demo.example": "auditor",
}


@transaction.atomic
def load_demo(today: date) -> bool:
    """Returns False if the demo is there already."""
    if Utility.objects.filter(is_demo=True).exists():
        return False
    if Utility.objects.exists():
        raise Refusal("This installation has real data. Give the demo another HEATPORTAL_DATA_DIR.")
    utilities = {country: create_utility(country) for country in UTILITIES}
    for email, role in STAFF.items():
        user = User.objects.create_user(email, PASSWORD, is_staff=True, name=f"Demo {role}")
        for utility in utilities.values():
            Membership.objects.create(utility=utility, user=user, role=role)
    for place in PLACES:
        utility = utilities[place.country]
        network = create_network(utility, place)
        tariff = import_tariff(read_tariff_file(place.key), utility, with_sections=False)
        start = date(2023, tariff.first_month, 1)
        if place.key == "sulz":
            prices = {"capacity": 23, "energy": 98, "metering": 166, "is_illustrative": True}
            add_price_set(tariff, {"valid_from": start, **prices}, place.key)
        for kw in place.capacities:
            contract = create_contract(network, place, tariff, kw=kw, start=start)
            meter = contract.connection.meters.create(
                utility=utility, number=f"07{contract.pk:06d}", installed_on=start - DAY
            )
            add_monthly_readings(meter, kwh_a_year=kw * 1800, until=today)
        year = cycle_around(start, tariff.first_month)
        while (following := cycle_around(year.end + DAY, tariff.first_month)).end < today:
            with translation.override(utility.locale):
                on = year.end + timedelta(days=15)
                run_billing(
                    utility, through=year.end, contracts=tariff.contracts.all(), issue_on=on
                )
            year = following
    return True
