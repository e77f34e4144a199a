import json
from datetime import date
from decimal import Decimal

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.invoices.drafting import discard
from billing.invoices.numbering import StaleDraft
from billing.runs import batches, settlements
from billing.runs.advances import issue_due_advances
from billing.runs.issuing import issue
from billing.runs.models import Hold
from billing.runs.settling import RunResult, issue_reviewed, run_billing
from contracts.tariffs.files import add_price_set
from tests import builders
from tests.billing.runs import stories
from tests.billing.runs.stories import END_2023, END_2024, JANUARY, TWO_YEARS
from tests.contracts.indexation.builders import made_up


def fail_for(monkeypatch, contract, fault):
    settle = settlements.settle

    def failing(situation, period):
        if situation.contract == contract:
            raise fault
        return settle(situation, period)

    monkeypatch.setattr(settlements, "settle", failing)


def test_a_run_drafts_staff_issue_and_a_second_run_bills_nothing(utility, clerk):
    stories.contracts(utility, 2)

    assert run_billing(utility, through=END_2023) == RunResult(drafted=2)
    assert run_billing(utility, through=END_2023) == RunResult()
    first, _second = issue(list(utility.invoices.drafts()), on=JANUARY, by=clerk)

    first.refresh_from_db()
    assert (first.number, first.due_on, first.issued_by) == ("2024-00001", date(2024, 2, 14), clerk)
    assert (first.total.amount, first.kwh) == (Decimal("3241.50"), 18000)
    assert run_billing(utility, through=END_2023, issue_on=JANUARY) == RunResult()


def test_a_period_that_has_not_ended_is_not_due(utility):
    stories.contracts(utility, 1)

    assert run_billing(utility, through=date(2023, 12, 30)) == RunResult()


def test_a_held_contract_stops_no_other_and_is_released_when_mended(utility):
    [unread] = stories.contracts(utility, 1, {"2022-12-31": 0})
    stories.contracts(utility, 1)

    assert run_billing(utility, through=END_2023, issue_on=JANUARY) == RunResult(1, 1, 1)
    hold = Hold.objects.get()
    assert (hold.contract, hold.cause) == (unread, Hold.Cause.READING)
    assert "31.12.2023" in hold.reason

    stories.read(unread, "2023-12-31", 9000)
    assert run_billing(utility, through=END_2023, issue_on=JANUARY) == RunResult(1, 1, 0)
    assert not Hold.objects.exists()


def test_a_period_across_an_undecided_reference_date_is_held(utility):
    tariff = made_up(utility, {"energy": "P0 * H / 100"}, values={"H": {}}, first_date="2023-07-01")
    [crossing] = stories.contracts(utility, 1, tariff=tariff)
    half_year = {"2022-12-31": 0, "2023-06-30": 9000}
    stories.contracts(utility, 1, half_year, tariff=tariff, end=date(2023, 6, 30))

    result = run_billing(utility, through=END_2023, issue_on=JANUARY)

    hold = Hold.objects.get()
    assert (result.issued, hold.contract, hold.cause) == (1, crossing, "adjustment")
    assert "from 01.07.2023 are not decided" in hold.reason
    add_price_set(tariff, {"valid_from": date(2023, 7, 1), "capacity": 100, "energy": 11}, "test")
    assert stories.settle(utility, END_2023).contract == crossing


def test_the_next_period_opens_with_the_register_that_was_billed(utility):
    [contract] = stories.contracts(utility, 1, {"2022-12-31": 0, "2023-12-28": 18000})
    carried = stories.settle(utility, END_2023).kwh
    stories.read(contract, "2024-01-02", 19000)
    stories.read(contract, "2024-12-31", 36000)

    assert carried > 18000
    assert stories.settle(utility, stories.END_2024).kwh == 36000 - carried


def test_an_unexpected_fault_holds_its_contract_alone(utility, monkeypatch, caplog):
    faulty = stories.contracts(utility, 5)[3]
    fail_for(monkeypatch, faulty, ZeroDivisionError)

    assert run_billing(utility, through=END_2023, issue_on=JANUARY) == RunResult(4, 4, 1)
    assert Hold.objects.get().contract == faulty
    assert "ZeroDivisionError" in caplog.text
    assert stories.numbers(utility) == [f"2024-0000{n}" for n in (1, 2, 3, 4)]


@pytest.mark.parametrize("batch_size", [1, 500])
def test_a_run_that_dies_after_two_of_three_ends_with_three_invoices(
    utility, monkeypatch, batch_size
):
    monkeypatch.setattr(batches, "BATCH_SIZE", batch_size)
    third = stories.contracts(utility, 3)[2]
    with monkeypatch.context() as patch:
        fail_for(patch, third, KeyboardInterrupt)
        with pytest.raises(KeyboardInterrupt):
            run_billing(utility, through=END_2023, issue_on=JANUARY)
    assert utility.invoices.count() == (2 if batch_size == 1 else 0)

    run_billing(utility, through=END_2023, issue_on=JANUARY)

    assert stories.numbers(utility) == ["2024-00001", "2024-00002", "2024-00003"]


def test_a_discarded_draft_uses_no_number(utility):
    stories.contracts(utility, 7)
    run_billing(utility, through=END_2023, issue_on=JANUARY)
    builders.settlement(utility, issue_on=None)

    assert discard(utility, utility.invoices.all()) == 1
    assert builders.settlement(utility).number == "2024-00008"


def test_each_utility_and_year_has_its_own_series(utility):
    assert builders.settlement(utility).number == "2024-00001"
    assert builders.settlement(builders.utility()).number == "2024-00001"
    assert builders.settlement(utility, issue_on=date(2025, 1, 2)).number == "2025-00001"


@time_machine.travel(date(2024, 6, 1))
@pytest.mark.parametrize(
    ("first", "second"), [(date(2024, 3, 1), date(2024, 3, 1)), (date(2024, 9, 1), JANUARY)]
)
def test_dates_rise_with_the_numbers_unless_the_last_lies_ahead(utility, first, second):
    builders.settlement(utility, issue_on=first)

    assert builders.settlement(utility, issue_on=JANUARY).issued_on == second


def _move(customer):
    customer.town = "Thun"
    customer.save()


@pytest.mark.parametrize(
    "change",
    [
        lambda contract: stories.read(contract, "2023-12-31", 18001),
        lambda contract: _move(contract.customer),
        lambda contract: contract.sealings.create(first_day=date(2023, 7, 1)),
        lambda contract: contract.utility.vat_rates.create(valid_from=END_2023, percent=9),
    ],
)
def test_a_draft_whose_inputs_changed_is_refused_and_then_replaced(utility, change):
    draft = builders.settlement(utility, issue_on=None)
    change(draft.contract)

    with pytest.raises(StaleDraft, match=f"{draft.contract} is out of date"):
        issue([draft], on=JANUARY)
    assert run_billing(utility, through=END_2023) == RunResult(drafted=1)
    assert issue([utility.invoices.get()], on=JANUARY)[0].number == "2024-00001"


def test_a_draft_is_issued_once(utility):
    draft = builders.settlement(utility, issue_on=None)
    issue([utility.invoices.get()], on=JANUARY)

    with pytest.raises(StaleDraft, match="in the meantime"):
        issue([draft], on=JANUARY)


@pytest.mark.parametrize("discarded", [False, True])
def test_a_later_period_waits_for_the_earlier(utility, discarded):
    later = builders.settlement(utility, readings=TWO_YEARS, issue_on=None)
    if discarded:
        discard(utility, utility.invoices.exclude(pk=later.pk))

    with pytest.raises(StaleDraft, match="earlier period"):
        issue([later], on=END_2024)


def test_issuing_many_leaves_the_stale_ones(utility):
    changed, _same = stories.contracts(utility, 2)
    run_billing(utility, through=END_2023)
    stories.read(changed, "2023-12-31", 1)

    assert issue_reviewed(utility, utility.invoices.all(), on=JANUARY) == RunResult(0, 1, 1)
    assert utility.invoices.drafts().get().contract == changed


@pytest.mark.parametrize(
    ("kind", "uid", "kwh", "held"),
    [
        ("firm", "", 90000, 1),
        ("firm", "ATU13585627", 90000, 0),
        ("firm", "", 50000, 0),
        ("person", "", 90000, 0),
    ],
)
def test_an_austrian_firm_needs_a_uid_above_10000(austrian_utility, kind, uid, kwh, held):
    utility = austrian_utility
    builders.contract(
        utility,
        {"2025-12-31": 0, "2026-12-31": kwh},
        tariff=builders.tariff(utility, "sulz"),
        customer=builders.customer(utility, kind=kind, vat_number=uid),
        start=date(2026, 1, 1),
    )

    assert run_billing(utility, through=date(2026, 12, 31)) == RunResult(1 - held, 0, held)
    assert Hold.objects.filter(cause=Hold.Cause.CUSTOMER, reason__contains="UID").count() == held


@pytest.mark.parametrize("at_once", [True, False])
def test_quarterly_settlements_come_to_the_yearly_one(utility, at_once):
    quarters = {"2023-03-31": 90000, "2023-06-30": 110000, "2023-09-30": 115000}
    readings = {"2022-12-31": 0, **quarters, "2023-12-31": 180000}
    yearly = stories.flex_contract(utility, readings)
    quarterly = stories.flex_contract(utility, readings, settlement_months=3)

    for day in [] if at_once else quarters:
        stories.settle(utility, date.fromisoformat(day))
    stories.settle(utility, END_2023)

    parts = quarterly.invoices.order_by("period_start")
    assert [invoice.kwh for invoice in parts] == [90000, 20000, 5000, 65000]
    # 180'000 × 8.83 Rp. + 10 × 12 × 13.65, less the whole credit of 680.80
    assert (
        sum(i.net for i in parts).amount == yearly.invoices.get().net.amount == Decimal("16851.20")
    )


def test_queries_do_not_grow_with_the_contracts(db):
    def queries(count):
        utility = builders.utility()
        stories.rule(utility, starts_on=date(2023, 1, 1))
        tariff = builders.tariff(utility, settlement_months=6)
        readings = {**builders.YEAR_2023, "2023-06-30": 9000}
        stories.contracts(utility, count, readings, tariff=tariff, expected_kwh=18000)
        with CaptureQueriesContext(connection) as captured:
            assert issue_due_advances(utility, date(2023, 1, 1)) == count
            assert (
                run_billing(utility, through=date(2023, 6, 30), issue_on=END_2023).issued == count
            )
            run_billing(utility, through=END_2023)
            assert issue_reviewed(utility, utility.invoices.all(), on=END_2023).issued == count
        return len(captured)

    assert queries(2) == queries(6)


class TestCommand:
    @pytest.fixture
    def bill(self, capsys):
        def call(*arguments):
            call_command("bill", "--through", "2023-12-31", "--json", *arguments)
            result = json.loads(capsys.readouterr().out)
            return result["drafted"], result["issued"], result["held"]

        return call

    def test_drafts_then_issues_then_finds_nothing(self, utility, bill):
        stories.contracts(utility, 2)

        assert bill() == (2, 0, 0)
        assert bill("--issue") == (0, 2, 0)
        assert bill("--issue") == (0, 0, 0)

    def test_keeps_to_the_network(self, utility, bill):
        stories.contracts(utility, 1)
        north = builders.connection(utility, network=builders.network(utility, key="north"))
        chosen = builders.contract(utility, builders.YEAR_2023, connection=north)

        assert bill("--network", "north") == (1, 0, 0)
        assert utility.invoices.get().contract == chosen

    def test_names_held_contracts(self, utility, capsys):
        [contract] = stories.contracts(utility, 1, {"2022-12-31": 0})

        call_command("bill", "--through", "2023-12-31")

        assert f"0 drafted, 0 issued, 1 held\n  {contract}: " in capsys.readouterr().out

    @time_machine.travel(date(2023, 12, 20))
    def test_a_period_that_is_read_ahead_of_time_is_invoiced_today(self, utility, bill):
        stories.contracts(utility, 1)
        stories.contracts(utility, 1, {"2022-12-31": 0})

        assert bill("--issue") == (1, 1, 1)
        assert utility.invoices.get().issued_on == date(2023, 12, 20)

    @pytest.mark.parametrize(
        ("arguments", "message"),
        [(["--network", "x"], "no network “x”"), (["--through", "31.12."], "not a date")],
    )
    def test_refuses_bad_arguments(self, utility, bill, arguments, message):
        with pytest.raises(CommandError, match=message):
            bill(*arguments)
