"""Each kind of clause that utilities use, as data."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from contracts.core.errors import Refusal
from contracts.indexation.calculation import Calculator, IndexValuesMissing
from contracts.indexation.checks import clause_warnings
from contracts.indexation.decisions import Decision, approve, take_back, waive
from contracts.indexation.explanations import describe_clause, explain_agreed_price
from contracts.indexation.proposals import calculate_proposal, propose
from contracts.indexation.schedule import undecided_periods
from contracts.supply.models import IndividualPrice
from contracts.tariffs.files import add_price_set
from contracts.tariffs.quotes import connection_cost, yearly_cost
from tests import builders
from tests.contracts.indexation.builders import (
    TEN_PERCENT_A_YEAR,
    calculated,
    charged,
    decided,
    made_up,
    months,
    rising,
    set_values,
)

CAPPED = "min(P0 * 1.05, max(P0, P0 * L / L0))"
PIECEWISE = "if(L > 110, P0 * (1.1 + 0.5 * (L - 110) / L0), P0 * L / L0)"
CHAINED = "P_prev * L / L_prev"


@pytest.mark.parametrize(
    ("formula", "december", "price"),
    [
        pytest.param("P0 * (0.3 + 0.7 * L / L0)", {"L": "120"}, "114.00", id="fixed share"),
        pytest.param(
            "P0 * (0.2 + 0.8 * (0.5 * L / L0 + 0.5 * (0.25 * G / G0 + 0.75 * H / H0)))",
            {"L": "110", "G": "200", "H": "120"},
            "120.00",
            id="nested brackets",
        ),
        pytest.param(
            "P0 * L / L0 + 0.2 * (CO2 - CO20)", {"L": "105", "CO2": "120"}, "109.00", id="CO2 term"
        ),
        pytest.param(CAPPED, {"L": "120"}, "105.00", id="cap"),
        pytest.param(CAPPED, {"L": "103"}, "103.00", id="between cap and floor"),
        pytest.param(CAPPED, {"L": "80"}, "100.00", id="floor"),
        pytest.param(PIECEWISE, {"L": "110"}, "110.00", id="piecewise, below"),
        pytest.param(PIECEWISE, {"L": "130"}, "120.00", id="piecewise, above"),
        pytest.param("P0 * round(L / L0, 0.01)", {"L": "104.5"}, "105.00", id="rounded term"),
    ],
)
def test_a_formula_is_data(utility, formula, december, price):
    values = {symbol: {"2020-12": value} for symbol, value in december.items()}
    tariff = made_up(utility, {"capacity": formula}, values=values)
    assert calculated(tariff, "2021-01-01") == [price]
    assert clause_warnings(Calculator.of(tariff)) == []


def simple(utility, values, terms="", **clause):
    return made_up(
        utility, {"capacity": "P0 * L / L0"}, values={"L": values}, terms=terms, **clause
    )


@pytest.mark.parametrize(
    ("terms", "price"),
    [
        ("window: calendar_year", "100.08"),
        ("window: calendar_year, step: 0.1", "100.10"),
        ("window: annual_value", "100.50"),
    ],
)
def test_a_mean_is_exact_rounded_or_as_published(utility, terms, price):
    values = months(2020, "100") | {"2020-07": "101", "2020": "100.5"}
    assert calculated(simple(utility, values, terms), "2021-01-01") == [price]


def test_base_prices_of_another_day_go_with_that_day_s_index_value(utility):
    formula = {"text": "P0 * L / L0", "base_date": "2021-01-01"}
    tariff = made_up(utility, {"capacity": formula}, values={"L": TEN_PERCENT_A_YEAR})
    tariff.clause.terms.update(base_value=None)
    set_values(utility, "L", {"2019-12": "100"})
    add_price_set(tariff, {"valid_from": "2021-01-01", "capacity": "200", "energy": "10"}, "")

    assert calculated(tariff, "2022-01-01") == ["220.00"]
    assert describe_clause(tariff).terms[0].base.value == 110


def test_a_lagged_window(utility):
    values = months(2020, "500") | {"2020-07": "101", "2020-08": "102", "2020-09": "106"}
    tariff = simple(utility, values, "window: months, months: 3, lag: 4")
    assert calculated(tariff, "2021-01-01") == ["103.00"]


@pytest.mark.parametrize(("every", "starts"), [(3, [1, 4, 7, 10]), (6, [1, 7])])
def test_quarterly_and_half_yearly_dates(utility, every, starts):
    tariff = simple(utility, {"2021-06": "104"}, "window: months", every_months=every)
    periods = undecided_periods(tariff, through=date(2021, 12, 31))
    assert [days.start.month for days in periods] == starts
    assert calculated(tariff, "2021-07-01") == ["104.00"]


def test_a_quarterly_series_serves_a_mean(utility):
    quarters = {"2020-Q1": "100", "2020-Q2": "102", "2020-Q3": "104", "2020-Q4": "110"}
    tariff = simple(utility, quarters, "window: calendar_year")
    utility.index_series.update(frequency="quarterly")
    assert calculated(tariff, "2021-01-01") == ["104.00"]


def test_a_chain_goes_on_from_the_value_it_used_although_that_is_revised(utility):
    tariff = rising(utility, {"2019-12": "100", "2020-12": "110", "2021-12": "121"}, CHAINED)
    decided(tariff, 2021)
    set_values(utility, "L", {"2020-12": "115"})
    assert calculated(tariff, "2022-01-01") == ["121.00", "12.10"]
    add_price_set(tariff, {"valid_from": "2021-07-01", "capacity": "110", "energy": "12"}, "Abgabe")
    assert calculated(tariff, "2022-01-01") == ["121.00", "13.20"]


@pytest.mark.parametrize("waived", ["in time", "before the index value", "when billed"])
@pytest.mark.parametrize(("chains_calculated", "price"), [(False, 110), (True, 121)])
def test_a_chain_keeps_a_waived_rise_only_if_the_clause_says_so(
    utility, chains_calculated, price, waived
):
    formula = {"text": CHAINED, "chains_calculated": chains_calculated, "indexes_minimum": True}
    prices = "capacity: [{charged: 100, fixed: 100}], capacity_minimum: 100, energy: 10"
    tariff = made_up(
        utility, {"capacity": formula}, values={"L": {"2019-12": "100"}}, prices=prices
    )
    contract = agree(tariff, date(2020, 1, 1), price=100, fixed=100)
    if waived != "before the index value":
        set_values(utility, "L", {"2020-12": "110"})
    if waived == "when billed":
        contract.billed_periods.create(first_day=date(2020, 1, 1), last_day=date(2021, 12, 31))
    waive(propose(tariff, date(2021, 1, 1)), Decision(reason="Verzicht"), on=date(2020, 12, 10))
    set_values(utility, "L", TEN_PERCENT_A_YEAR)

    lines = calculate_proposal(tariff, date(2022, 1, 1)).lines

    # The tariff's price, fixed amount and minimum, then the contract's own two.
    assert [line.calculated for line in lines] == [price] * 5


def test_an_indexed_connection_fee(utility):
    formula = {"connection": {"text": "P0 * L / L0", "indexes_minimum": True}}
    prices = "capacity: 100, energy: 10, connection: 357, connection_minimum: 6000"
    tariff = made_up(utility, formula, values={"L": {"2020-12": "110"}}, prices=prices)
    decided(tariff, 2021)
    fees = [connection_cost(tariff, on=date(2021, 1, 1), kw=Decimal(kw)).net for kw in (10, 20)]
    assert fees == [6600, 20 * 393]


@pytest.mark.parametrize(("indexes_fixed", "net"), [(True, 550 + 1100), (False, 500 + 1100)])
def test_a_fixed_amount_plus_a_price_per_kw(utility, indexes_fixed, net):
    formula = {"capacity": {"text": "P0 * L / L0", "indexes_fixed": indexes_fixed}}
    prices = "capacity: [{charged: 100, fixed: 500}], energy: 10"
    tariff = made_up(utility, formula, values={"L": {"2020-12": "110"}}, prices=prices)
    decided(tariff, 2021)
    assert yearly_cost(tariff, on=date(2021, 1, 1), kw=Decimal(10), kwh=Decimal(0)).net == net


def agree(tariff, valid_from, **fields):
    contract = builders.contract(tariff.utility, tariff=tariff, start=valid_from)
    fields = {"component": "capacity", "price": 80, "is_indexed": True} | fields
    contract.individual_prices.create(valid_from=valid_from, **fields)
    return contract


def own_prices(contract):
    return [price.price for price in contract.individual_prices.all()]


@pytest.mark.parametrize("formula", ["P0 * L / L0", CHAINED])
def test_a_base_price_per_contract_follows_the_index_from_its_own_day(utility, formula):
    tariff = rising(utility, formula=formula)
    set_values(utility, "L", {"2019-12": "100"})
    early, frozen = (
        agree(tariff, date(2020, 1, 1)),
        agree(tariff, date(2020, 1, 1), is_indexed=False),
    )
    decided(tariff, 2021)
    late = agree(tariff, date(2021, 5, 1))

    adjustment = decided(tariff, 2022)

    assert own_prices(early) == [80, 88, Decimal("96.8")]
    assert (own_prices(late), own_prices(frozen)) == ([80, 88], [80])
    assert explain_agreed_price(late, "capacity", date(2022, 1, 1)).agreed_on == date(2021, 5, 1)
    take_back(adjustment)
    assert own_prices(early) == [80, 88]


def test_a_waiver_holds_for_a_contracts_own_price_too(utility):
    tariff = rising(utility)
    contract = agree(tariff, date(2020, 1, 1))
    waive(propose(tariff, date(2021, 1, 1)), Decision(reason="Verzicht"), on=date(2020, 12, 10))
    decided(tariff, 2022)
    assert own_prices(contract) == [80, 80, Decimal("96.8")]


def test_a_price_agreed_for_the_reference_date_stands(utility):
    tariff = rising(utility)
    contract = agree(tariff, date(2020, 1, 1))
    contract.individual_prices.create(
        component="capacity", valid_from=date(2021, 1, 1), price=70, is_indexed=True
    )
    approve(propose(tariff, date(2021, 1, 1)), on=date(2020, 12, 10))
    assert own_prices(contract) == [80, 70]
    assert charged(tariff, "2021-01-01") == ["110", "11"]


def test_a_new_own_price_is_not_overridden_by_one_that_the_formula_made_from_the_old(utility):
    tariff = rising(utility)
    contract = agree(tariff, date(2020, 1, 1))
    decided(tariff, 2021)
    price = IndividualPrice(contract=contract, component="capacity", price=70)
    price.valid_from = date(2020, 12, 1)
    with pytest.raises(ValidationError, match="would replace this one"):
        price.full_clean()
    price.valid_from = date(2021, 2, 1)
    price.full_clean()


def test_a_rebased_series_continues_in_its_successor(utility):
    tariff = simple(utility, months(2020, "120"), "window: calendar_year")
    new = utility.index_series.create(key="new", name="Neue Basis")
    link = {"successor": new, "successor_from": date(2020, 7, 1), "link_factor": Decimal("1.3")}
    utility.index_series.filter(key="L").update(**link)
    with pytest.raises(IndexValuesMissing, match="Neue Basis: July 2020 – December 2020"):
        calculated(tariff, "2021-01-01")
    set_values(utility, "new", months(2020, "100"))
    assert calculated(tariff, "2021-01-01") == ["125.00"]


def test_a_series_can_be_a_weighted_mix(utility):
    tariff, mix = simple(utility, {}), utility.index_series.get
    for key, percent, base, value in [("holz", 75, None, "120"), ("oel", 25, 80, "160")]:
        part = utility.index_series.create(key=key, name=key)
        mix(key="L").mix.create(part=part, percent=percent, base_value=base)
        set_values(utility, key, {"2020-12": value})
    assert calculated(tariff, "2021-01-01") == ["140.00"]


def test_weights_that_miss_the_base_price_draw_a_warning(utility):
    tariff = rising(utility, formula="P0 * (0.2 + 0.7 * L / L0)")
    assert "gives 90.00, not the base price 100.00" in clause_warnings(Calculator.of(tariff))[0]


@pytest.mark.parametrize(
    ("formula", "cause"), [("P0 / (L - 110)", "Position 4: This divides"), ("P0 - L", "negative")]
)
def test_an_impossible_result_is_refused(utility, formula, cause):
    with pytest.raises(Refusal, match=cause):
        calculated(rising(utility, formula=formula), "2021-01-01")
