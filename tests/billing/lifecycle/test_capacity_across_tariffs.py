"""A capacity that is set on a day of a tariff which counts it at once is charged from then."""

from datetime import date
from decimal import Decimal

from billing.lifecycle.endings import change_tariff
from contracts.supply.changes import record_capacity_change
from tests import builders

FEBRUARY, MAY, JULY = date(2023, 2, 10), date(2023, 5, 31), date(2023, 7, 1)


def with_30_kw_set_in_may(utility, *, changes_tariff_on):
    contract = builders.contract(utility, {"2022-12-31": 0}, capacity_kw=Decimal(8))
    record_capacity_change(contract, Decimal(30), on=MAY)
    tariff = builders.tariff(utility, capacity_changes="at_once")
    change_tariff(contract, tariff, first_day=changes_tariff_on, today=JULY)
    return contract.successor


def test_a_back_dated_change_of_tariff_brings_the_capacity_under_the_new_rule(utility):
    contract = with_30_kw_set_in_may(utility, changes_tariff_on=FEBRUARY)

    assert [contract.capacity_on(day) for day in (date(2023, 5, 30), MAY)] == [8, 30]


def test_under_a_new_tariff_that_waits_for_the_new_year_the_change_waits_too(utility):
    at_once = builders.tariff(utility, capacity_changes="at_once")
    contract = builders.contract(utility, {"2022-12-31": 0}, tariff=at_once, capacity_kw=Decimal(8))
    record_capacity_change(contract, Decimal(30), on=MAY)

    change_tariff(contract, builders.tariff(utility), first_day=FEBRUARY, today=JULY)

    days = (date(2023, 12, 31), date(2024, 1, 1))
    assert [contract.successor.capacity_on(day) for day in days] == [8, 30]


def test_a_change_that_waits_for_the_new_year_does_not_undo_a_later_one(utility):
    contract = with_30_kw_set_in_may(utility, changes_tariff_on=date(2023, 6, 1))

    record_capacity_change(contract, Decimal(20), on=JULY)

    days = (date(2023, 6, 30), JULY, date(2024, 1, 1))
    assert [contract.capacity_on(day) for day in days] == [8, 20, 20]
