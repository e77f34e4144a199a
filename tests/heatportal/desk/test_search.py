from datetime import date
from decimal import Decimal
from textwrap import wrap

import pytest

from billing.payments.assigning import record_payment
from heatportal.desk.search import SHOWN
from tests import builders


def found(client, text):
    groups = client.get("/admin/search/", {"q": text}).context["groups"]
    return {str(group.title): [hit.title for hit in group.hits] for group in groups}


@pytest.mark.parametrize("text", ["übel", "ÜBEL", "Testkunde Übel", "Übel, Testkunde", "K-77"])
def test_a_customer_by_name_or_number(desk, utility, text):
    builders.customer(utility, first_name="Testkunde", name="Übel", number="K-77")
    builders.customer(utility)
    assert found(desk, text) == {"customers": ["Testkunde Übel"]}


def test_an_address_needs_every_word(desk, utility):
    for house_number in ("7", "9"):
        builders.connection(
            utility, street="Mühleweg", house_number=house_number, number=house_number
        )
    assert found(desk, "mühleweg 7 bern") == {"connections": ["Mühleweg 7, Bern"]}


def test_the_very_house_number_comes_first(desk, utility):
    for house_number in ("15", "5"):
        builders.connection(utility, street="Mühleweg", house_number=house_number)
    assert found(desk, "Mühleweg 5") == {"connections": ["Mühleweg 5, Bern", "Mühleweg 15, Bern"]}


def test_a_meter_and_an_invoice_by_number(desk, utility):
    invoice = builders.settlement(utility)
    meter = utility.meters.get()
    assert found(desk, meter.number.lower()) == {"meters": [meter.number]}
    assert found(desk, invoice.number)["invoices"] == [invoice.number]


def test_a_reference_as_printed_finds_the_invoice_and_its_payment(desk, utility):
    invoice = builders.settlement(utility)
    payment = record_payment(invoice.customer, Decimal(100), on=date(2024, 2, 1), invoice=invoice)
    utility.payments.update(reference=invoice.reference)
    printed = " ".join(wrap(invoice.reference, 5))
    assert found(desk, printed) == {"invoices": [invoice.number], "payments": [str(payment)]}


def test_a_meter_reader_finds_meters_only(client, utility):
    builders.customer(utility, name="Testkunde 4711")
    builders.meter(builders.connection(utility), {"2023-01-01": 0}, number="4711")
    client.force_login(builders.staff(utility, "meter_reader"))
    assert found(client, "4711") == {"meters": ["4711"]}


def test_another_utilitys_rows_are_not_found(desk):
    builders.settlement(builders.utility())
    assert found(desk, "Test") == {}


def test_many_hits_ask_for_another_word(desk, utility):
    for _ in range(SHOWN + 1):
        builders.customer(utility)
    assert len(found(desk, "Testkunde")["customers"]) == SHOWN
    assert "There are more." in desk.get("/admin/search/?q=Testkunde").text


@pytest.mark.parametrize("text", ["", " ", "%", "_", "\0", "x " * 5000, "<b>"])
def test_odd_text_finds_nothing(desk, utility, text):
    builders.customer(utility)
    assert found(desk, text) == {}


def test_an_autocomplete_tells_namesakes_apart(desk, utility):
    builders.customer(utility, name="Testkunde", number="7")
    asked = {"app_label": "supply", "model_name": "contract", "field_name": "customer"}
    results = desk.get("/admin/autocomplete/", asked).json()["results"]
    assert [row["text"] for row in results] == ["Testkunde · 7 · Testweg 1 · 3000 Bern"]
