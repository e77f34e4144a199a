"""Law 5 for prices, on what an earlier release could store."""

from datetime import date

import pytest

from billing.laws.checks.price_letters import find_untold_prices
from billing.lifecycle import endings
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.indexation.changes.fixing import fix_prices
from contracts.indexation.decisions import take_back
from contracts.indexation.models import Adjustment
from contracts.indexation.notices import mark_as_told
from contracts.pricing.periods import Period, in_force_during
from tests import builders
from tests.billing.laws.stories import found
from tests.contracts.indexation.builders import decided, rising
from tests.contracts.indexation.changes.stories import (
    NEW_YEAR,
    NOVEMBER,
    approved_early,
    awaited,
    copy_prices,
    own_price,
    read,
    sell,
    supplied,
    waived_early,
    with_own_price,
)

TODAY = date(2023, 8, 1)


def findings(utility, today=TODAY):
    return found(find_untold_prices, utility, today)


def tell_all():
    for adjustment in Adjustment.objects.owing_notices():
        mark_as_told(adjustment, on=TODAY)


def put_right(contract):
    fix_prices(contract, on=TODAY)
    tell_all()
    assert findings(contract.utility) == []


def bill(contract, year):
    last_day = date(year, 12, 31)
    read(contract, last_day)
    only = contract.utility.contracts.filter(pk=contract.pk)
    run_billing(contract.utility, through=last_day, contracts=only, issue_on=last_day)
    return contract.invoices.issued().latest("period_end")


@pytest.fixture
def old_sales(monkeypatch):
    """A sale copied bare prices, and owed no letter."""

    def pass_on_prices(contract, successor):
        prices = list(contract.individual_prices.all())
        for price in in_force_during(prices, Period(successor.start, date.max)):
            successor.individual_prices.create(
                component=price.component,
                valid_from=max(price.valid_from, successor.start),
                price=price.price,
                is_indexed=price.is_indexed,
            )

    monkeypatch.setattr(endings, "pass_on_prices", pass_on_prices)
    monkeypatch.setattr(endings, "pass_on_notices", lambda successor, today: None)


def test_typed_prices_and_levies_are_found_and_one_step_serves_all_customers(desk, utility):
    tariff = builders.tariff(utility, "flex")
    first, second = (builders.contract(utility, tariff=tariff) for _ in range(2))
    late = builders.contract(utility, tariff=tariff, start=date(2023, 7, 1))
    copy_prices(tariff, date(2023, 7, 1), "19.90")
    tariff.levies.create(name="CO2", valid_from=date(2023, 4, 1), price="0.35", reason="Gesetz")

    one, other = findings(utility)
    assert {one.contract, other.contract} == {first, second}
    assert "Energy price 8.83 → 19.90" in one.text
    assert "CO2 0.00 → 0.35" in one.text

    assert "19.90" in desk.get(one.url).text
    response = desk.post(one.url)
    assert [len(awaited(contract)) for contract in (first, second, late)] == [2, 2, 0]
    assert [(it.key, it.url) for it in findings(utility)] == [
        (one.key, response.url),
        (other.key, response.url),
    ]
    tell_all()
    assert findings(utility) == []


def test_a_tariffs_history_is_no_finding(utility):
    tariff = builders.tariff(utility)
    supplied(tariff, start=date(2017, 1, 1))
    supplied(tariff, start=date(2017, 1, 1), billed_elsewhere_through=date(2022, 5, 31))
    other = rising(utility)
    supplied(other, billed_elsewhere_through=date(2021, 12, 31))
    for year in (2021, 2022):
        copy_prices(other, date(year, 1, 1), year - 2000)

    assert findings(utility) == []


def test_a_price_that_the_contract_does_not_pay_or_not_soon_is_no_finding(utility):
    tariff = rising(utility)
    with_own_price(supplied(tariff)).individual_prices.update(is_indexed=False)
    supplied(tariff, end=date(2020, 12, 31))
    payer = supplied(tariff)
    copy_prices(tariff, NEW_YEAR, "12")

    assert findings(utility, NOVEMBER) == []
    assert [it.contract for it in findings(utility, date(2020, 12, 1))] == [payer]


def test_a_waiting_letter_is_a_finding_from_the_day_of_the_change(utility):
    tariff = rising(utility)
    with_own_price(supplied(tariff))
    approved_early(tariff)

    assert [len(findings(utility, day)) for day in (date(2020, 12, 31), NEW_YEAR)] == [0, 1]
    tell_all()
    assert findings(utility) == []


def test_an_adjustments_price_that_was_overwritten_after_its_letter(utility):
    tariff = rising(utility)
    contract = supplied(tariff)
    approved_early(tariff).price_set.prices.filter(component="energy").update(charged=15)
    tell_all()

    assert "Energy price 10.00 → 15.00" in findings(utility)[0].text
    put_right(contract)


def test_an_individual_price_that_was_changed_by_hand(utility):
    contract = with_own_price(supplied(rising(utility)))
    contract.individual_prices.create(component="energy", valid_from=NOVEMBER, price=12)

    assert "Energy price 9.00 → 12.00" in findings(utility)[0].text
    put_right(contract)


def test_a_contract_that_came_after_the_approval(utility):
    tariff = rising(utility)
    approved_early(tariff)
    contract = with_own_price(supplied(tariff, start=NOVEMBER), NOVEMBER)

    [finding] = findings(utility)
    assert "9.00 follows the formula, but was not adjusted" in finding.text
    assert "Capacity price 100.00 → 110.00" in finding.text
    put_right(contract)
    assert own_price(contract, 2021) == "9.90"


@pytest.mark.usefixtures("old_sales")
class TestSuccessors:
    def test_a_new_owner_without_a_letter(self, utility):
        tariff = rising(utility)
        seller = with_own_price(supplied(tariff))
        approved_early(tariff)
        tell_all()
        buyer = sell(seller, NOVEMBER)

        assert [finding.contract for finding in findings(utility)] == [buyer]
        put_right(buyer)
        assert own_price(buyer, 2021) == "9.90"

    @pytest.mark.parametrize(("is_billed", "price"), [(False, "10.89"), (True, "9.90")])
    def test_a_lost_rise_is_restored_for_the_days_that_are_not_billed(
        self, utility, is_billed, price
    ):
        tariff = rising(utility)
        seller = with_own_price(supplied(tariff))
        waived_early(tariff)
        buyer = sell(seller, date(2021, 6, 30))
        decided(tariff, 2022)
        tell_all()
        assert own_price(buyer, 2022) == "9.90"
        if is_billed:
            bill(buyer, 2021)
            bill(buyer, 2022)

        [finding] = findings(utility)
        assert (finding.contract, "waived rise" in finding.text) == (buyer, True)
        put_right(buyer)
        decided(tariff, 2023)
        assert [own_price(buyer, year) for year in (2022, 2023)] == [price, "11.98"]

    def test_a_lost_rise_is_traced_through_two_sales(self, utility):
        tariff = rising(utility)
        seller = with_own_price(supplied(tariff))
        waived_early(tariff)
        buyer = sell(sell(seller, date(2021, 3, 31)), date(2021, 6, 30))

        assert [finding.contract for finding in findings(utility)] == [buyer]
        put_right(buyer)
        decided(tariff, 2022)
        assert own_price(buyer, 2022) == "10.89"

    @pytest.mark.parametrize("is_billed", [False, True])
    def test_a_rise_that_was_taken_back(self, utility, is_billed):
        tariff = rising(utility)
        seller = with_own_price(supplied(tariff))
        adjustment = approved_early(tariff)
        buyer = sell(seller, NOVEMBER)
        take_back(adjustment)
        waived_early(tariff)

        assert "9.90" in findings(utility)[0].text
        assert "taken back" in findings(utility)[0].text
        if is_billed:
            bill(buyer, 2020)
            with pytest.raises(Refusal, match=bill(buyer, 2021).number):
                fix_prices(buyer, on=TODAY)
        else:
            put_right(buyer)
            assert own_price(buyer, 2021) == "9.00"


def test_the_queries_do_not_grow_with_the_contracts(utility, django_assert_max_num_queries):
    tariff = rising(utility)
    for _ in range(4):
        with_own_price(supplied(tariff))
    approved_early(tariff)

    with django_assert_max_num_queries(14):
        assert len(findings(utility)) == 4
