import re
from datetime import UTC, date, datetime
from io import BytesIO

import pytest
from openpyxl import load_workbook

from contracts.indexation.letters import write_letters
from contracts.indexation.notices import for_post, print_notices
from contracts.indexation.proposals import propose
from contracts.supply.models import Contract
from tests import builders
from tests.contracts.indexation.builders import decided, example, rising
from tests.heatportal.portal import stories
from tests.heatportal.portal.stories import session_of, url, user_of, words


def test_consumption_comes_as_charts_and_tables(portal, contract):
    response = portal.get(url("consumption", contract), {"year": "2023"})
    assert "Consumption by year. 2022: 20,000 kWh; 2023: 18,000 kWh; 2024: 11,000" in response.text
    page = words(response)
    assert "2024 11,000* 10,000 +10 % 2023 18,000 20,000 −10 % 2022 20,000 – –" in page
    # 160 of the second half's 416⅔ degree days, and 160 per mille of the year before.
    assert "December 3,072 3,200 −4 %" in page


def test_an_unknown_year_shows_the_latest(portal, contract):
    assert portal.get(url("consumption", contract), {"year": "x"}).context["year"] == "2024"


def test_consumption_downloads_by_month(portal, contract):
    csv = portal.get(url("consumption_download", contract), {"format": "csv"})
    lines = csv.content.decode("utf-8-sig").splitlines()
    assert lines[:2] == ["From;To;kWh;Shared by degree days", "2022-01-01;2022-01-31;3400;Yes"]
    sheet = load_workbook(BytesIO(portal.get(url("consumption_download", contract)).content)).active
    assert len(lines) == len(list(sheet.rows)) == 1 + 30


def test_prices_come_as_charts_tables_and_a_download(portal, contract):
    response = portal.get(url("prices", contract))
    assert response.text.count('class="hp-chart"') == 2
    assert "2021: 12.5 Rp./kWh; 2022: 12.5 Rp./kWh; 2023: 13.9 Rp./kWh" in response.text
    table = "01.01.2023 33.85 +11.17 % 01.01.2022 30.45 −0.16 % 01.01.2016 30.50 –"
    assert table in words(response)
    csv = portal.get(url("prices_download", contract), {"format": "csv"})
    assert "Energy price;2023-01-01;13.90;Rp./kWh" in csv.text


def test_only_decided_prices_and_sent_letters_reach_the_customer(utility):
    tariff = rising(utility)
    contract = builders.contract(utility, tariff=tariff, start=date(2020, 1, 1), expected_kwh=9000)
    adjustment = decided(tariff, 2021)
    propose(tariff, date(2022, 1, 1))
    write_letters(adjustment, adjustment.notices.all(), on=stories.TODAY)
    portal, letter = session_of(user_of(contract.customer)), adjustment.notices.get()
    page = words(portal.get(url("prices", contract)))
    assert "01.01.2021 110.00" in page
    assert "2022" not in page
    assert portal.get(url("price_notice", letter)).status_code == 404

    print_notices(adjustment, for_post(adjustment), on=stories.TODAY)
    assert "New heat prices from 01.01.2021" in words(portal.get(url("prices", contract)))
    assert portal.get(url("price_notice", letter)).content == letter.document.read()
    assert session_of(user_of()).get(url("price_notice", letter)).status_code == 404


def test_each_price_change_opens_to_the_share_of_its_index(utility):
    contract = stories.two_years(utility, tariff=example(utility, "belp"))
    page = words(session_of(user_of(contract.customer)).get(url("prices", contract)))
    assert "From 01.01.2023 Capacity price +11.17 % Energy price +11.20 %" in page
    assert "Energy price: 13.90 instead of 12.50 Rp./kWh" in page
    # 12.5 × (127.7 − 114.9) / 115
    assert re.search(r"Old price 12.50 Effect of: .* \+1.391 Rounding \+0.009 By the formula", page)
    assert "From 01.01.2022 Capacity price −0.16 % Capacity price: 30.45 instead of" in page


def test_a_change_without_a_formula_says_so(portal, contract):
    assert "No calculation is on record" in words(portal.get(url("prices", contract)))


@pytest.mark.parametrize(("end", "is_shown"), [(None, True), (date(2020, 12, 31), False)])
def test_coming_prices_show_once_their_letter_is_out(utility, time_machine, end, is_shown):
    tariff, today = rising(utility), date(2020, 12, 31)
    contract = builders.contract(utility, tariff=tariff, start=date(2020, 1, 1), expected_kwh=9000)
    adjustment = decided(tariff, 2021)
    Contract.objects.filter(pk=contract.pk).update(end=end)
    time_machine.move_to(datetime(2020, 12, 31, 10, tzinfo=UTC))
    portal = session_of(user_of(contract.customer))

    def shown():
        return {
            "New prices apply from 01.01.2021" in words(portal.get(url("overview", contract))),
            "110.00 instead of 100.00" in words(portal.get(url("prices", contract))),
            "110.00" in portal.get(url("prices_download", contract), {"format": "csv"}).text,
        }

    assert shown() == {False}
    print_notices(adjustment, for_post(adjustment), on=today)
    assert shown() == {is_shown}


def test_a_new_tariff_keeps_the_customers_own_history(utility):
    old = stories.two_years(utility, end=date(2023, 12, 31))
    new = builders.contract(
        utility, customer=old.customer, connection=old.connection, start=date(2024, 1, 1)
    )
    page = words(session_of(user_of(old.customer)).get("/", follow=True))
    assert "The same days a year before 10,000 kWh" in page
    assert session_of(user_of(old.customer)).get(url("customer", old.customer)).url == url(
        "overview", new
    )
