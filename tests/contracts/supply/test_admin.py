from datetime import date

import pytest
from django.urls import reverse

from contracts.supply.models import Contract
from contracts.supply.numbers import next_number
from contracts.tables.sheets import read_sheets
from tests import builders
from tests.forms import errors_of, submit

ADD_CUSTOMER = "admin:supply_customer_add"


def test_a_firm_abroad_is_added_and_its_changes_are_kept(desk, clerk, utility):
    firm = {"kind": "firm", "name": "Testkunde GmbH", "country": "DE", "language": "en"}
    submit(desk, reverse(ADD_CUSTOMER), builders.ADDRESS | firm)
    customer = utility.customers.get(number="1001", **firm)

    submit(desk, reverse("admin:supply_customer_change", args=[customer.pk]), {"town": "Thun"})

    history = desk.get(reverse("admin:supply_customer_history", args=[customer.pk]))
    latest = history.context["changes"][0]
    assert (latest.who, latest.fields) == (str(clerk), [("Town", "Bern", "Thun")])


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({"number": "K-1"}, "already exists"),
        ({"delivery": "email"}, "needs an email address"),
        ({"vat_number": "CHE-123.456.789 MWST"}, "valid VAT number"),
        ({"country": "XX"}, "two-letter code"),
    ],
)
def test_a_faulty_customer_is_refused(desk, utility, fields, error):
    builders.customer(utility, number="K-1")

    response = submit(
        desk, reverse(ADD_CUSTOMER), builders.ADDRESS | {"name": "Testkunde"} | fields
    )

    assert error in errors_of(response)


def test_the_search_finds_a_capital_umlaut(desk, utility):
    contract = builders.contract(utility, customer=builders.customer(utility, name="Übel"))
    builders.contract(utility)

    page = desk.get(reverse("admin:supply_contract_changelist"), {"q": "testweg übel"})

    assert list(page.context["cl"].result_list) == [contract]


def test_the_next_number_keeps_the_pattern_and_skips_what_is_taken(utility):
    for number in ("K-0100", "K-0099"):
        builders.customer(utility, number=number)

    assert next_number(utility.customers.all()) == "K-0101"


def test_the_customers_page_leads_to_contracts_account_and_invitation(desk, utility):
    contract = builders.contract(utility)

    page = desk.get(reverse("admin:supply_customer_change", args=[contract.customer_id])).text

    assert reverse("admin:supply_contract_change", args=[contract.pk]) in page
    assert reverse("admin:payments_entry_statement", args=[contract.customer_id]) in page
    assert f"{reverse('admin:portal_invitation_add')}?customer={contract.customer_id}" in page


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
@pytest.mark.parametrize("model", ["customer", "connection", "contract"])
def test_each_list_exports_the_utilitys_own_rows(desk, utility, model, file_format):
    contract = builders.contract(utility)
    builders.contract(builders.utility())

    response = desk.get(reverse(f"admin:supply_{model}_export"), {"_format": file_format})

    [sheet] = read_sheets(response.content)
    assert [row[0] for row in sheet.rows[1:]] == [getattr(contract, model, contract).number]


def test_the_list_filter_and_the_page_agree_on_each_state(utility):
    today, tariff = date(2024, 7, 10), builders.tariff(utility)
    cases = [
        ("offered", {"start": None}),
        ("signed", {"start": None, "signed_on": today}),
        ("signed", {"start": date(2024, 7, 11)}),
        ("running", {"start": today}),
        ("ending", {"end": today}),
        ("ended", {"end": date(2024, 7, 9)}),
    ]
    for state, fields in cases:
        contract = builders.contract(utility, tariff=tariff, **fields)
        found = [s for s in Contract.State if contract in Contract.objects.in_state(s, today)]
        assert found == [contract.state_on(today)] == [state]
