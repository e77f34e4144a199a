import pytest

from contracts.networks.models import Utility
from heatportal.accounts.models import User
from tests import builders

FORM = {"name": "Wärme Testdorf AG", "country": "CH", **builders.ADDRESS, **builders.BANKING["CH"]}


@pytest.fixture
def operator(db, client):
    user = User.objects.create_superuser("operator@example.org", None, language="en")
    client.force_login(user)
    return user


def next_step(client):
    return client.get("/admin/").context["next_step"].title


def test_an_empty_installation_asks_for_the_utility(client, operator):
    assert client.get("/admin/").url == "/admin/new-utility/"
    assert client.get("/admin/new-utility/").status_code == 200


def test_an_austrian_browser_starts_with_austria(client, operator):
    operator.language = "de"
    operator.save()
    page = client.get("/admin/new-utility/", headers={"accept-language": "de-AT,de"}).text
    assert '<option value="AT" selected>' in page
    assert "UID-Nummer" in page


def test_a_new_utility_has_vat_rates_a_network_and_an_administrator(client, operator):
    client.post("/admin/new-utility/", FORM)
    utility = Utility.objects.get()
    assert utility.key == "warme-testdorf-ag"
    assert utility.vat_rates.exists()
    assert utility.networks.get().name == "Bern"
    assert utility.memberships.get(role="administrator").user == operator
    assert next_step(client) == "Choose a tariff"


def test_a_second_utility_of_the_same_name_gets_its_own_key_and_is_entered(client, operator):
    for _ in range(2):
        client.post("/admin/new-utility/", FORM)
    assert client.get("/admin/").wsgi_request.utility.key == "warme-testdorf-ag-2"


def test_a_wrong_iban_founds_nothing(client, operator):
    response = client.post("/admin/new-utility/", FORM | {"iban": "CH9300762011623852958"})
    assert list(response.context["form"].errors) == ["iban"]
    assert not Utility.objects.exists()


def test_the_steps_follow_the_work_and_end_with_the_first_invoice(desk, utility):
    tariff = builders.tariff(utility)
    assert next_step(desk) == "Enter a customer"
    contract = builders.contract(utility, tariff=tariff)
    assert next_step(desk) == "Start the supply"
    meter = builders.meter(contract.connection, {"2022-12-31": 0})
    assert next_step(desk) == "Enter a reading"
    meter.readings.create(date="2023-12-31", kwh=18000)
    assert next_step(desk) == "Draft the invoice"
    builders.settlement(utility, issue_on=None)
    assert next_step(desk) == "Review and issue it"
    builders.settlement(utility)
    assert "steps" not in desk.get("/admin/").context
