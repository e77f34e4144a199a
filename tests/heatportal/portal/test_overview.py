from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from time_machine import travel

from billing.payments.assigning import record_payment
from billing.payments.models import Creditor
from billing.runs.advances import issue_due_advances
from heatportal.portal import self_service
from tests import builders
from tests.billing.lifecycle.stories import flex_contract
from tests.billing.reminders.stories import deliver
from tests.contracts.documents.pdfs import pdf_text
from tests.heatportal.portal import stories
from tests.heatportal.portal.stories import TODAY, session_of, url, user_of, words


def test_the_start_page_tells_what_is_due_the_advance_the_use_and_the_settlement(portal, contract):
    stories.quarterly_advances(contract.utility)
    deliver(contract.invoices.earliest("period_end"))
    page = words(portal.get("/", follow=True))
    assert "To pay CHF 6,425.90 2 bills are open." in page
    assert "was due on 14.02.2023" in page
    assert "Next advance CHF 813.00 For 01.10.2024 to 31.12.2024" in page
    assert "11,000 kWh 01.01.2024 – 30.06.2024 +10 % The same days a year before 10,000 kWh" in page
    # 11,000 kWh read, and 5/12 of last year's 18,000 to come, cost CHF 3328.65.
    assert "Expected settlement CHF 2,515.65 to pay About 18,500 kWh CHF 3,328.65" in page


@pytest.mark.parametrize(
    ("paid", "shown"), [("6425.90", "Nothing is due"), ("6500", "In your favour CHF 74.10")]
)
def test_payments_show_at_once(portal, contract, paid, shown):
    record_payment(contract.customer, Decimal(paid), on=TODAY)
    assert shown in words(portal.get(url("overview", contract)))


def test_the_start_page_says_that_a_bill_will_be_collected(austrian_utility):
    utility = austrian_utility
    tariff = builders.tariff(utility, "sulz")
    contract = builders.contract(utility, tariff=tariff, start=date(2026, 1, 1), expected_kwh=9000)
    customer, today = contract.customer, date(2026, 1, 1)
    Creditor.objects.create(utility=utility, identifier="AT61ZZZ01234567890")
    account = {"holder": customer.name, "iban": "AT483200000012345864"}
    customer.mandates.create(utility=utility, reference="M-1", signed_on=TODAY, **account)
    utility.advance_rules.create(months=3, starts_on=today)
    assert issue_due_advances(utility, today) == 1
    customer.mandates.update(last_day=date(2026, 3, 31))
    for day, is_collected in [("2026-01-02", True), ("2026-03-01", True), ("2026-04-01", False)]:
        with travel(day):
            page = words(session_of(user_of(customer)).get(url("overview", contract)))
        assert ("We collect the amount from your account AT48" in page) == is_collected


def test_who_is_read_once_a_year_sees_the_last_two_years(portal, contract):
    contract.connection.meters.get().readings.filter(date="2024-06-30").delete()
    page = words(portal.get(url("overview", contract)))
    assert "18,000 kWh 01.01.2023 – 31.12.2023 −10 % The same days a year before 20,000" in page


def test_pages_follow_the_language_and_the_country(austrian_utility):
    tariff = builders.tariff(austrian_utility, "sulz")
    contract = builders.contract(austrian_utility, tariff=tariff)
    portal = session_of(user_of(contract.customer, language="de"))
    assert "Zu bezahlen 0,00 €" in words(portal.get(url("overview", contract)))
    portal.post(url("language"), {"language": "en", "next": "/"})
    assert "To pay EUR 0.00" in words(portal.get(url("overview", contract)))


@pytest.mark.parametrize(
    "life",
    [
        {"start": None, "signed_on": date(2024, 5, 1)},
        {"start": date(2025, 1, 1)},
        {"start": date(2024, 7, 10)},
        {"start": date(2010, 1, 1), "end": date(2012, 2, 29)},
        {"start": date(2020, 2, 29), "end": date(2024, 12, 31), "capacity_kw": Decimal(9000)},
    ],
)
def test_every_page_opens_without_meter_price_or_supply(utility, life):
    stories.quarterly_advances(utility)
    contract = builders.contract(utility, tariff=builders.tariff(utility, "wittenbach"), **life)
    portal = session_of(user_of(contract.customer))
    for name in ["overview", "contract", "consumption", "prices", "reading", "advance", "move"]:
        assert contract.connection.street in words(portal.get(url(name, contract), follow=True))
    for name in ["consumption_download", "prices_download"]:
        assert portal.get(url(name, contract)).status_code == 200


def test_a_customer_without_a_contract_has_a_start_page(utility):
    customer = builders.customer(utility)
    assert "Nothing is due" in words(session_of(user_of(customer)).get("/", follow=True))


def test_a_sign_in_without_customers_is_asked_for_a_code_and_staff_go_to_the_desk(desk):
    assert "holds no contract yet" in words(session_of(user_of()).get("/", follow=True))
    assert desk.get("/").url == "/admin/"


def test_a_property_manager_finds_contracts_of_several_utilities(contract):
    elsewhere = builders.utility()
    place = builders.connection(elsewhere, street="Musterplatz")
    other = builders.contract(elsewhere, connection=place)
    portal = session_of(user_of(contract.customer, other.customer))
    assert set(portal.get("/", follow=True).context["page"]) == {contract, other}
    assert list(portal.get(url("choose"), {"q": "muster bern"}).context["page"]) == [other]
    assert elsewhere.name in words(portal.get(url("overview", other)))


def test_a_property_manager_sees_at_a_glance_who_owes_something(contract):
    paid_up = builders.contract(contract.utility, tariff=contract.tariff)
    page = words(session_of(user_of(contract.customer, paid_up.customer)).get(url("choose")))
    assert f"{contract.number} Customer owes CHF 6,425.90" in page
    assert page.count("Customer owes") == 1


def test_the_menu_stays_with_the_chosen_contract(portal, contract):
    second = builders.contract(contract.utility, customer=contract.customer)
    portal.get(url("overview", second))
    assert url("consumption", second) in portal.get(url("bills", contract.customer)).text


def test_the_contract_page_has_capacity_prices_and_papers(portal, contract):
    page = words(portal.get(url("contract", contract)))
    assert "Connected capacity 15 kW" in page
    assert "33.85" in page
    assert "13.90" in page
    assert contract.number in pdf_text(portal.get(url("data_sheet", contract)).content)
    assert "33.85" in pdf_text(portal.get(url("price_sheet", contract)).content)


def test_a_paper_without_prices_leads_back_with_an_apology(utility):
    contract = builders.contract(utility, start=date(2010, 1, 1), end=date(2012, 1, 1))
    portal = session_of(user_of(contract.customer))
    assert "not available just now" in words(portal.get(url("data_sheet", contract), follow=True))


def test_flex_credit_and_a_coming_surcharge_are_shown(utility):
    readings = {"2022-12-31": 0, "2023-12-31": 36000, "2024-06-30": 71000}
    contract = flex_contract(utility, readings)
    stories.settle(utility, 2023)
    portal = session_of(user_of(contract.customer))
    page = words(portal.get(url("contract", contract)))
    assert "Your Flex credit CHF 3,545.28 Left of CHF 5,154.12" in page
    assert "lasts until about 31.12.2027" in page
    # 35,000 kWh in 7/12 of the year's degree days, at 20 kW.
    warning = "2024 is heading for about 3,000 operating hours"
    assert warning in page
    assert warning in words(portal.get(url("overview", contract)))


def test_queries_do_not_grow_with_the_rows(portal, contract):
    utility, customer = contract.utility, contract.customer
    pages = [url("choose"), url("overview", contract), url("consumption", contract)]
    pages += [url(name, customer) for name in ("bills", "details", "data")]
    utility.advance_rules.create(months=1, starts_on=date(2024, 7, 1))

    def queries_after_adding(days):
        for day in days:
            builders.contract(utility, customer=customer, tariff=contract.tariff, expected_kwh=9000)
            meter, value = contract.connection.meters.get(), Decimal(49000 + day)
            facts = {"meter": meter, "day": date(2024, 7, day), "value": value}
            self_service.report_reading(contract, **facts, today=TODAY, by=None)
        issue_due_advances(utility, TODAY)
        with CaptureQueriesContext(connection) as queries:
            assert all(portal.get(page).status_code == 200 for page in pages)
        return len(queries)

    assert queries_after_adding([1]) == queries_after_adding(range(2, 8))
    assert customer.invoices.count() == 10
