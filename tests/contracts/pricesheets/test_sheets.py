from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import translation

from contracts.core.errors import Refusal
from contracts.core.yaml_files import parse_yaml
from contracts.indexation.published import load_published_values
from contracts.pricesheets.sheets import current_price_sheet, preview
from contracts.tariffs.files import export_tariff, import_tariff, read_tariff_file
from tests import builders
from tests.contracts.documents.pdfs import pdf_text
from tests.forms import submit


def example(utility, name):
    tariff = import_tariff(read_tariff_file(name), utility)
    load_published_values(utility)
    return tariff


def missing_from(tariff, on, facts):
    with translation.override("de"):
        text = " ".join(pdf_text(preview(tariff, on)).split())
    return [fact for fact in facts if fact not in text]


@pytest.mark.parametrize(
    ("name", "on", "facts"),
    [
        (
            "belp",
            date(2023, 5, 1),
            [
                "Gültig ab 01.01.2023",
                "33.85 CHF/kW/Jahr",
                "13.90 Rp./kWh",
                "220 kW CHF 100'400.00",
                "plombiert",
                "Holzenergie Schweiz",
                "127.7",
                "115.0",
                "30.45 CHF/kW/Jahr",
                "114.9",
                "7.7 %",
            ],
        ),
        (
            "flex",
            date(2023, 1, 1),
            [
                "51–300 kW 12.62 CHF/kW/Monat",
                "900.00 CHF/Jahr",
                "CHF 6'000.00",
                "357.00 CHF/kW",
                "2'500 Betriebsstunden",
                "0.50 Rp./kWh",
                "Flex-Modell",
                "1 m Leitung",
                "8.67",
                "111.3",
            ],
        ),
        (
            "wittenbach",
            date(2022, 10, 1),
            [
                "151–200 kW 161.70",
                "161.75",
                "Über 200 kW",
                "CHF 400.00",
                "99.29",
                "99.125",
                "197.00",
                "angefangenen Monaten",
            ],
        ),
        ("niederweningen", date(2009, 7, 1), ["44.00 CHF/kW/Jahr", "103.6", "individuell"]),
    ],
)
def test_a_swiss_sheet_holds_the_facts_of_the_original(utility, name, on, facts):
    assert missing_from(example(utility, name), on, facts) == []


def test_an_austrian_sheet_has_gross_prices_and_the_fuel_mix(austrian_utility):
    network = builders.network(austrian_utility)
    mix = network.fuel_mixes.create(year=2024, co2_grams_per_kwh=Decimal("38.15"))
    mix.shares.create(fuel="Biomasse", percent=Decimal("90.46"))

    facts = ["31,14", "130,80", "123,36", "115,80", "222,72", "Biomasse 90,46 %", "38,15"]
    assert missing_from(example(austrian_utility, "sulz"), date(2026, 1, 1), facts) == []


def test_the_fuel_mix_can_be_newer_than_the_prices(austrian_utility):
    network = builders.network(austrian_utility)
    for year, fuel in ((2026, "Erdgas"), (2027, "Biomasse")):
        network.fuel_mixes.create(year=year).shares.create(fuel=fuel, percent=100)

    tariff = example(austrian_utility, "sulz")
    assert missing_from(tariff, date(2027, 6, 1), ["Erdgas 100", "Biomasse 100"]) == ["Erdgas 100"]


def test_a_sheet_is_valid_from_the_last_change_of_price_levy_or_vat(utility):
    tariff = builders.tariff(utility)
    days = {"valid_from": date(2024, 7, 1), "valid_until": date(2024, 12, 31)}
    tariff.levies.create(name="CO2-Abgabe", price=Decimal("0.4"), **days)

    assert missing_from(tariff, date(2024, 3, 1), ["ab 01.01.2024", "CO2"]) == ["CO2"]
    assert missing_from(tariff, date(2024, 12, 31), ["ab 01.07.2024", "CO2"]) == []
    assert missing_from(tariff, date(2025, 3, 1), ["ab 01.01.2025", "CO2"]) == ["CO2"]


def test_there_is_no_sheet_before_the_first_prices(utility):
    with pytest.raises(Refusal, match=r"no prices for 31\.12\.2015"):
        preview(builders.tariff(utility), date(2015, 12, 31))


def test_a_published_sheet_stays_and_new_content_makes_a_new_edition(utility):
    tariff = builders.tariff(utility)
    first = current_price_sheet(tariff, date(2023, 2, 1))
    assert current_price_sheet(tariff, date(2023, 11, 1)) == first

    tariff.text_sections.create(title="Terms", text="<b>Plain</b> words")
    second = current_price_sheet(tariff, date(2023, 11, 1))

    assert "<b>Plain</b> words" in pdf_text(second.read())
    assert "Plain" not in pdf_text(first.read())
    with pytest.raises(IntegrityError), transaction.atomic():
        tariff.editions.update(valid_from=date(2020, 1, 1))


def test_a_clerk_adds_a_text_and_a_fee_and_publishes(desk, utility):
    tariff = builders.tariff(utility)

    def url(name):
        return reverse(f"admin:pricesheets_sheetcontent_{name}", args=[tariff.pk])

    text = {"TOTAL_FORMS": 1, "0-title": "Terms", "0-text": "Ours", "0-position": 1}
    fee = {"TOTAL_FORMS": 1, "0-name": "Extra reading", "0-price": "80"}
    fields = {f"text_sections-{name}": value for name, value in text.items()}
    submit(desk, url("change"), fields | {f"other_fees-{name}": v for name, v in fee.items()})
    refused = desk.post(url("publish"), {"on": "2010-01-01"}, follow=True)
    desk.post(url("publish"), {"on": "2023-01-01"})

    assert "no prices for 01.01.2010" in refused.text
    assert "Extra reading CHF 80.00" in pdf_text(tariff.editions.get().document.read())
    assert "Extra reading" in desk.get(url("history")).text
    copy = import_tariff(parse_yaml(export_tariff(tariff).encode()), builders.utility())
    assert (copy.text_sections.get().text, copy.other_fees.get().price) == ("Ours", 80)
