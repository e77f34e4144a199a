"""A sealed connection pays no advances, and heat that it takes stands out."""

from datetime import date
from decimal import Decimal

from billing.lifecycle.sealing import seal, unseal
from billing.runs.advance_plans import advance_outlook, set_advance
from billing.runs.advance_terms import awaiting_advance
from billing.runs.advances import issue_due_advances
from billing.runs.models import Review
from billing.runs.settling import run_billing
from tests import builders
from tests.billing.runs.stories import END_2023, END_2024, TWO_YEARS, contracts, rule, settle

NEW_YEAR = date(2024, 1, 1)


def advances(contract):
    invoices = contract.invoices.standing().advances().order_by("period_start")
    return [(str(i.period_start), str(i.period_end), i.total.amount) for i in invoices]


def paying_910(utility):
    contract = builders.contract(utility, builders.YEAR_2023)
    set_advance(contract, months=3, amount=Decimal(910), starts_on=NEW_YEAR)
    return contract


def test_a_sealed_year_has_no_advances_announces_none_and_lacks_none(utility):
    rule(utility)
    contract = builders.contract(utility, builders.YEAR_2023)
    seal(contract, first_day=NEW_YEAR)

    assert settle(utility, END_2023).next_advances == []
    for day in (date(2024, month, 1) for month in (1, 4, 7, 10)):
        assert not awaiting_advance(utility, day).exists()
        assert issue_due_advances(utility, day) == 0
    assert advance_outlook(contract, NEW_YEAR) is None


def test_sealed_days_shrink_an_advance_and_the_rest_starts_when_the_seal_is_off(utility):
    contract = paying_910(utility)
    seal(contract, first_day=date(2024, 2, 1))
    issue_due_advances(utility, NEW_YEAR)
    unseal(contract, last_day=date(2024, 5, 31))

    issued = [issue_due_advances(utility, date(2024, month, 1)) for month in (4, 6)]

    assert issued == [0, 1]
    assert advances(contract) == [
        ("2024-01-01", "2024-01-31", 310),
        ("2024-06-01", "2024-06-30", 300),
    ]


def test_sealing_replaces_an_advance_that_was_issued_for_its_days(utility):
    contract = paying_910(utility)
    issue_due_advances(utility, NEW_YEAR)

    seal(contract, first_day=date(2024, 2, 1), today=date(2024, 2, 1))
    assert advances(contract) == [("2024-01-01", "2024-01-31", 310)]

    seal_off = date(2024, 3, 1)
    unseal(contract, last_day=date(2024, 2, 29))
    issue_due_advances(utility, seal_off)
    assert advances(contract)[1:] == [("2024-03-01", "2024-03-31", 310)]


def test_a_seal_lowers_neither_the_other_advances_nor_those_of_the_year_after(utility):
    rule(utility)
    sealed, other = contracts(utility, 2)
    seal(sealed, first_day=date(2024, 7, 1), last_day=END_2024)
    assert advance_outlook(sealed, NEW_YEAR).amount == advance_outlook(other, NEW_YEAR).amount

    # January to June are 583 of a year's 1000 degree days.
    sealed.connection.meters.get().readings.create(date=END_2024, kwh=18000 + 10500)
    other.connection.meters.get().readings.create(date=END_2024, kwh=18000 + 18000)
    later = [advance_outlook(each, date(2025, 1, 1)).amount for each in (sealed, other)]
    assert later[0] == later[1]


def test_heat_under_seal_comes_first_in_the_review(utility):
    used, _other = contracts(utility, 2, TWO_YEARS)
    idle = builders.contract(utility, {**builders.YEAR_2023, "2024-12-31": 18000})
    settle(utility, END_2023)
    for contract in (used, idle):
        seal(contract, first_day=NEW_YEAR)

    run_billing(utility, through=END_2024)

    first, *others = Review.objects.all()
    assert (first.invoice.contract, first.remark) == (used, Review.Remark.SEALED)
    assert Review.Remark.SEALED not in [review.remark for review in others]
