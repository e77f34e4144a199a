import io
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from openpyxl import load_workbook

from contracts.metering.models import Reading
from contracts.tables.importing import FaultyFile
from heatportal.onboarding.columns import COLUMNS
from heatportal.onboarding.importing import OnboardingImporter
from tests import builders
from tests.contracts.metering.stories import bill, read
from tests.contracts.tables.saving import WAYS, as_text

ROW = {
    "Kundennummer": "0017",
    "Name": "Testkunde Müller",
    "Strasse": "Käsereiweg",
    "Hausnummer": "4a",
    "PLZ": "3123",
    "Ort": "Belp",
    "Anschlussnummer": "A-1",
    "Tarif": "belp",
    "Anschlussleistung": Decimal(15),
    "Lieferbeginn": date(2015, 10, 1),
    "Abgerechnet bis": date(2022, 12, 31),
    "Zählernummer": "007",
    "Zählerstand": Decimal("1048.25"),
    "Einheit": "MWh",
}
FLEX = {
    "Tarif": "flex",
    "Flex-Guthaben": Decimal(100),
    "Flex-Rabatt Arbeitspreis": Decimal(10),
    "Flex-Rabatt Grundpreis": Decimal(20),
}
SECOND = {"Anschlussnummer": "A-2", "Zählernummer": "008"}


@pytest.fixture(autouse=True)
def _set_up(utility):
    builders.network(utility)
    for key in ("belp", "flex"):
        builders.tariff(utility, key, key=key)


def take_over(utility, *changes, save=as_text):
    rows = [ROW | change for change in changes]
    headers = list({header: None for row in rows for header in row})
    content = save([headers, *([row.get(header, "") for header in headers] for row in rows)])
    return OnboardingImporter(utility).run(content)


@pytest.mark.parametrize("way", WAYS)
def test_each_way_of_saving_gives_the_same_contracts(utility, way):
    take_over(utility, {}, SECOND, save=WAYS[way])
    customer = utility.customers.get()
    assert (customer.number, customer.name, customer.country) == ("0017", "Testkunde Müller", "CH")
    contracts = [(c.number, c.capacity_kw, c.start) for c in customer.contracts.all()]
    assert contracts == [(number, 15, date(2015, 10, 1)) for number in ("A-1", "A-2")]
    reading = Reading.objects.get(meter__number="007")
    assert (reading.date, reading.kwh, reading.meter.unit) == (date(2022, 12, 31), 1048250, "MWh")
    assert str(reading.meter.connection) == "Käsereiweg 4a, Belp"


@pytest.mark.parametrize(
    ("written", "code"), [("A", "AT"), ("ae", "AE"), ("FL", "LI"), ("Oesterreich", "AT")]
)
def test_a_country_is_known_by_its_name_its_code_or_its_old_postal_letters(utility, written, code):
    take_over(utility, {"Land": written})
    assert utility.customers.get().country == code


def test_billing_goes_on_where_the_previous_system_stopped(utility):
    take_over(utility, {})
    read(utility.meters.get(), "2023-12-31", "1066.25")
    invoice = bill(utility.contracts.get(), 2023)
    assert (invoice.period_start, invoice.total.amount) == (date(2023, 1, 1), Decimal("3241.50"))


def test_the_flex_credit_left_is_worked_off_and_no_fee_is_due(utility):
    second_stage = FLEX | {"Flex-Stufe": "2", "Flex-Guthaben": Decimal(50)}
    take_over(utility, FLEX, second_stage)
    contract = utility.contracts.get()
    assert [stage.fee_per_year.amount for stage in contract.flex_stages.all()] == [0, 0]
    read(utility.meters.get(), "2023-12-31", "1066.25")
    rebates = bill(contract, 2023).lines.exclude(flex_stage=None)
    assert [line.amount.amount for line in rebates] == [-100, -50]


def test_a_repeated_row_adds_a_meter_and_a_repeated_file_nothing(utility):
    rows = FLEX, {"Tarif": "flex", "Zählernummer": "008"}
    assert take_over(utility, *rows).new == 2
    assert take_over(utility, *rows).counts == {"new": 0, "changed": 0, "unchanged": 2}
    contract = utility.contracts.get()
    assert (contract.connection.meters.count(), Reading.objects.count()) == (2, 2)
    assert contract.history.count() == 1


def test_choices_are_understood_by_name(utility):
    words = {"Land": "Österreich", "Sprache": "Englisch", "Versand": "E-Mail", "Art": "Firma"}
    take_over(utility, words | {"E-Mail": "kunde@example.org"})
    stored = utility.customers.values_list("country", "language", "delivery", "kind").get()
    assert stored == ("AT", "en", "email", "firm")


@pytest.mark.parametrize(
    ("change", "column", "cause"),
    [
        ({"Name": "Testkunde Meier"}, "Name", "has “Testkunde Müller” instead"),
        ({"Kundennummer": "18", "Ort": ""}, "Ort", "blank"),
        ({"Kundennummer": "18", "E-Mail": "nope"}, "E-Mail", "valid email"),
        ({"Zählernummer": "007"}, "Anschlussnummer", "stored meter 007"),
        ({"Anschlussnummer": "A-1", "Vertragsnummer": "V2"}, "Anschlussnummer", "at that time"),
        ({"Tarif": "gibtsnicht"}, "Tarif", "not known"),
        ({"Kundennummer": "18", "PLZ": "3'123"}, "PLZ", "four digits"),
        ({"Tarif": ""}, "Tarif", "missing"),
        ({"Lieferbeginn": ""}, "Lieferbeginn", "missing"),
        ({"Anschlussleistung": "0"}, "Anschlussleistung", "greater than"),
        ({"Abgerechnet bis": "31.12.2010"}, "Abgerechnet bis", "outside"),
        ({"Abgerechnet bis": "31.12.2099"}, "Abgerechnet bis", "future"),
        ({"Zählerstand": ""}, "Zählerstand", "missing"),
        ({"Einheit": ""}, "Einheit", "State the unit"),
        ({"Einheit": "m3"}, "Zählerstand", "not a unit"),
        ({"Laufzeit": "2.5"}, "Laufzeit", "whole number"),
        (FLEX | {"Tarif": "belp"}, "Flex-Guthaben", "no Flex model"),
        (FLEX | {"Flex-Guthaben": "-5"}, "Flex-Guthaben", "greater than"),
        (FLEX | {"Flex-Rabatt Grundpreis": "0.2"}, "Flex-Rabatt Grundpreis", "Write 10"),
        (FLEX | {"Flex-Rabatt Grundpreis": ""}, "Flex-Rabatt Grundpreis", "cannot be"),
    ],
)
def test_a_problem_is_named_and_nothing_is_saved(utility, change, column, cause):
    with pytest.raises(FaultyFile, match=f"Row 3, column “{column}”: .*{cause}"):
        take_over(utility, {}, SECOND | change)
    assert not utility.customers.exists()


@pytest.mark.parametrize("change", [{"Anschlussleistung": "20"}, {"Zählerstand": "1000"}])
def test_what_is_stored_is_never_overwritten(utility, change):
    take_over(utility, {})
    with pytest.raises(FaultyFile, match=f"column “{next(iter(change))}”"):
        take_over(utility, change)


def test_years_of_unbilled_supply_are_pointed_out(utility):
    assert "more than two years back: 1" in str(take_over(utility, {"Abgerechnet bis": ""}))


@pytest.mark.parametrize("language", ["en", "de"])
def test_the_template_is_filled_in_and_imported(desk, clerk, utility, language):
    clerk.language = language
    clerk.save()
    template = desk.get(reverse("admin:onboarding_onboarding_import_template"))
    workbook, filled = load_workbook(io.BytesIO(template.content)), io.BytesIO()
    importer = OnboardingImporter(utility)
    (row,) = importer.table(as_text([list(ROW), list(ROW.values())])).rows
    workbook.active.append([row[column.key] for column in COLUMNS])
    workbook.save(filled)

    start = desk.get(reverse("admin:onboarding_onboarding_changelist"))
    file = SimpleUploadedFile("filled.xlsx", filled.getvalue())
    preview = desk.post(start.url, {"import_file": file}, follow=True)
    assert preview.context["preview"]["notes"]["count"] == 0
    assert not utility.contracts.exists()
    desk.post(preview.request["PATH_INFO"])
    assert utility.contracts.get().history.get().history_user == clerk
