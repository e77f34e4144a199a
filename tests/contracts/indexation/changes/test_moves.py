"""Prices and letters where a vacancy begins, or a move day is corrected."""

from datetime import date

import pytest
import time_machine

from billing.lifecycle.end_corrections import correct_end
from billing.lifecycle.endings import end_supply
from billing.lifecycle.vacancies import begin_due_vacancies
from contracts.indexation.changes.faults import faults_of
from contracts.indexation.decisions import take_back
from tests import builders
from tests.contracts.indexation.builders import decided, made_up, rising
from tests.contracts.indexation.changes.stories import (
    NEW_YEAR,
    NOVEMBER,
    OCTOBER,
    approved_early,
    awaited,
    own_price,
    read,
    sell,
    supplied,
    waived_early,
    with_own_price,
)
from tests.contracts.indexation.changes.test_arrivals import TEN_PERCENT

NEW_YEARS_EVE = date(2020, 12, 31)
MARCH, JUNE, AUGUST = date(2021, 3, 31), date(2021, 6, 30), date(2021, 8, 31)


def correct(seller, last_day):
    read(seller, NEW_YEARS_EVE)
    read(seller, last_day)
    correct_end(seller, last_day=last_day, today=AUGUST)


def unannounced(utility):
    found = faults_of(utility.contracts.all(), today=AUGUST)
    return [fault.text for _contract, faults in found for fault in faults if not fault.waiting]


@pytest.mark.parametrize("today", [OCTOBER, NOVEMBER])
def test_the_owner_gets_the_letter_in_place_of_the_tenant(utility, today):
    utility.bills_vacancies = True
    utility.save()
    connection = builders.connection(utility, owner=builders.customer(utility))
    tenancy = supplied(rising(utility), connection=connection)
    approved_early(tenancy.tariff)
    read(tenancy, NOVEMBER)

    end_supply(tenancy, last_day=NOVEMBER, today=today)
    begin_due_vacancies(utility, date(2021, 1, 5))

    assert (awaited(utility.contracts.get(is_vacancy=True)), awaited(tenancy)) == ([NEW_YEAR], [])


def test_a_contract_that_was_taken_over_gets_the_letter_if_it_ends_later_after_all(utility):
    with time_machine.travel(date(2020, 2, 1)):
        contract = supplied(rising(utility), billed_elsewhere_through=date(2020, 1, 31))
    read(contract, NOVEMBER)
    end_supply(contract, last_day=NOVEMBER, today=OCTOBER)
    approved_early(contract.tariff)
    assert awaited(contract) == []

    correct(contract, MARCH)

    assert awaited(contract) == [NEW_YEAR]


def test_a_buyer_who_came_before_the_change_after_all_gets_the_letter(utility):
    seller = with_own_price(supplied(rising(utility)))
    approved_early(seller.tariff)
    buyer = sell(seller, MARCH)
    assert awaited(buyer) == []

    correct(seller, NOVEMBER)

    assert (awaited(buyer), awaited(seller), unannounced(utility)) == ([NEW_YEAR], [], [])
    assert (own_price(buyer, 2020), own_price(buyer, 2021)) == ("9.00", "9.90")


@pytest.mark.parametrize(("sold_on", "prices_pass"), [(NOVEMBER, False), (NEW_YEARS_EVE, True)])
def test_a_seller_who_stayed_past_the_change_gets_the_letter_and_the_rise(
    utility, sold_on, prices_pass
):
    seller = with_own_price(supplied(rising(utility)))
    sell(seller, sold_on, prices_pass=prices_pass)
    adjustment = approved_early(seller.tariff)

    correct(seller, MARCH)

    assert (own_price(seller, 2021), awaited(seller)) == ("9.90", [NEW_YEAR])
    assert adjustment.indexed_prices.filter(price__contract=seller).exists()
    assert unannounced(utility) == []


@pytest.mark.parametrize(
    ("formula", "wrong", "right"),
    [
        ("P0 * L / L0", JUNE, MARCH),
        ({"text": "P_prev * L / L_prev", "chains_calculated": True}, JUNE, MARCH),
        ("P0 * L / L0", NOVEMBER, MARCH),
    ],
)
def test_a_waived_rise_is_still_made_up_after_a_corrected_day(utility, formula, wrong, right):
    tariff = made_up(utility, {"energy": formula}, values=TEN_PERCENT)
    seller = with_own_price(supplied(tariff))
    waived_early(tariff)
    buyer = sell(seller, wrong)

    correct(seller, right)
    decided(tariff, 2022)
    decided(tariff, 2023)

    assert [own_price(buyer, year) for year in (2021, 2022, 2023)] == ["9.00", "10.89", "11.98"]


def test_a_rise_is_taken_back_for_a_buyer_whose_day_was_corrected(utility):
    seller = with_own_price(supplied(rising(utility)))
    adjustment = approved_early(seller.tariff)
    buyer = sell(seller, MARCH)
    correct(seller, NOVEMBER)

    take_back(adjustment, on=AUGUST)

    assert (own_price(buyer, 2022), awaited(buyer)) == ("9.00", [])
