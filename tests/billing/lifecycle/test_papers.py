from datetime import date
from decimal import Decimal

import pytest

from billing.lifecycle.offers import make_offer
from billing.lifecycle.papers import data_sheet_pdf, offer_pdf
from tests import builders
from tests.billing.lifecycle.stories import TODAY, bill, flex_contract
from tests.contracts.documents.pdfs import page_texts, pdf_text


def english(utility):
    return builders.customer(utility, language="en")


def test_offer_shows_fee_yearly_cost_and_flex_beside_standard(utility):
    contract = flex_contract(utility, start=None, term_years=10, customer=english(utility))
    make_offer(contract, on=date(2023, 1, 5), valid_until=date(2023, 3, 31))

    text = pdf_text(offer_pdf(contract, today=TODAY))

    assert "20 kW × 357.00 CHF/kW CHF 7,140.00" in text
    assert "36,000 kWh × 8.83 Rp./kWh CHF 3,178.80" in text
    assert "Total without VAT CHF 5,154.12" in text
    assert "10 CHF 6,454.80 CHF 6,454.80 CHF 64,548.00 CHF 64,548.00" in text
    assert "Valid until 31.03.2023" in text


@pytest.mark.parametrize("term_years", [20, 30, 34])
def test_an_offer_is_never_signed_on_an_empty_page(utility, term_years):
    contract = flex_contract(utility, start=None, term_years=term_years, customer=english(utility))
    last = page_texts(offer_pdf(contract, today=TODAY))[-1]
    assert "it does not lower them. Place and date" in last


def test_offer_leaves_an_individual_fee_open_until_it_is_agreed(utility):
    tariff = builders.tariff(utility, "wittenbach")
    contract = builders.contract(utility, start=None, tariff=tariff, customer=english(utility))
    assert "agreed individually" in pdf_text(offer_pdf(contract, today=TODAY))

    contract.agreed_connection_fee = Decimal(9000)
    assert "Total CHF 9,729.00" in pdf_text(offer_pdf(contract, today=TODAY))


def test_data_sheet_shows_prices_meter_and_flex_credit(utility):
    readings = {"2022-12-31": 0, "2023-12-31": 45000}
    contract = flex_contract(utility, readings, customer=english(utility))
    bill(utility, "2023-12-31")

    text = pdf_text(data_sheet_pdf(contract, today=TODAY))

    assert "up to 50 kW 13.65 CHF/kW/month" in text
    assert "12.62" not in text
    assert contract.connection.meters.get().number in text
    assert "CHF 3,217.68 CHF 1,370.43" in text
    assert "actual use of 45,000 kWh a year" in text
    assert "until about 31.05.2027" in text


@pytest.mark.parametrize(
    ("banding", "rule"),
    [
        ("graduated", "MWh a year, graduated: for this slice only"),
        ("whole", "MWh a year: for the whole quantity"),
    ],
)
def test_data_sheet_says_how_energy_bands_apply(austrian_utility, banding, rule):
    tariff = builders.tariff(austrian_utility, "sulz")
    tariff.energy_banding = banding
    tariff.save()
    contract = builders.contract(
        austrian_utility, tariff=tariff, start=date(2026, 1, 1), customer=english(austrian_utility)
    )
    assert rule in pdf_text(data_sheet_pdf(contract, today=date(2026, 6, 1)))
