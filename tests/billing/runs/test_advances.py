"""Belp's 15 kW and 18'000 kWh cost 3009.75 net: 3241.50 with 7.7 % VAT, 3253.55 with 8.1 %."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError

from billing.invoices.numbering import StaleDraft
from billing.runs.advance_plans import (
    advance_outlook,
    advance_outlooks,
    change_advance,
    pass_on_plan,
    set_advance,
)
from billing.runs.advance_terms import awaiting_advance
from billing.runs.advances import issue_due_advances
from billing.runs.forecast import prospects
from billing.runs.issuing import issue
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.jobs.daily import run_due_jobs
from contracts.tariffs.files import add_price_set
from tests import builders
from tests.billing.runs import stories
from tests.billing.runs.stories import END_2023, END_2024, JANUARY, TWO_YEARS

D = Decimal
NEW_YEAR = date(2024, 1, 1)


@pytest.fixture
def contract(utility):
    return builders.settlement(utility, issue_on=NEW_YEAR).contract


def advances(contract):
    rows = contract.invoices.advances().standing().order_by("period_start")
    return [(str(row.period_start), str(row.period_end), row.total.amount) for row in rows]


def end(contract, day, kwh):
    contract.end = date.fromisoformat(day)
    contract.save()
    stories.read(contract, day, kwh)


def test_there_are_none_unless_chosen(utility, contract):
    assert issue_due_advances(utility, JANUARY) == 0
    assert advance_outlook(contract, JANUARY) is None


@pytest.mark.parametrize(
    ("months", "last_day", "amount"),
    [(1, "2024-01-31", 271), (3, "2024-03-31", 813), (6, "2024-06-30", 1627)],
)
def test_the_daily_job_invoices_the_proposal_once(utility, contract, months, last_day, amount):
    stories.rule(utility, months)

    counts = [run_due_jobs(utility, NEW_YEAR)[0]["issue_advances"] for _ in range(2)]

    assert counts == [1, 0]
    assert advances(contract) == [("2024-01-01", last_day, amount)]


@pytest.mark.postgres
def test_the_database_refuses_a_second_advance_for_a_day(utility, contract):
    stories.rule(utility)
    issue_due_advances(utility, NEW_YEAR)
    day, other = date(2024, 3, 31), contract.invoices.settlements().get()

    with pytest.raises(IntegrityError, match=r"one.advance"):
        contract.advanced_periods.create(invoice=other, first_day=day, last_day=day)


def test_the_proposal_takes_the_coming_prices(utility, contract):
    add_price_set(contract.tariff, {"valid_from": NEW_YEAR, "capacity": 40, "energy": 20}, "")
    stories.rule(utility)

    # (15 × 40 + 18'000 × 0.20) × 1.081 / 4
    assert advance_outlook(contract, NEW_YEAR).proposal == 1135


@pytest.mark.postgres
def test_a_contracts_plan_beats_its_tariffs_rule_which_beats_the_utilitys(utility):
    general, of_tariff, own, without = (stories.contracts(utility, 1)[0] for _ in range(4))
    stories.rule(utility, 6)
    stories.rule(utility, 3, tariff=of_tariff.tariff)
    set_advance(own, months=1, amount=D("250.05"), starts_on=NEW_YEAR)
    set_advance(without, months=0)

    issue_due_advances(utility, NEW_YEAR)

    assert [advances(c) for c in (general, of_tariff, own, without)] == [
        [("2024-01-01", "2024-06-30", 1627)],
        [("2024-01-01", "2024-03-31", 813)],
        [("2024-01-01", "2024-01-31", D("250.05"))],
        [],
    ]
    assert not awaiting_advance(utility, NEW_YEAR).exists()


def test_missed_advances_are_caught_up_within_the_running_period_only(utility):
    [contract] = stories.contracts(utility, 1)
    stories.rule(utility, starts_on=date(2023, 1, 1))

    assert issue_due_advances(utility, date(2024, 7, 2)) == 3
    assert [row[0] for row in advances(contract)] == ["2024-01-01", "2024-04-01", "2024-07-01"]


def test_a_contract_from_another_system_starts_with_the_running_advance(utility):
    [contract] = stories.contracts(utility, 1, billed_elsewhere_through=END_2023)
    stories.rule(utility)

    issue_due_advances(utility, date(2024, 7, 2))

    assert advances(contract) == [("2024-07-01", "2024-09-30", 813)]


def test_settled_days_get_no_advance(utility):
    builders.settlement(utility, readings=TWO_YEARS)
    stories.rule(utility)

    assert issue_due_advances(utility, date(2024, 10, 1)) == 0


def test_a_new_rhythm_starts_after_the_last_advance_and_keeps_the_yearly_amount(utility, contract):
    rule = stories.rule(utility, 1)
    set_advance(contract, months=None, amount=D(100))
    issue_due_advances(utility, NEW_YEAR)
    rule.months = 3
    rule.save()

    issue_due_advances(utility, date(2024, 4, 1))

    assert advances(contract) == [
        ("2024-01-01", "2024-01-31", 100),
        ("2024-02-01", "2024-03-31", 198),  # 300 × 60 / 91
        ("2024-04-01", "2024-06-30", 300),
    ]


def test_without_any_use_to_go_by_the_contract_waits_and_says_why(utility):
    contract = builders.contract(utility, {"2023-12-31": 0}, start=NEW_YEAR)
    stories.rule(utility)

    assert issue_due_advances(utility, NEW_YEAR) == 0
    assert list(awaiting_advance(utility, NEW_YEAR)) == [contract]
    with pytest.raises(Refusal, match="expected kWh"):
        advance_outlook(contract, NEW_YEAR)

    contract.expected_kwh = 18000
    contract.save()
    issue_due_advances(utility, JANUARY)
    assert advances(contract) == [("2024-01-01", "2024-03-31", 813)]


def test_a_new_customer_is_not_asked_for_the_use_of_the_last(utility, contract):
    end(contract, "2023-12-31", 18000)
    successor = builders.contract(utility, connection=contract.connection, start=NEW_YEAR)
    stories.rule(utility)

    with pytest.raises(Refusal, match="expected kWh"):
        advance_outlook(successor, NEW_YEAR)


def test_the_same_customer_keeps_rhythm_and_use_on_a_new_tariff(utility, contract):
    set_advance(contract, months=1, amount=D(100), starts_on=NEW_YEAR)
    end(contract, "2023-12-31", 18000)
    same = {"connection": contract.connection, "customer": contract.customer}
    successor = builders.contract(utility, start=NEW_YEAR, **same)

    pass_on_plan(contract, successor)

    assert advance_outlook(successor, NEW_YEAR).amount == 271


@pytest.mark.postgres
def test_the_settlement_deducts_each_advance_and_announces_the_next(utility, contract):
    stories.rule(utility)
    issue_due_advances(utility, date(2024, 10, 1))
    stories.read(contract, "2024-12-31", 36000)
    issue_due_advances(utility, date(2025, 1, 1))

    settlement = stories.settle(utility, END_2024, date(2025, 1, 15))

    assert settlement.before_advances.amount == D("3253.55")
    assert settlement.total.amount == D("1.55")
    assert settlement.lines.exclude(deducts=None).count() == 4
    assert contract.invoices.advances_to_deduct().get().period_start == date(2025, 1, 1)
    assert [(i.period.start.month, i.amount) for i in settlement.next_advances] == [
        (4, 813),
        (7, 813),
        (10, 813),
    ]


def test_across_a_vat_change_each_advance_comes_off_at_the_rate_it_bore(utility):
    tariff, start = builders.tariff(utility, first_month=10), date(2023, 10, 1)
    readings = {"2023-09-30": 0, "2023-12-31": 6000, "2024-09-30": 18000}
    contract = builders.contract(utility, readings, tariff=tariff, start=start)
    set_advance(contract, months=3, amount=D(1000), starts_on=start)
    issue_due_advances(utility, start)
    issue_due_advances(utility, NEW_YEAR)

    settlement = stories.settle(utility, date(2024, 9, 30))

    deducted = settlement.lines.exclude(deducts=None)
    assert [(row.vat_percent, row.amount.amount, row.fixed_vat) for row in deducted] == [
        (D("7.7"), D("-928.51"), D("-71.49")),
        (D("8.1"), D("-925.07"), D("-74.93")),
    ]
    twin = builders.contract(utility, readings, tariff=tariff, start=start)
    without_advances = stories.settle(utility, date(2024, 9, 30))
    assert without_advances.contract == twin
    for amount in ("net", "vat", "total"):
        in_all = sum(getattr(invoice, amount) for invoice in contract.invoices.all())
        assert in_all == getattr(without_advances, amount)


def test_a_final_bill_deducts_advances_for_days_after_the_move_too(utility, contract):
    stories.rule(utility)
    issue_due_advances(utility, date(2024, 7, 1))
    end(contract, "2024-05-31", 20000)

    final = stories.settle(utility, date(2024, 7, 10))

    assert final.before_advances.amount - final.total.amount == 3 * 813
    assert final.total.amount < 0
    assert final.next_advances == []
    assert issue_due_advances(utility, date(2024, 10, 1)) == 0


def test_an_advance_shrinks_to_a_known_end(utility, contract):
    stories.rule(utility)
    end(contract, "2024-01-31", 20000)

    issue_due_advances(utility, NEW_YEAR)

    assert advances(contract) == [("2024-01-01", "2024-01-31", 277)]  # 813 × 31 / 91


def test_an_advance_after_the_review_makes_the_draft_stale(utility, contract):
    stories.rule(utility)
    issue_due_advances(utility, date(2024, 7, 1))
    stories.read(contract, "2024-12-31", 36000)
    run_billing(utility, through=END_2024)
    issue_due_advances(utility, date(2024, 10, 1))

    with pytest.raises(StaleDraft):
        issue([utility.invoices.drafts().get()], on=END_2024)


class TestCustomersChoice:
    def test_counts_from_the_next_advance(self, utility, contract):
        stories.rule(utility)
        issue_due_advances(utility, NEW_YEAR)

        change_advance(contract, D(650), today=JANUARY)
        issue_due_advances(utility, date(2024, 4, 1))

        assert [amount for *_days, amount in advances(contract)] == [813, 650]

    @pytest.mark.parametrize(
        ("amount", "message"),
        [
            ("649.95", "between CHF.650.00 and CHF.1,626.00"),
            ("1627", "between"),
            ("700.01", "0.05"),
        ],
    )
    def test_is_within_the_limits(self, utility, contract, amount, message):
        stories.rule(utility)

        with pytest.raises(Refusal, match=message):
            change_advance(contract, D(amount), today=JANUARY)

    def test_follows_the_limits_when_prices_rise(self, utility, contract):
        stories.rule(utility)
        change_advance(contract, D(650), today=NEW_YEAR)
        add_price_set(contract.tariff, {"valid_from": NEW_YEAR, "capacity": 40, "energy": 20}, "")

        assert advance_outlook(contract, NEW_YEAR).amount == 908  # 80 % of 1135

    @pytest.mark.parametrize("fixed_by_staff", [True, False])
    def test_can_be_closed(self, utility, contract, fixed_by_staff):
        stories.rule(utility, customers_may_change=fixed_by_staff)
        if fixed_by_staff:
            set_advance(contract, months=None, amount=D(900))

        with pytest.raises(Refusal, match="cannot be changed"):
            change_advance(contract, D(800), today=JANUARY)


class TestForecast:
    def test_without_a_new_reading_it_is_last_years_use(self, utility, contract):
        stories.rule(utility)
        issue_due_advances(utility, date(2024, 4, 1))

        forecast = prospects(contract, date(2024, 5, 1))[1]

        assert (forecast.period.end, forecast.kwh) == (END_2024, 18000)
        assert (forecast.advances, forecast.balance) == (4 * 813, D("1.55"))

    def test_it_goes_on_from_the_last_reading_by_degree_days(self, contract):
        stories.read(contract, "2024-03-31", 28000)

        # 10'000 read, and 55 % of 18'000 to come
        assert prospects(contract, date(2024, 5, 1))[1].kwh == 19900

    def test_a_first_year_is_projected_from_its_own_readings(self, utility):
        contract = builders.contract(utility, {"2023-12-31": 0}, start=NEW_YEAR)
        assert prospects(contract, date(2024, 5, 1))[1] is None

        stories.read(contract, "2024-03-31", 9000)
        assert prospects(contract, date(2024, 5, 1))[1].kwh == 20000


def test_staff_see_why_an_advance_that_has_an_amount_is_not_issued(austrian_utility):
    utility = austrian_utility
    firm, tariff = builders.customer(utility, kind="firm"), builders.tariff(utility, "sulz")
    contract = builders.contract(utility, customer=firm, tariff=tariff, start=date(2026, 1, 1))
    set_advance(contract, months=3, amount=D(12000), starts_on=contract.start)

    assert issue_due_advances(utility, contract.start) == 0
    [row] = advance_outlooks(utility, [contract.pk], contract.start)
    assert "must state the UID" in row.obstacle
