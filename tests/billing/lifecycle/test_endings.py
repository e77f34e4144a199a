from datetime import date
from decimal import Decimal

import pytest

from billing.lifecycle.capacity import change_capacity
from billing.lifecycle.commissioning import has_fees_to_invoice
from billing.lifecycle.endings import change_customer, change_tariff, end_supply
from billing.lifecycle.flex_ledger import flex_ledger, flex_ledger_problems
from billing.lifecycle.sealing import seal, unseal
from billing.lifecycle.terms import give_notice, withdraw_end
from billing.payments.assigning import record_payment
from billing.payments.balances import balance
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import cancel
from billing.runs.settling import RunResult
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.lifecycle.stories import TODAY, bill, flex_contract, read

MID_YEAR = date(2023, 6, 30)
NEW_METER = {"2022-12-31": 0}


def move(contract, kwh=9000, **options):
    registers = {contract.connection.meters.get(): Decimal(kwh)}
    customer = builders.customer(contract.utility)
    return change_customer(
        contract, customer, last_day=MID_YEAR, today=MID_YEAR, registers=registers, **options
    )


def test_one_reading_ends_the_old_contract_and_starts_the_new(utility):
    contract = builders.contract(utility, NEW_METER)

    final = move(contract).invoices.get()
    read(contract, "2023-12-31", 18000)
    bill(utility, "2023-12-31")

    first = contract.successor.invoices.get()
    assert (final.period_end, final.kwh) == (MID_YEAR, 9000)
    assert (first.period_start, first.kwh) == (date(2023, 7, 1), 9000)
    assert final.net + first.net == builders.settlement(utility).net
    assert bill(utility, "2023-12-31") == RunResult()


def test_the_new_contract_names_nothing_of_the_old_customer(utility):
    contract = builders.contract(utility, NEW_METER, expected_kwh=12345)
    contract.individual_prices.create(
        component="energy", valid_from=date(2023, 1, 1), price=9, reason="Härtefall"
    )

    move(contract, prices_pass=True)

    successor = contract.successor
    assert successor.expected_kwh is None
    assert list(successor.individual_prices.values_list("price", "reason")) == [(9, "")]
    assert contract.customer.name not in " ".join(successor.events.get().sentences)


def test_capacity_and_seal_stay_with_the_connection(utility):
    contract = builders.contract(utility, NEW_METER)
    change_capacity(contract, Decimal(10), on=date(2023, 3, 1), today=MID_YEAR)
    seal(contract, first_day=date(2023, 6, 1))

    move(contract)

    successor = contract.successor
    assert [successor.capacity_on(day) for day in (successor.start, TODAY)] == [15, 10]
    assert successor.sealings.get().first_day == successor.start


@pytest.mark.parametrize(("kwh", "reason"), [(50, "lower than"), (9_000_000, "doubtful")])
def test_a_move_with_an_impossible_reading_keeps_nothing(utility, kwh, reason):
    contract = builders.contract(utility, {"2022-12-31": 100})

    with pytest.raises(Refusal, match=reason):
        move(contract, kwh)

    assert utility.contracts.get().end is None
    assert contract.connection.meters.get().readings.count() == 1


def test_an_end_without_a_reading_says_what_is_missing(utility):
    contract = builders.contract(utility, NEW_METER)

    with pytest.raises(Refusal, match=r"final bill cannot be made.*30\.06\.2023"):
        end_supply(contract, last_day=MID_YEAR, today=MID_YEAR)


def test_an_end_ahead_is_billed_later_and_can_be_withdrawn_until_then(utility):
    contract = builders.contract(utility, NEW_METER)
    end_supply(contract, last_day=MID_YEAR, today=date(2023, 3, 1))
    read(contract, "2023-06-30", 9000)
    assert bill(utility, "2023-06-30").issued == 1
    invoice = contract.invoices.get()

    with pytest.raises(Refusal, match=invoice.number):
        withdraw_end(contract, today=TODAY)
    cancel(invoice, on=TODAY)
    withdraw_end(contract, today=TODAY)

    assert contract.end is None


# Half a year: 30 % of 794.70 for energy and 20 % of 1624.54 for capacity come off 5154.12.
LEFT_AFTER_HALF_A_YEAR = Decimal("4590.80")


def test_flex_credit_lapses_unless_staff_pass_it_on(utility):
    contract = flex_contract(utility, NEW_METER)

    move(contract)

    last = flex_ledger(contract, today=TODAY).entries[-1]
    assert (last.text, last.amount) == ("Lapsed with the contract", -LEFT_AFTER_HALF_A_YEAR)
    assert flex_ledger(contract.successor, today=TODAY) is None


def test_passed_credit_costs_no_second_fee_and_follows_a_cancelled_final_bill(utility):
    contract = flex_contract(utility, NEW_METER)
    final = move(contract, flex_passes=True).invoices.get()
    successor = contract.successor

    ledger = flex_ledger(successor, today=TODAY)
    assert ledger.credit == ledger.credit_left == LEFT_AFTER_HALF_A_YEAR
    assert not any(entry.invoice for entry in ledger.entries)
    assert not has_fees_to_invoice(successor)

    cancel(final, on=TODAY)
    assert flex_ledger(successor, today=TODAY).credit_left == Decimal("5154.12")
    assert list(flex_ledger_problems(utility)) == []


def test_a_change_of_tariff_bills_each_side_at_its_own_prices(utility):
    readings = builders.YEAR_2023 | {"2023-06-30": 9000}
    contract = builders.contract(utility, readings, term_ends_on=date(2040, 12, 31))
    flex = builders.tariff(utility, "flex")

    change_tariff(contract, flex, first_day=date(2023, 7, 1), today=date(2023, 5, 1))
    assert bill(utility, "2023-12-31").issued == 2

    successor = contract.successor
    assert (successor.customer, successor.term_ends_on) == (contract.customer, date(2040, 12, 31))
    # 15 kW × 163.80 × 184/365 and 9000 kWh × 8.83 Rp.
    assert successor.invoices.get().net.amount == Decimal("1238.60") + Decimal("794.70")


def test_a_tariff_without_prices_by_then_is_refused(utility):
    contract = builders.contract(utility, start=date(2022, 1, 1))

    with pytest.raises(Refusal, match=r"01\.07\.2022"):
        change_tariff(
            contract, builders.tariff(utility, "flex"), first_day=date(2022, 7, 1), today=TODAY
        )
    assert utility.contracts.get().end is None


def test_the_final_bill_deducts_advances_for_days_after_the_move(utility):
    contract = builders.contract(utility, NEW_METER, expected_kwh=18000)
    set_advance(contract, months=6, amount=Decimal(1500), starts_on=date(2023, 1, 1))
    for day in (date(2023, 1, 1), date(2023, 7, 1)):
        issue_due_advances(utility, day)

    final = move(contract).invoices.get()

    assert final.before_advances.amount - final.total.amount == 3000


END_2023, NEW_YEAR, JANUARY = date(2023, 12, 31), date(2024, 1, 1), date(2024, 1, 20)


def paying_advances(utility):
    """A contract with a reading for the end of 2023, and the advance for January to March."""
    contract = builders.contract(utility, builders.YEAR_2023)
    set_advance(contract, months=3, amount=Decimal(800), starts_on=NEW_YEAR)
    issue_due_advances(utility, NEW_YEAR)
    return contract


@pytest.mark.parametrize(
    "end",
    [
        lambda c: end_supply(c, last_day=END_2023, today=JANUARY),
        lambda c: change_customer(
            c, builders.customer(c.utility), last_day=END_2023, today=JANUARY
        ),
        lambda c: change_tariff(c, builders.tariff(c.utility), first_day=NEW_YEAR, today=JANUARY),
        lambda c: give_notice(c, on=date(2023, 9, 15), today=JANUARY),
    ],
    ids=["end", "move", "tariff", "notice"],
)
def test_an_end_reported_after_the_years_settlement_gives_the_new_advance_back(utility, end):
    contract = paying_advances(utility)
    contract.notice_months = 3
    contract.save()
    bill(utility, "2023-12-31")
    record_payment(contract.customer, Decimal("4041.50"), on=JANUARY)

    event = end(contract)

    advance = contract.invoices.advances().get()
    assert contract.end == END_2023
    assert balance(contract.customer).amount == -800
    assert event.invoices.get().cancels == advance
    assert advance.number in " ".join(event.sentences)


@pytest.mark.parametrize(("first_day", "month"), [(NEW_YEAR, 1), (date(2024, 1, 16), 4)])
def test_a_change_of_tariff_asks_for_no_days_advance_twice(utility, first_day, month):
    contract = paying_advances(utility)

    change_tariff(contract, builders.tariff(utility), first_day=first_day, today=JANUARY)
    issue_due_advances(utility, date(2024, 4, 1))

    advances = utility.invoices.advances().standing().order_by("period_start")
    assert [advance.period.days for advance in advances] == [91, 91]
    assert advances.filter(contract=contract.successor)[0].period_start == date(2024, month, 1)


def test_a_final_bill_is_cancelled_after_those_that_drew_on_the_credit_it_passed_on(utility):
    contract = flex_contract(utility, NEW_METER)
    final = move(contract, flex_passes=True).invoices.get()
    read(contract, "2023-12-31", 18000)
    bill(utility, "2023-12-31")
    later = contract.successor.invoices.get()

    with pytest.raises(Refusal, match=f"Cancel {later} first"):
        cancel(final, on=TODAY)


def test_a_final_bill_whose_credit_lapsed_is_cancelled_alone(utility):
    contract = flex_contract(utility, NEW_METER)
    final = move(contract).invoices.get()
    read(contract, "2023-12-31", 18000)
    bill(utility, "2023-12-31")

    assert cancel(final, on=TODAY).cancels == final


@pytest.mark.parametrize("sealed_first", [True, False])
@pytest.mark.parametrize(
    ("last_day", "inherited"), [(END_2023, []), (JANUARY, [(NEW_YEAR, JANUARY)])]
)
def test_a_coming_tariff_follows_the_seal(utility, sealed_first, last_day, inherited):
    contract, tariff = builders.contract(utility), builders.tariff(utility)
    steps = [
        lambda: change_tariff(contract, tariff, first_day=NEW_YEAR, today=MID_YEAR),
        lambda: seal(contract, first_day=MID_YEAR),
    ]
    for step in reversed(steps) if sealed_first else steps:
        step()
    sealings = contract.successor.sealings.values_list("first_day", "last_day")
    assert list(sealings.all()) == [(NEW_YEAR, None)]

    unseal(contract, last_day=last_day)

    assert list(sealings.all()) == inherited
