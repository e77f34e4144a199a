from datetime import date
from decimal import Decimal

import pytest

from billing.laws.checks.fixed_charges import find_days_not_charged_once, find_uncharged_capacity
from billing.lifecycle.endings import change_tariff
from billing.lifecycle.late_capacity import charge_capacity_at_once
from billing.runs.corrections import cancel
from contracts.supply.changes import record_capacity_change
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.runs.stories import END_2023, JANUARY, settle

READINGS = {"2022-12-31": 0, "2023-11-01": 0, "2023-11-15": 0, "2023-12-31": 0}


def changed(utility, first, *changes, **fields):
    tariffs = {way: builders.tariff(utility, "flex", part_years=way) for way in ("days", "months")}
    contract = builders.contract(utility, READINGS, tariff=tariffs[first], **fields)
    for day, way in changes:
        change_tariff(contract, tariffs[way], first_day=date(2023, 11, day), today=END_2023)
        contract = contract.successor
    return contract


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [("months", "days", "charged twice"), ("days", "months", "charged to nobody")],
)
def test_a_month_that_an_earlier_release_miscounted_is_found(utility, monkeypatch, old, new, text):
    successor = changed(utility, old, (2, new))
    with monkeypatch.context() as release:
        # It stored only that the month had started, and not the last day that was charged.
        release.setattr("billing.runs.settlements._charged_otherwise", lambda *_given: None)
        invoice = settle(utility, END_2023)

    [finding] = found(find_days_not_charged_once, utility, JANUARY)
    assert finding.contract == successor
    assert f"02.11.2023 – 30.11.2023 were {text}" in finding.text
    assert invoice.number in finding.remedy

    cancel(invoice, on=JANUARY)
    settle(utility, END_2023, JANUARY)
    assert found(find_days_not_charged_once, utility, JANUARY) == []


@pytest.mark.parametrize("ways", [("months", "days", "months"), ("days", "months", "days")])
def test_two_changes_in_a_month_are_sound_even_with_a_cancelled_invoice(utility, ways):
    changed(utility, ways[0], (2, ways[1]), (16, ways[2]))
    settle(utility, END_2023)
    assert found(find_days_not_charged_once, utility, JANUARY) == []

    cancel(utility.invoices.earliest("period_start"), on=JANUARY)
    assert found(find_days_not_charged_once, utility, JANUARY) == []


def test_a_month_that_the_previous_system_charged_is_not_free(utility):
    changed(utility, "months", (2, "days"), billed_elsewhere_through=date(2023, 11, 1))
    settle(utility, END_2023)

    assert found(find_days_not_charged_once, utility, JANUARY) == []


def test_a_capacity_that_is_set_is_missed_only_where_the_tariff_counts_it_at_once(utility):
    tariff = builders.tariff(utility, "wittenbach", capacity_changes="next_year")
    contract = builders.contract(
        utility,
        {"2022-09-30": 0, "2023-09-30": 40000},
        tariff=tariff,
        start=date(2022, 10, 1),
        capacity_kw=Decimal(20),
    )
    record_capacity_change(contract, Decimal(60), on=date(2022, 11, 1))

    def capacity_price():
        lines = contract.invoices.standing().get().lines.filter(kind="capacity")
        return sum(line.amount.amount for line in lines)

    settle(utility, date(2023, 9, 30))
    assert (capacity_price(), found(find_uncharged_capacity, utility, JANUARY)) == (3834, [])

    utility.tariffs.update(capacity_changes="at_once")
    [finding] = found(find_uncharged_capacity, utility, JANUARY)
    assert finding.text == "For 01.11.2022 – 30.09.2023, 60 kW are set but 20 kW are charged."

    charge_capacity_at_once(contract, today=JANUARY)
    assert (capacity_price(), found(find_uncharged_capacity, utility, JANUARY)) == (10313, [])
