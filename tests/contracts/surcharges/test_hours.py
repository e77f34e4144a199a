from datetime import date
from decimal import Decimal

import pytest

from contracts.supply.changes import record_capacity_change
from contracts.surcharges.outlook import recent_assessments
from tests import builders
from tests.billing.runs.estimates import TODAY, bill, estimated_year, read


@pytest.fixture
def contract(utility):
    tariff = builders.tariff(utility, "flex")
    return builders.contract(utility, {"2022-12-31": 0}, tariff=tariff, capacity_kw=Decimal(20))


def hours(contract):
    fresh = contract.utility.contracts.get(pk=contract.pk)
    assessments = recent_assessments(fresh, today=TODAY)
    return {a.year: a.measured for a in assessments if a.kind == "operating_hours"}


def surcharges(contract):
    bill(contract.utility)
    lines = contract.invoices.get(period_end=date(2024, 12, 31)).lines.filter(kind="surcharge")
    return [line.amount.amount for line in lines]


def test_hours_follow_the_capacity_that_is_installed_not_the_one_that_is_charged(contract):
    change = record_capacity_change(contract, Decimal(40), on=date(2023, 1, 10))
    assert change.valid_from == date(2024, 1, 1)
    read(contract, "2023-12-31", 70000)
    read(contract, "2024-12-31", 140000)
    # 9 days of 20 kW and 356 of 40 kW are a mean of 39.507 kW.
    assert (hours(contract)[2023], surcharges(contract)) == (Decimal("1771.84"), [])


@pytest.mark.parametrize(
    ("estimate", "on_the_day", "a_year_later", "expected", "charged"),
    [
        (70000, 35400, 71400, {2023: 1770, 2024: 1800}, []),
        (70000, None, 73100, {2023: 1825, 2024: 1830}, []),  # 100 kWh on each of 731 days
        (30000, 60000, 100000, {2023: 3000, 2024: 2000}, [240]),
    ],
)
def test_a_real_reading_corrects_the_hours_of_an_estimated_year(
    contract, estimate, on_the_day, a_year_later, expected, charged
):
    type(contract.tariff).objects.update(split="days")
    estimated_year(contract.utility, contract, estimate)
    assert hours(contract)[2023] == estimate / 20
    if on_the_day:
        read(contract, "2023-12-31", on_the_day)
    read(contract, "2024-12-31", a_year_later)
    assert (hours(contract), surcharges(contract)) == (expected, charged)
