from datetime import date
from decimal import Decimal

import pytest

from billing.laws.checks.fixed_charges import find_days_not_charged_once
from billing.laws.checks.vacancies import find_heat_between_contracts, find_heat_under_seal
from billing.lifecycle.endings import end_supply
from billing.lifecycle.sealing import seal, unseal
from billing.lifecycle.vacancies import bill_vacancy
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.lifecycle.stories import read
from tests.billing.runs.stories import END_2023, JANUARY, problems, settle

MARCH, OCTOBER_15 = date(2023, 3, 31), date(2023, 10, 15)
READINGS = {"2022-12-31": 0, "2023-03-31": 8000, "2023-10-14": 18000, "2023-12-31": 24000}


def two_contracts(utility, example="belp", readings=READINGS, tariff_fields=None, **fields):
    tariff = builders.tariff(utility, example, **tariff_fields or {})
    first = builders.contract(utility, readings, tariff=tariff, end=MARCH)
    builders.contract(
        utility, tariff=tariff, connection=first.connection, start=OCTOBER_15, **fields
    )
    settle(utility, END_2023)
    return first


@pytest.mark.parametrize("part_years", ["days", "months"])
def test_heat_between_two_contracts_is_found_and_billed(utility, part_years):
    first = two_contracts(utility, tariff_fields={"part_years": part_years})

    [finding] = found(find_heat_between_contracts, utility, JANUARY)
    assert (finding.contract, finding.key) == (first, f"vacancy:{first.pk}:2023-04-01:10000")
    assert "10,000 kWh" in finding.text

    bill_vacancy(first, payer := builders.customer(utility), today=JANUARY)

    assert payer.invoices.get().kwh == 10000
    net = sum(invoice.net.amount for invoice in utility.invoices.all())
    # One year of both prices, of which each of the three contracts rounds its share.
    assert abs(net - 15 * Decimal("33.85") - 24000 * Decimal("0.139")) < Decimal("0.015")
    assert found(find_heat_between_contracts, utility, JANUARY) == []
    assert found(find_days_not_charged_once, utility, JANUARY) == []
    assert problems(utility) == []


def test_heat_after_the_last_contract_is_found_and_billed_up_to_a_day(utility):
    contract = builders.contract(utility, {"2022-12-31": 0, "2023-03-31": 8000})
    end_supply(contract, last_day=MARCH, today=MARCH)
    read(contract, "2023-06-30", 8000)
    assert found(find_heat_between_contracts, utility, JANUARY) == []
    read(contract, "2023-12-31", 8700)
    assert "700 kWh" in found(find_heat_between_contracts, utility, JANUARY)[0].text

    payer = builders.customer(utility)
    with pytest.raises(Refusal, match="not vacant on 31"):
        bill_vacancy(contract, payer, today=JANUARY, last_day=MARCH)
    with pytest.raises(Refusal, match="no reading for 30"):
        bill_vacancy(contract, payer, today=JANUARY, last_day=date(2023, 9, 30))
    bill_vacancy(contract, payer, today=JANUARY, last_day=END_2023)

    assert payer.invoices.get().kwh == 700
    assert found(find_heat_between_contracts, utility, JANUARY) == []


def test_a_gap_in_the_time_of_a_previous_system_is_not_ours(utility):
    two_contracts(utility, billed_elsewhere_through=date(2023, 10, 14))

    assert found(find_heat_between_contracts, utility, JANUARY) == []


def test_after_an_erased_customer_the_finding_stands_under_the_next_contract(desk, utility):
    first = two_contracts(utility)
    utility.customers.filter(pk=first.customer_id).update(erased_on=JANUARY)

    [finding] = found(find_heat_between_contracts, utility, JANUARY)
    assert finding.contract.start == OCTOBER_15
    payer = builders.customer(utility)
    assert "10,000" in str(desk.post(finding.url, {"payer": payer.pk}).context["preview"])


@pytest.mark.parametrize(
    ("first_day", "kwh"),
    [(date(2023, 1, 1), "18,000"), (date(2023, 1, 11), "14,400")],  # less 10 days of 15 kW
)
def test_heat_under_seal_is_found_until_the_seal_is_taken_back(utility, first_day, kwh):
    contract = builders.contract(utility, builders.YEAR_2023)
    seal(contract, first_day=first_day, last_day=END_2023)
    seal(contract, first_day=date(2024, 6, 1))
    invoice = settle(utility, END_2023)

    [finding] = found(find_heat_under_seal, utility, JANUARY)
    assert f"At least {kwh} kWh" in finding.text

    cancel(invoice, on=JANUARY)
    unseal(contract, last_day=date.fromordinal(first_day.toordinal() - 1))
    assert settle(utility, END_2023, JANUARY).total.amount == Decimal("3241.50")
    assert found(find_heat_under_seal, utility, JANUARY) == []


def test_heat_that_fits_into_the_unsealed_days_is_no_finding(utility):
    contract = builders.contract(utility, builders.YEAR_2023)
    seal(contract, first_day=date(2023, 6, 1), last_day=date(2023, 8, 31))

    assert found(find_heat_under_seal, utility, JANUARY) == []
