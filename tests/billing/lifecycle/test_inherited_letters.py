"""A change of price that another decision has left behind gets a letter too."""

from datetime import date

import pytest

from contracts.indexation.changes.entering import entering_contract
from contracts.indexation.models import Notice
from tests.contracts.indexation.builders import rising
from tests.contracts.indexation.changes.stories import (
    NEW_YEAR,
    NOVEMBER,
    OCTOBER,
    awaited,
    figures,
    own_price,
    sell,
    supplied,
    type_prices,
    waived_early,
    with_own_price,
)
from tests.contracts.indexation.changes.test_moves import MARCH, correct


@pytest.mark.parametrize("entered_on", [NOVEMBER, date(2021, 2, 1)])
def test_a_successor_is_told_of_an_inherited_price_that_starts_later(utility, entered_on):
    seller = with_own_price(supplied(rising(utility)))
    with entering_contract(seller, on=OCTOBER):
        seller.individual_prices.create(component="energy", valid_from=NEW_YEAR, price=11)
    assert awaited(seller) == [NEW_YEAR]

    buyer = sell(seller, NOVEMBER, today=entered_on)

    assert (own_price(buyer, 2021), awaited(buyer), awaited(seller)) == ("11.00", [NEW_YEAR], [])
    assert figures(Notice.objects.get(customer=buyer.customer).adjustment) == [(9, 11)]


def test_a_waiver_that_ends_a_back_dated_price_does_so_with_a_letter(utility):
    tariff = rising(utility)
    contract = supplied(tariff)
    waived_early(tariff)
    assert awaited(contract) == []

    rise, fall = type_prices(tariff, NOVEMBER, "12", on=date(2020, 12, 1))

    assert (figures(rise), figures(fall)) == ([(10, 12)], [(12, 10)])
    assert awaited(contract) == [NOVEMBER, NEW_YEAR]


def test_a_letter_that_an_end_made_needless_is_owed_again_if_the_end_moves(utility):
    seller = with_own_price(supplied(rising(utility)))
    with entering_contract(seller, on=OCTOBER):
        seller.individual_prices.create(component="energy", valid_from=NEW_YEAR, price=11)
    sell(seller, NOVEMBER)
    waived_early(seller.tariff)
    assert awaited(seller) == []

    correct(seller, MARCH)

    assert awaited(seller) == [NEW_YEAR]
