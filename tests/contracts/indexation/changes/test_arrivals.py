"""Successors, and contracts that arrive between a decision and its date."""

from datetime import date

import pytest

from billing.lifecycle.commissioning import commission
from billing.lifecycle.endings import change_tariff, end_supply
from billing.lifecycle.meters import NewMeter
from billing.lifecycle.offers import sign
from billing.lifecycle.terms import withdraw_end
from contracts.indexation.changes.arrivals import catch_up_contract
from contracts.indexation.decisions import take_back
from contracts.indexation.notices import mark_as_told
from contracts.indexation.tasks import catch_up_contracts
from tests import builders
from tests.contracts.indexation.builders import decided, made_up, rising, set_values
from tests.contracts.indexation.changes.stories import (
    NEW_YEAR,
    NOVEMBER,
    OCTOBER,
    START,
    approved_early,
    awaited,
    figures,
    own_price,
    sell,
    supplied,
    type_prices,
    waived_early,
    with_own_price,
)
from tests.heatportal.onboarding.test_onboarding import take_over

TEN_PERCENT = {"L": {"2019-12": "100", "2020-12": "110", "2021-12": "121", "2022-12": "133.1"}}


@pytest.mark.parametrize("sold_on", [NOVEMBER, date(2021, 6, 30)])
@pytest.mark.parametrize(
    "formula", ["P0 * L / L0", {"text": "P_prev * L / L_prev", "chains_calculated": True}]
)
def test_a_waived_rise_is_made_up_for_the_successor_too(utility, formula, sold_on):
    tariff = made_up(utility, {"energy": formula}, values=TEN_PERCENT)
    seller, stayer = with_own_price(supplied(tariff)), with_own_price(supplied(tariff))
    waived_early(tariff)

    buyer = sell(seller, sold_on)
    decided(tariff, 2022)
    decided(tariff, 2023)

    for contract in (buyer, stayer):
        assert [own_price(contract, y) for y in (2021, 2022, 2023)] == ["9.00", "10.89", "11.98"]


def test_a_new_owner_gets_the_letter_and_the_rise_and_both_are_taken_back(utility):
    tariff = rising(utility)
    seller = with_own_price(supplied(tariff))
    adjustment = approved_early(tariff)

    buyer = sell(seller, NOVEMBER)
    assert (own_price(buyer, 2021), awaited(buyer), awaited(seller)) == ("9.90", [NEW_YEAR], [])

    take_back(adjustment)
    assert (own_price(buyer, 2021), awaited(buyer)) == ("9.00", [])


@pytest.mark.parametrize(("last_day", "letters"), [(NOVEMBER, 1), (date(2020, 12, 31), 0)])
def test_a_sale_entered_later_owes_a_letter_if_the_buyer_came_before_the_change(
    utility, last_day, letters
):
    tariff = rising(utility)
    seller = supplied(tariff)
    approved_early(tariff)

    assert len(awaited(sell(seller, last_day, today=date(2021, 2, 1)))) == letters


def test_a_contract_that_is_signed_and_commissioned_after_the_approval(utility):
    tariff = rising(utility)
    approved_early(tariff)
    set_values(utility, "L", {"2020-12": "150"})  # a revised value does not move a decision
    contract = builders.contract(utility, tariff=tariff, start=None, agreed_connection_fee=0)
    with_own_price(contract, NOVEMBER)

    sign(contract, on=NOVEMBER, today=NOVEMBER)
    assert (own_price(contract, 2021), awaited(contract)) == ("9.90", [NEW_YEAR])

    commission(contract, first_day=NOVEMBER, today=NOVEMBER, new_meter=NewMeter("WZ"), agreed_fee=0)
    assert (contract.individual_prices.count(), awaited(contract)) == (2, [NEW_YEAR])


def test_a_back_dated_commissioning(utility):
    tariff = rising(utility)
    approved_early(tariff)
    contract = with_own_price(
        builders.contract(utility, tariff=tariff, start=None, signed_on=START)
    )

    today = date(2021, 2, 1)
    commission(contract, first_day=NOVEMBER, today=today, new_meter=NewMeter("WZ"), agreed_fee=0)

    assert (own_price(contract, 2021), awaited(contract)) == ("9.90", [NEW_YEAR])


def test_a_change_to_a_tariff_with_typed_prices_ahead(utility):
    tariff = rising(utility)
    supplied(tariff)
    type_prices(tariff, NEW_YEAR, "12", on=OCTOBER)
    contract = supplied(builders.tariff(utility))

    change_tariff(contract, tariff, first_day=NOVEMBER, today=NOVEMBER)

    assert awaited(contract) == [NEW_YEAR]


def test_a_takeover_before_the_day(utility, monkeypatch):
    approved_early(tariff := rising(utility))
    builders.network(utility)
    monkeypatch.setattr(type(utility), "today", lambda _utility: NOVEMBER)

    take_over(utility, {"Tarif": tariff.key, "Abgerechnet bis": date(2019, 12, 31)})

    assert awaited(utility.contracts.get()) == [NEW_YEAR]


def test_a_withdrawn_end(utility):
    tariff = rising(utility)
    contract = with_own_price(supplied(tariff))
    end_supply(contract, last_day=date(2020, 12, 31), today=OCTOBER)
    approved_early(tariff)

    withdraw_end(contract, today=NOVEMBER)

    assert (own_price(contract, 2021), awaited(contract)) == ("9.90", [NEW_YEAR])


def test_a_customer_who_was_told_hears_of_a_further_contracts_own_price(utility):
    tariff = rising(utility)
    first = supplied(tariff)
    adjustment = approved_early(tariff)
    mark_as_told(adjustment, on=OCTOBER)
    second = with_own_price(supplied(tariff, customer=first.customer))

    [letter] = catch_up_contract(second, on=NOVEMBER)
    assert [(str(old), str(new)) for old, new in figures(letter)] == [("9", "9.9")]
    assert catch_up_contract(second, on=NOVEMBER) == []

    take_back(adjustment)
    assert awaited(second) == []


@pytest.mark.parametrize(("today", "price"), [(NOVEMBER, "9.90"), (NEW_YEAR, "9.00")])
def test_the_daily_work_catches_up_only_before_the_day(utility, today, price):
    tariff = rising(utility)
    approved_early(tariff)
    contract = with_own_price(supplied(tariff))

    assert catch_up_contracts(utility, today) == len(awaited(contract)) == (today < NEW_YEAR)
    assert own_price(contract, 2021) == price
