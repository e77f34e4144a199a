from decimal import Decimal
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from PIL import Image

from tests import builders
from tests.forms import errors_of, submit


@pytest.fixture
def administrator(client, utility):
    client.force_login(builders.staff(utility, "administrator"))
    return client


def change_utility(client, utility, changes):
    return submit(client, reverse("admin:networks_utility_change", args=[utility.pk]), changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"iban": "CH93 0076 2011 6238 5295 8"}, "not a valid IBAN"),
        ({"iban": "CH44 3199 9123 0008 8901 2"}, "This is a QR-IBAN"),
        ({"qr_iban": "CH93 0076 2011 6238 5295 7"}, "not the QR-IBAN"),
        ({"vat_number": "CHE-123.456.789 MWST"}, "valid VAT number"),
        ({"colour": "red;}"}, "Enter a colour"),
    ],
)
def test_details_that_would_spoil_an_invoice_are_refused(administrator, utility, changes, message):
    assert message in errors_of(change_utility(administrator, utility, changes))


def test_a_logo_is_stored_small_and_served_to_staff(administrator, utility):
    content = BytesIO()
    Image.new("RGB", (3000, 1000), "red").save(content, "png")

    logo = SimpleUploadedFile("logo.png", content.getvalue())
    change_utility(administrator, utility, {"new_logo": logo})

    response = administrator.get(reverse("admin:networks_utility_logo", args=[utility.pk]))
    assert Image.open(BytesIO(response.getvalue())).size == (600, 200)


def test_a_vat_rate_cannot_start_within_billed_days(administrator, utility):
    builders.settlement(utility)

    def add(day):
        url = reverse("admin:networks_vatrate_add")
        return submit(administrator, url, {"valid_from": day, "percent": "8.5"})

    assert "invoice 2024-00001" in errors_of(add("2023-07-01"))
    assert "already exists" in errors_of(add("2024-01-01"))
    assert add("2028-01-01").status_code == 302


def test_a_networks_degree_days_are_typed_in_one_line(desk, utility):
    def add(weights):
        fields = {"name": "Dorf", "key": "dorf", "degree_days": weights}
        return submit(desk, reverse("admin:networks_network_add"), fields)

    assert "twelve numbers" in errors_of(add("170 150"))
    assert "ambiguous" in errors_of(add("1.050" + " 900" * 11))
    add("170; 150; 130; 80; 40; 13,3; 13.3; 13.4; 30; 80; 120; 160")
    assert utility.networks.get().month_weights[4:7] == (40, Decimal("13.3"), Decimal("13.3"))


def test_fuel_shares_must_add_up(desk, utility):
    fields = {"network": builders.network(utility).pk, "year": 2025}
    share = {"shares-0-fuel": "Holz", "shares-0-percent": "90.5"}

    response = submit(desk, reverse("admin:networks_fuelmix_add"), fields | share)

    assert "add up to 90.5 %" in errors_of(response)
