from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from billing.runs.models import Hold
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.indexation.decisions import Decision, StaleProposal, approve, take_back, waive
from contracts.indexation.models import Adjustment
from contracts.indexation.proposals import calculate_proposal, propose
from contracts.indexation.schedule import undecided_periods
from contracts.supply.billed import AlreadyBilled
from tests import builders
from tests.contracts.indexation.builders import (
    calculated,
    charged,
    decided,
    example,
    explain_prices,
    made_up,
    rising,
    set_values,
)

NEW_YEAR = date(2021, 1, 1)
DECEMBER = date(2020, 12, 10)
YEAR_2021 = {"2020-12-31": 0, "2021-12-31": 10000}


def test_approving_puts_the_calculated_prices_in_force(utility, clerk):
    tariff = rising(utility)
    adjustment = approve(propose(tariff, NEW_YEAR), on=DECEMBER, by=clerk)
    assert (adjustment.status, adjustment.decided_by) == ("approved", clerk)
    assert charged(tariff, "2021-01-01") == ["110", "11"]
    with pytest.raises(Refusal, match="decided already"):
        approve(adjustment, on=DECEMBER)
    with pytest.raises(Refusal, match="decided already"):
        propose(tariff, NEW_YEAR)


def test_what_has_no_formula_carries_on(utility):
    prices = "capacity: 100, energy: 10, metering: 80, capacity_minimum: 900"
    tariff = made_up(
        utility, {"energy": "P0 * L / L0"}, values={"L": {"2020-12": "110"}}, prices=prices
    )
    price_set = decided(tariff, 2021).price_set
    assert charged(tariff, "2021-01-01") == ["100", "11", "80"]
    assert price_set.capacity_minimum == 900


def test_another_price_needs_a_reason_and_both_prices_are_kept(utility):
    tariff = example(utility, "wittenbach", first_date="2022-10-01")
    tariff.price_sets.last().delete()
    set_values(utility, "holzschnitzel", {"2021": "115"})
    adjustment, on = propose(tariff, date(2022, 10, 1)), date(2022, 6, 15)
    lower = {("capacity", 7): Decimal("161.70")}
    with pytest.raises(Refusal, match="Give the reason"):
        approve(adjustment, Decision(lower), on=on)

    price_set = approve(adjustment, Decision(lower, reason="Abgerundet"), on=on).price_set

    top = price_set.prices.get(upper=200)
    assert (top.calculated, top.charged) == (Decimal("161.75"), Decimal("161.70"))
    assert [price.reason for price in price_set.prices.exclude(reason="")] == ["Abgerundet"]


def test_above_a_ceiling_a_price_needs_a_statute_and_a_calculation(utility):
    adjustment = propose(rising(utility, is_ceiling=True), NEW_YEAR)
    higher = {"charged": {("energy", 0): Decimal("11.5")}, "reason": "CO₂-Abgabe"}
    with pytest.raises(Refusal, match="upper limit"):
        approve(adjustment, Decision(**higher, statutory_basis="CO₂-Gesetz"), on=DECEMBER)
    decision = Decision(**higher, statutory_basis="CO₂-Gesetz", written_calculation="11 + 0.5")
    assert approve(adjustment, decision, on=DECEMBER).written_calculation == "11 + 0.5"


def test_under_a_ceiling_a_fall_cannot_simply_be_waived(utility):
    adjustment = propose(rising(utility, {"2020-12": "90"}, is_ceiling=True), NEW_YEAR)
    with pytest.raises(Refusal, match="upper limit"):
        waive(adjustment, Decision(reason="Wir brauchen das Geld"), on=DECEMBER)


def test_a_waived_rise_is_not_lost_to_a_formula_on_a_fixed_base(utility):
    tariff = rising(utility)
    builders.contract(utility, tariff=tariff, start=date(2020, 1, 1))
    adjustment = propose(tariff, NEW_YEAR)
    with pytest.raises(Refusal, match="Give the reason"):
        waive(adjustment, Decision(), on=DECEMBER)

    waived = waive(adjustment, Decision(reason="Jubiläum"), on=DECEMBER)

    assert charged(tariff, "2021-01-01") == ["100", "10"]
    assert not waived.notices.exists()
    line = calculate_proposal(tariff, date(2022, 1, 1)).lines[0]
    assert (line.old, line.carried, line.shares, line.calculated) == (100, 10, (11,), 121)


def test_a_blocked_adjustment_can_be_waived_but_not_approved(utility):
    tariff = rising(utility, {})
    adjustment = propose(tariff, NEW_YEAR)
    with pytest.raises(Refusal, match="Index L: December 2020"):
        approve(adjustment, on=DECEMBER)
    waive(adjustment, Decision(reason="Index eingestellt"), on=DECEMBER)
    assert charged(tariff, "2021-01-01") == ["100", "10"]
    assert undecided_periods(tariff, through=NEW_YEAR) == []


def test_prices_that_changed_since_the_review_are_not_approved(utility):
    tariff = rising(utility)
    seen = Decision(reviewed=calculate_proposal(tariff, NEW_YEAR).fingerprint)
    set_values(utility, "L", {"2020-12": "150"})
    with pytest.raises(StaleProposal):
        approve(propose(tariff, NEW_YEAR), seen, on=DECEMBER)


def test_a_past_adjustment_keeps_the_values_it_used(utility):
    tariff = rising(utility)
    adjustment = decided(tariff, 2021)
    set_values(utility, "L", {"2020-12": "150"})
    assert explain_prices(tariff, NEW_YEAR).of("energy").indices[0].now.value == 110
    assert calculated(tariff, "2021-01-01") == ["150.00", "15.00"]
    with pytest.raises(IntegrityError, match="keeps the values"), transaction.atomic():
        Adjustment.objects.filter(pk=adjustment.pk).update(calculation={})


def test_a_late_notice_moves_the_prices_to_the_earliest_lawful_date(utility):
    tariff, on = rising(utility, notice_months=3), date(2020, 11, 15)
    adjustment = propose(tariff, NEW_YEAR)
    assert adjustment.needed_by == date(2020, 10, 1)
    with pytest.raises(Refusal, match=r"earliest lawful date is .*15"):
        approve(adjustment, on=on)

    approve(adjustment, Decision(valid_from=date(2021, 2, 15)), on=on)

    assert charged(tariff, "2021-02-14") == ["100", "10"]
    assert charged(tariff, "2021-02-15") == ["110", "11"]
    assert undecided_periods(tariff, through=date(2021, 12, 31)) == []


@pytest.mark.parametrize("day", [date(2020, 12, 31), date(2022, 1, 1)])
def test_prices_start_within_their_own_cycle(utility, day):
    with pytest.raises(Refusal, match="must start"):
        approve(propose(rising(utility), NEW_YEAR), Decision(valid_from=day), on=DECEMBER)


def test_only_a_reference_date_is_proposed(utility):
    with pytest.raises(Refusal, match="not a reference date"):
        propose(rising(utility), date(2021, 3, 1))


def test_years_are_decided_in_order(utility):
    tariff = rising(utility)
    with pytest.raises(Refusal, match=r"2021\S* first"):
        approve(propose(tariff, date(2022, 1, 1)), on=date(2021, 12, 10))


def test_a_billing_run_holds_contracts_across_an_undecided_date(utility):
    tariff = rising(utility)
    contract = builders.contract(utility, YEAR_2021, tariff=tariff, start=NEW_YEAR)

    assert run_billing(utility, through=date(2021, 12, 31)).held == 1
    assert "2021" in Hold.objects.get().reason

    decided(tariff, 2021)
    assert run_billing(utility, through=date(2021, 12, 31)).drafted == 1
    # 15 kW × 110 + 10,000 kWh × 0.11
    assert contract.invoices.get().net.amount == 2750


def test_a_decision_can_be_taken_back_until_it_is_billed(utility):
    tariff = rising(utility)
    builders.contract(utility, YEAR_2021, tariff=tariff, start=NEW_YEAR)
    reopened = take_back(decided(tariff, 2021))
    assert (reopened.status, reopened.notices.count()) == ("proposed", 0)
    assert charged(tariff, "2021-01-01") == ["100", "10"]

    adjustment = approve(reopened, on=DECEMBER)
    run_billing(utility, through=date(2021, 12, 31), issue_on=date(2022, 1, 15))
    with pytest.raises(AlreadyBilled):
        take_back(adjustment)


def test_only_the_latest_decision_can_be_taken_back(utility):
    tariff = rising(utility)
    first = decided(tariff, 2021)
    decided(tariff, 2022)
    with pytest.raises(Refusal, match="latest decision"):
        take_back(first)


def test_days_billed_before_the_clause_was_entered_can_only_be_waived(utility):
    tariff = rising(utility)
    contract = builders.contract(utility, tariff=tariff, start=NEW_YEAR)
    contract.billed_periods.create(first_day=NEW_YEAR, last_day=date(2021, 12, 31))
    adjustment = propose(tariff, NEW_YEAR)
    with pytest.raises(AlreadyBilled):
        approve(adjustment, on=DECEMBER)
    waive(adjustment, Decision(reason="Schon abgerechnet"), on=DECEMBER)
    assert undecided_periods(tariff, through=NEW_YEAR) == []
