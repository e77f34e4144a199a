from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.runs.settling import run_billing
from contracts.surcharges.evidence import Evidence
from contracts.surcharges.importing import TemperatureImporter
from contracts.surcharges.models import TemperatureYear
from contracts.tables.importing import FaultyFile
from tests import builders

CLEAN = Path(__file__).with_name("temperatures.csv").read_bytes()


@pytest.fixture
def contract(utility):
    tariff = builders.tariff(utility, "flex", return_temperature_limit=55)
    contract = builders.contract(utility, tariff=tariff)
    builders.meter(
        contract.connection, builders.YEAR_2023 | {"2024-12-31": 36000}, number="00471100"
    )
    builders.meter(builders.connection(utility, number="A-2"), {"2022-12-31": 0}, number="WZ-2")
    return contract


def run(contract, content):
    summary = TemperatureImporter(contract.utility).run(content)
    return summary.new, summary.changed, summary.unchanged


def test_counts_the_days_over_the_limit_and_a_second_import_changes_nothing(contract):
    assert [run(contract, CLEAN) for _time in range(2)] == [(5, 0, 0), (0, 0, 5)]
    assert Evidence(contract).hot_days(2023) == 1


def test_a_file_from_excel_corrects_a_day(contract):
    run(contract, CLEAN)

    excel = "Export\r\nZähler;Tag;Rücklauf in °C\r\n471100;14.01.2023;55,1 °C\r\n"
    assert run(contract, excel.encode("cp1252")) == (0, 1, 0)
    assert contract.connection.temperature_years.get().means[date(2023, 1, 14)] == Decimal("55.1")


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("WZ-9;;2023-01-01;50", "no meter “WZ-9”"),
        (";A-9;2023-01-01;50", "no connection “A-9”"),
        (";;2023-01-01;50", "neither a meter"),
        ("WZ-2;;2021-01-01;50", "not installed until"),
        ("WZ-2;;2099-01-01;50", "in the future"),
        ("WZ-2;;2023-01-01;328", "between 0 and 130"),
        ("WZ-2;;2023-05-05;51", "Row 2 has another value"),
    ],
)
def test_a_faulty_row_is_named_and_nothing_is_kept(contract, row, problem):
    content = f"meter;connection;date;temperature\n;A-2;2023-05-05;50\n{row}\n"

    with pytest.raises(FaultyFile, match=f"Row 3.*{problem}"):
        run(contract, content.encode())
    assert not TemperatureYear.objects.exists()


def test_a_year_that_an_invoice_rests_on_is_neither_changed_nor_deleted(contract, desk):
    run(contract, CLEAN)
    run_billing(contract.utility, through=date(2024, 12, 31), issue_on=date(2025, 1, 5))
    number, year = contract.invoices.first().number, contract.connection.temperature_years.get()

    assert run(contract, CLEAN) == (0, 0, 5)
    with pytest.raises(FaultyFile, match=number):
        run(contract, CLEAN.replace(b"48.5", b"58.5"))
    url = reverse("admin:surcharges_temperatureyear_delete", args=[year.pk])
    assert number in desk.post(url, {"post": "yes"}).text
    assert contract.connection.temperature_years.exists()


def test_staff_import_in_the_admin_and_hear_of_a_missing_limit(contract, desk):
    builders.tariff(contract.utility, "flex")
    upload = {"import_file": SimpleUploadedFile("ruecklauf.csv", CLEAN)}

    preview = desk.post(reverse("admin:surcharges_temperatureyear_import"), upload).url
    assert "has no temperature limit yet" in desk.get(preview).text
    assert "56.25 °C" in desk.post(preview, follow=True).text

    year = contract.connection.temperature_years.get()
    page = desk.get(reverse("admin:surcharges_temperatureyear_change", args=[year.pk]))
    assert "13.01.2023: 48.5 °C" in page.text
