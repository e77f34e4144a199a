from datetime import date
from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from billing.laws.checks.heat import find_misbilled_heat
from billing.laws.checks.operating_hours import find_wrong_operating_hours
from billing.runs.corrections import bill_again, cancel
from billing.runs.issuing import issue
from billing.runs.settling import RunResult
from contracts.core import guards
from contracts.metering.estimates import estimate_reading
from contracts.metering.meters import exchange_meter
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.runs.estimates import TODAY, bill, billed, estimated_year, meter_of, read, sell
from tests.billing.runs.stories import END_2023, END_2024, flex_contract


def upgrade():
    """Treat all that is stored as left by the release that did not correct such invoices."""
    migration = import_module("contracts.metering.migrations.0002_kept_registers")
    connection.check_constraints()  # PostgreSQL alters no table that has checks pending
    guards.remove_guards(connection.alias)
    migration.keep_outdated_registers(apps, SimpleNamespace(connection=connection))
    connection.check_constraints()
    guards.install_guards(connection.alias)


def findings(utility, check=find_misbilled_heat):
    return found(check, utility, TODAY)


def follow(finding):
    """Cancel the invoice that the finding leads to, and bill its days again."""
    [invoice] = [
        invoice
        for invoice in finding.contract.invoices.all()
        if finding.url == reverse("admin:invoices_invoice_change", args=[invoice.pk])
    ]
    cancel(invoice, on=TODAY)
    issue([bill_again(invoice, on=TODAY)], on=TODAY)


def sold_and_billed(utility, seller=None, **options):
    seller = estimated_year(utility, seller)
    buyer = sell(seller, **options)
    read(buyer, "2024-12-31", 40000)
    bill(utility)
    return seller, buyer


@pytest.mark.parametrize(
    ("day", "register", "sellers"), [("2023-12-31", 24000, 24000), ("2024-01-05", 14800, 14600)]
)
def test_a_difference_from_before_the_upgrade_is_left_to_staff(utility, day, register, sellers):
    seller, buyer = sold_and_billed(utility)
    read(buyer, day, register)
    upgrade()
    assert bill(utility) == RunResult()
    first, second = findings(utility)
    assert (first.contract, second.contract) == (seller, buyer)
    assert first.key == f"misbilled:{seller.pk}:2023-12-31:{sellers - 18000}"
    assert "bills 22,000 kWh" in second.text
    follow(second)
    assert (bill(utility), findings(utility)) == (RunResult(), [first])
    follow(first)
    assert (billed(seller), billed(buyer)) == ([sellers], [40000 - sellers])
    assert findings(utility) == []


def test_so_is_a_removed_meter(utility):
    contract = estimated_year(utility)
    values = {"last_value": Decimal(14000), "first_value": Decimal(0)}
    exchange_meter(meter_of(contract), "B", on=END_2023, today=TODAY, **values)
    upgrade()
    assert bill(utility).issued == 0
    [finding] = findings(utility)
    follow(finding)
    assert (billed(contract), findings(utility)) == ([14000], [])


def test_what_is_entered_after_the_upgrade_is_evened_out(utility):
    seller, buyer = sold_and_billed(utility)
    running = estimated_year(utility)
    read(running, "2023-12-31", 14000)
    upgrade()
    assert findings(utility) == []
    sell(running)
    read(buyer, "2023-12-31", 24000)
    bill(utility)
    assert [billed(each) for each in (seller, buyer, running)] == [[24000], [16000], [14000]]


def test_heat_that_is_billed_twice_is_found_in_as_many_queries(utility):
    def queries():
        with CaptureQueriesContext(connection) as made:
            return [finding.contract for finding in findings(utility)], len(made)

    builders.settlement(utility)
    before = queries()
    contract = builders.settlement(utility).contract
    contract.connection.meters.update(removed_on=date(2023, 6, 30))
    contract.connection.meters.get().readings.create(date=date(2023, 6, 30), kwh=9000)
    builders.meter(contract.connection, {"2023-06-30": 0, "2023-12-31": 5000})
    assert (before[0], queries()) == ([], ([contract], before[1]))


@pytest.mark.parametrize(
    ("estimate", "real", "words"), [(30000, 20000, "has a"), (20000, 30000, "has no")]
)
def test_a_billed_surcharge_that_a_later_reading_disproves_is_found(utility, estimate, real, words):
    contract = estimated_year(utility, flex_contract(utility, {"2022-12-31": 0}), estimate)
    estimate_reading(meter_of(contract), END_2024, today=TODAY, kwh=Decimal(50000))
    bill(utility)
    assert findings(utility, find_wrong_operating_hours) == []
    read(contract, "2023-12-31", real)
    [finding] = findings(utility, find_wrong_operating_hours)
    assert f"{words} surcharge for the operating hours of 2023" in finding.text
    follow(finding)
    assert findings(utility, find_wrong_operating_hours) == findings(utility) == []


def test_a_limit_that_was_lowered_after_the_bill_is_no_finding(utility):
    contract = flex_contract(utility, {"2022-12-31": 0, "2023-12-31": 20000, "2024-12-31": 40000})
    bill(utility)
    contract.tariff.operating_hours_limit = 1500
    contract.tariff.save()
    assert findings(utility, find_wrong_operating_hours) == []
