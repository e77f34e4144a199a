"""Indexed prices beside prices that staff have agreed or typed."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.indexation.changes.arrivals import catch_up_contract
from contracts.indexation.changes.entering import entering_contract, entering_prices
from contracts.indexation.changes.faults import faults_of
from contracts.indexation.changes.fixing import fix_prices
from contracts.indexation.decisions import take_back
from contracts.indexation.effects import effect_of
from contracts.indexation.models import Adjustment
from contracts.indexation.notices import mark_as_told
from tests.contracts.indexation.builders import decided, rising, set_values
from tests.contracts.indexation.changes.stories import (
    NEW_YEAR,
    NOVEMBER,
    OCTOBER,
    approved_early,
    awaited,
    copy_prices,
    figures,
    own_price,
    read,
    sell,
    supplied,
    type_prices,
    with_own_price,
)

MAY = date(2021, 5, 11)


def agree(contract, price):
    with entering_contract(contract, on=OCTOBER):
        contract.individual_prices.create(component="energy", valid_from=MAY, price=price)


def letters(contract):
    adjustments = contract.adjustments.by_hand()
    return [(f"{old:.2f}", f"{new:.2f}") for it in adjustments for old, new in figures(it)]


def faults(contract):
    found = faults_of(contract.utility.contracts.filter(pk=contract.pk), today=NOVEMBER)
    return [fault.text for _contract, own in found for fault in own]


@pytest.mark.parametrize(
    ("agreed", "without_rise", "with_rise"),
    [
        ("9", [], [("9.90", "9.00")]),
        ("8", [("9.00", "8.00")], [("9.90", "8.00")]),
        ("9.9", [("9.00", "9.90")], []),
    ],
)
def test_the_letter_about_a_later_agreed_price_follows_a_decision_before_it(
    utility, agreed, without_rise, with_rise
):
    contract = with_own_price(supplied(rising(utility)))
    agree(contract, agreed)

    adjustment = approved_early(contract.tariff)
    assert (letters(contract), awaited(contract).count(MAY)) == (with_rise, len(with_rise))

    take_back(adjustment, on=NOVEMBER)
    assert letters(contract) == without_rise


def test_a_customer_who_knows_the_agreed_price_is_not_told_again(utility):
    contract = with_own_price(supplied(rising(utility)))
    agree(contract, 8)
    mark_as_told(contract.adjustments.get(), on=OCTOBER)

    approved_early(contract.tariff)

    assert awaited(contract) == [NEW_YEAR]


@pytest.mark.parametrize("formula", ["P0 * L / L0", "P_prev * L / L_prev"])
def test_an_indexed_price_follows_the_formula_where_the_tariffs_prices_are_typed(
    desk, utility, formula
):
    tariff = rising(utility, formula=formula)
    contract, neighbour = with_own_price(supplied(tariff, expected_kwh=10000)), supplied(tariff)

    typed, indexed = type_prices(tariff, NEW_YEAR, "10.50", on=OCTOBER)

    assert (awaited(contract), awaited(neighbour)) == ([NEW_YEAR, NEW_YEAR], [NEW_YEAR])
    for adjustment, rise in ((typed, 0), (indexed, 90)):
        assert effect_of(adjustment, customers=[contract.customer_id]).revenue.amount == rise
    page = desk.get(reverse("admin:indexation_adjustment_change", args=[indexed.pk]))
    assert "moves only the individual prices" in page.text
    with pytest.raises(Refusal, match="Delete them to decide again"):
        take_back(indexed, on=OCTOBER)
    decided(tariff, 2022)
    assert (own_price(contract, 2021), own_price(contract, 2022)) == ("9.90", "10.89")


@pytest.mark.parametrize("was_told", [False, True])
def test_deleting_the_typed_prices_takes_the_rise_back_for_a_buyer_too(utility, was_told):
    seller = with_own_price(supplied(tariff := rising(utility)))
    _typed, indexed = type_prices(tariff, NEW_YEAR, "10.50", on=OCTOBER)
    if was_told:
        mark_as_told(indexed, on=OCTOBER)
    buyer = sell(seller, NOVEMBER)
    assert (own_price(buyer, 2021), awaited(buyer)) == ("9.90", [NEW_YEAR, NEW_YEAR])

    with entering_prices(tariff, on=NOVEMBER):
        tariff.price_sets.get(valid_from=NEW_YEAR).delete()
    assert (own_price(buyer, 2021), awaited(buyer)) == ("9.00", [])

    approved_early(tariff)
    assert own_price(buyer, 2021) == "9.90"


def test_typed_prices_wait_for_index_values_only_if_an_indexed_price_needs_them(utility):
    tariff = rising(utility, values={})
    contract = with_own_price(supplied(tariff))

    with pytest.raises(Refusal, match=r"Enter the index values first.* are missing"):
        type_prices(tariff, NEW_YEAR, "10.50", on=OCTOBER)
    assert len(type_prices(tariff, MAY, "10.50", on=OCTOBER)) == 1

    with_own_price(contract, NEW_YEAR)
    type_prices(tariff, NEW_YEAR, "10.50", on=OCTOBER)
    assert not Adjustment.objects.by_formula().exists()


def test_the_rise_keeps_the_notice_period_even_if_the_typed_prices_change_nothing(utility):
    with_own_price(supplied(tariff := rising(utility, notice_months=3)))

    with pytest.raises(Refusal, match="notice is late"):
        type_prices(tariff, NEW_YEAR, "10", on=NOVEMBER)
    [indexed] = type_prices(tariff, NEW_YEAR, "10", on=NOVEMBER, short_notice_reason="Vereinbart")
    assert indexed.reason == "Vereinbart"


def test_a_price_that_typed_prices_left_behind_is_found_and_put_right(utility):
    contract = with_own_price(supplied(tariff := rising(utility, values={})))
    copy_prices(tariff, NEW_YEAR, "10")
    assert catch_up_contract(contract, on=NOVEMBER) == []
    [text] = faults(contract)
    assert "was not adjusted on 01.01.2021" in text

    set_values(utility, "L", {"2020-12": "110"})
    [owing] = fix_prices(contract, on=NOVEMBER)
    assert (faults(contract), awaited(contract)) == ([], [owing.valid_from])

    for year in (2020, 2021):
        read(contract, last_day := date(year, 12, 31))
    run_billing(utility, through=last_day, issue_on=last_day)
    energy = contract.invoices.get(period_start=NEW_YEAR).lines.get(kind="energy")
    assert energy.amount.amount == Decimal("1084.05")  # 10,950 kWh at 9.90
