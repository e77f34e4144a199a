"""One step corrects the day of a move, of a change of tariff or of the end of supply."""

from datetime import date
from decimal import Decimal

import pytest

from billing.lifecycle.capacity import change_capacity
from billing.lifecycle.end_corrections import correct_end
from billing.lifecycle.endings import change_customer, change_tariff, end_supply
from billing.lifecycle.flex_ledger import flex_ledger_problems
from billing.lifecycle.sealing import seal, unseal
from billing.lifecycle.vacancies import bill_vacancy
from billing.payments.assigning import record_payment
from billing.payments.balances import balance
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.settling import RunResult, run_billing
from contracts.core.errors import Refusal
from contracts.pricing.periods import Period
from tests import builders
from tests.billing.lifecycle.pages import take_step
from tests.billing.lifecycle.stories import bill, flex_contract, read
from tests.billing.runs.stories import END_2023, JANUARY, problems

MAY, JUNE, JULY = date(2023, 5, 31), date(2023, 6, 30), date(2023, 7, 31)
AUGUST = date(2023, 8, 10)
NEW_METER = {"2022-12-31": 0}


def shows(contract, kwh):
    return {contract.connection.meters.get(): Decimal(kwh)}


def move(contract, day=JUNE, kwh=9000, **options):
    customer, registers = builders.customer(contract.utility), shows(contract, kwh)
    change_customer(contract, customer, last_day=day, today=day, registers=registers, **options)
    return contract.successor


def standing(contract):
    invoices = contract.invoices.standing().order_by("period_start")
    return [(i.kind, i.period_start, i.period_end, i.kwh, i.total.amount) for i in invoices]


def first_advance(contract):
    set_advance(contract, months=3, amount=Decimal(920), starts_on=contract.start)
    issue_due_advances(contract.utility, contract.start)
    return contract.invoices.get()


def test_a_later_day_replaces_the_final_bill_and_the_successors_first_advance(utility):
    seller = builders.contract(utility, NEW_METER)
    buyer = move(seller)
    final, advance = seller.invoices.get(), first_advance(buyer)
    for invoice in (final, advance):
        record_payment(invoice.customer, invoice.total.amount, on=JULY)

    correct_end(seller, last_day=JULY, today=AUGUST, registers=shows(seller, 9300))

    buyer.refresh_from_db()
    [(_kind, _start, last_day, kwh, total)] = standing(seller)
    assert (seller.end, last_day, kwh, buyer.start) == (JULY, JULY, 9300, date(2023, 8, 1))
    assert standing(buyer) == [("advance", buyer.start, date(2023, 9, 30), None, 610)]
    assert balance(seller.customer).amount == total - final.total.amount
    assert balance(buyer.customer).amount == 610 - 920
    assert issue_due_advances(utility, AUGUST) == 0
    assert problems(utility) == []


@pytest.mark.parametrize(("day", "kwh"), [(MAY, 8500), (MAY, 9000), (JULY, 9000), (JULY, 8800)])
@pytest.mark.postgres
def test_after_the_successors_settlement_both_pay_as_if_the_day_had_been_right(utility, day, kwh):
    tariff = builders.tariff(utility)
    wrong, right = (builders.contract(utility, NEW_METER, tariff=tariff) for _ in range(2))
    successors = [move(wrong), move(right, day, kwh)]
    for contract in (wrong, right):
        read(contract, "2023-12-31", 18000)
    bill(utility, "2023-12-31")

    correct_end(wrong, last_day=day, today=JANUARY, registers=shows(wrong, kwh))

    assert standing(wrong) == standing(right)
    assert standing(successors[0]) == standing(successors[1])
    assert wrong.connection.meters.get().readings.measured().filter(date=JUNE).exists() == (
        kwh == 8500
    )
    assert run_billing(utility, through=END_2023, issue_on=JANUARY) == RunResult()
    assert problems(utility) == []


def test_an_earlier_day_leaves_the_successors_advance_alone(utility):
    seller = builders.contract(utility, NEW_METER)
    advance = first_advance(buyer := move(seller))

    correct_end(seller, last_day=MAY, today=AUGUST, registers=shows(seller, 8500))

    assert list(buyer.invoices.all()) == [advance]


def test_a_misdated_reading_at_the_end_of_the_year_gives_way_to_an_estimate(utility):
    seller = builders.contract(utility, NEW_METER)
    move(seller, END_2023, 18000)

    correct_end(seller, last_day=JANUARY, today=JANUARY, registers=shows(seller, 18000))

    year, rest = standing(seller)
    assert (year[2], rest[2], year[3] + rest[3]) == (END_2023, JANUARY, 18000)
    assert 1000 < rest[3] < 2000


def test_the_end_of_supply_and_its_reading_are_corrected_alike(utility):
    contract = builders.contract(utility, NEW_METER)
    end_supply(contract, last_day=JUNE, today=JUNE, registers=shows(contract, 9000))

    correct_end(contract, last_day=JUNE, today=AUGUST, registers=shows(contract, 8000))
    assert [row[2:4] for row in standing(contract)] == [(JUNE, 8000)]

    correct_end(contract, last_day=END_2023, today=AUGUST)
    assert (contract.end, standing(contract)) == (END_2023, [])


def test_flex_credit_passes_on_as_of_the_right_day_of_a_tariff_change(utility):
    readings = {**NEW_METER, "2023-05-31": 16000, "2023-06-30": 18000, "2023-12-31": 36000}
    old, new = builders.tariff(utility, "flex"), builders.tariff(utility, "flex")
    wrong, right = (flex_contract(utility, readings, tariff=old) for _ in range(2))
    change_tariff(wrong, new, first_day=date(2023, 7, 1), today=AUGUST)
    change_tariff(right, new, first_day=date(2023, 6, 1), today=AUGUST)
    bill(utility, "2023-12-31")

    correct_end(wrong, last_day=MAY, today=JANUARY)

    assert standing(wrong) == standing(right)
    assert standing(wrong.successor) == standing(right.successor)
    assert list(flex_ledger_problems(utility)) == []


@pytest.mark.postgres
def test_seal_capacity_and_prices_stay_with_their_days(utility):
    tariff = builders.tariff(utility, capacity_changes="at_once")
    seller = builders.contract(utility, NEW_METER, tariff=tariff)
    seller.individual_prices.create(component="energy", valid_from=seller.start, price=9)
    change_capacity(seller, Decimal(10), on=date(2023, 6, 15), today=JUNE)
    seal(seller, first_day=date(2023, 6, 10))
    buyer = move(seller, prices_pass=True)
    unseal(buyer, last_day=date(2023, 7, 20))
    sealed = [Period(date(2023, 6, 10), date(2023, 7, 20))]

    correct_end(seller, last_day=MAY, today=AUGUST, registers=shows(seller, 8500))

    buyer.refresh_from_db()
    assert (seller.sealed_periods, buyer.sealed_periods) == ([], sealed)
    assert [buyer.capacity_on(day) for day in (buyer.start, JUNE)] == [15, 10]
    assert buyer.individual_prices.first().valid_from == buyer.start

    correct_end(seller, last_day=JULY, today=AUGUST, registers=shows(seller, 9100))

    assert (seller.sealed_periods, buyer.sealed_periods) == (sealed, [])


def test_nothing_changes_where_the_new_day_cannot_be_billed(utility):
    seller = builders.contract(utility, NEW_METER)
    buyer = move(seller)
    end_supply(buyer, last_day=JULY, today=JULY, registers=shows(buyer, 9300))

    for day, reason in [
        (date(2023, 3, 31), "has no reading for 31.03.2023"),
        (JULY, f"{buyer} already ends on 31.07.2023"),
        (JUNE, f"{seller} already ends on 30.06.2023"),
        (date(2022, 12, 31), "before the start"),
    ]:
        with pytest.raises(Refusal, match=reason):
            correct_end(seller, last_day=day, today=AUGUST)

    seller.refresh_from_db()
    assert (seller.end, utility.invoices.count()) == (JUNE, 2)


def test_the_page_previews_what_is_cancelled_and_issued(desk, utility):
    seller = builders.contract(utility, NEW_METER)
    advance, final = first_advance(buyer := move(seller)), seller.invoices.get()
    reading = {f"meter_{utility.meters.get().pk}": 9000}

    text = take_step(desk, seller, "correct-end", last_day="2023-07-31", **reading)

    assert f"Invoice {final} of contract {seller} is cancelled" in text
    assert f"Invoice {advance} of contract {buyer} is cancelled" in text
    assert "Settlement, 01.01.2023 – 31.07.2023" in text
    assert "Advance invoice, 01.08.2023 – 30.09.2023" in text
    assert seller.end == JULY


@pytest.mark.parametrize(("owner_pays", "kwh"), [(True, 9000), (False, 8500)])
def test_a_seller_who_left_before_the_buyer_came_leaves_a_vacancy(utility, owner_pays, kwh):
    utility.bills_vacancies = owner_pays
    utility.save()
    owner = builders.customer(utility)
    connection = builders.connection(utility, owner=owner)
    buyer = move(seller := builders.contract(utility, NEW_METER, connection=connection))
    read(seller, "2023-12-31", 18000)
    bill(utility, "2023-12-31")
    buyers_bill = buyer.invoices.get()

    event = correct_end(
        seller, last_day=MAY, today=JANUARY, registers=shows(seller, kwh), next_start_stays=True
    )
    assert ("Nobody pays" in " ".join(event.sentences)) != owner_pays
    if not owner_pays:
        bill_vacancy(seller, owner, today=JANUARY)
    bill(utility, "2023-12-31")

    assert [row[2:4] for row in standing(seller)] == [(MAY, kwh)]
    vacancy = owner.contracts.get()
    assert [row[1:4] for row in standing(vacancy)] == [(date(2023, 6, 1), JUNE, 9000 - kwh)]
    assert (list(buyer.invoices.all()), vacancy.successor) == ([buyers_bill], buyer)
    assert problems(utility) == []


def test_a_gap_gives_the_buyer_the_started_month_that_the_seller_had_paid(desk, utility):
    tariff = builders.tariff(utility, "flex", part_years="months")
    buyer = move(seller := builders.contract(utility, NEW_METER, tariff=tariff), date(2023, 6, 14))
    read(seller, "2023-12-31", 18000)
    bill(utility, "2023-12-31")
    answers = {f"meter_{utility.meters.get().pk}": 9000, "next_start_stays": "on"}

    take_step(desk, seller, "correct-end", last_day="2023-05-31", **answers)

    lines = [c.invoices.standing().get().lines.get(kind="capacity") for c in (seller, buyer)]
    assert [line.amount.amount for line in lines] == [Decimal("1023.75"), Decimal("1433.25")]


def test_a_gap_needs_an_earlier_day_the_buyers_reading_and_no_flex_credit_that_passed(utility):
    move(seller := flex_contract(utility, NEW_METER), flex_passes=True)
    move(plain := builders.contract(utility, NEW_METER))

    for contract, answers, reason in [
        (plain, {"last_day": JULY}, "Choose an earlier last day"),
        (plain, {"last_day": MAY, "reject_old_readings": True}, "needs that reading"),
        (seller, {"last_day": MAY}, "Flex credit has passed"),
    ]:
        with pytest.raises(Refusal, match=reason):
            correct_end(contract, today=AUGUST, next_start_stays=True, **answers)
