import shutil
from datetime import date

import pytest
import time_machine

from billing.accounting.verifying import book_problems
from billing.invoices.models import Invoice, InvoiceLine
from billing.laws.checking import find_all
from billing.lifecycle.models import Event
from billing.lifecycle.vacancies import bill_vacancy
from billing.reminders.models import Reminder
from billing.runs.settling import run_billing
from contracts.core.errors import Refusal
from contracts.indexation.models import Adjustment
from contracts.networks.models import Utility
from contracts.pricing.lines import LineKind
from contracts.supply.models import Customer
from heatportal.demo.load import load_demo
from tests.processes import Installation


@pytest.mark.slow
@pytest.mark.parametrize(
    "today", [pytest.param(date(2026, 12, 21), marks=pytest.mark.postgres), date(2031, 1, 1)]
)
def test_the_demo_shows_each_feature_and_leaves_a_period_to_bill(db, today):
    with time_machine.travel(today):
        assert load_demo(today)
        assert not load_demo(today)

        assert all("(Demo)" in customer.name for customer in Customer.objects.all())
        assert set(Invoice.objects.values_list("kind", flat=True)) == set(Invoice.Kind.values)
        assert set(InvoiceLine.objects.values_list("kind", flat=True)) >= {
            *(LineKind.FLEX_FEE, LineKind.FLEX_REBATE, LineKind.CONNECTION_FEE),
            LineKind.SURCHARGE,
            LineKind.ADVANCE_DEDUCTED,
        }
        assert Event.objects.values("kind").distinct().count() >= 8
        assert Reminder.objects.exists()
        assert Adjustment.objects.decided().values("tariff").distinct().count() == 5

        runs = [run_billing(each, through=today, issue_on=today) for each in Utility.objects.all()]

        assert (sum(run.issued for run in runs), sum(run.held for run in runs)) == (59, 1)
        assert [problem for each in Utility.objects.all() for problem in book_problems(each)] == []

        [finding] = [found for each in Utility.objects.all() for found in find_all(each, today)]
        assert "billed to nobody" in finding.text
        bill_vacancy(finding.contract, finding.contract.customer, today=today)
        assert list(find_all(finding.contract.utility, today)) == []


def test_the_demo_stays_out_of_real_data(utility):
    with pytest.raises(Refusal, match="real data"):
        load_demo(date(2026, 12, 21))


@pytest.mark.processes
@pytest.mark.parametrize(
    ("tariff", "day", "component", "published"),
    [
        ("belp", "2022-01-01", "capacity", "30.45"),
        ("belp", "2022-01-01", "energy", "12.5"),
        ("belp", "2023-01-01", "capacity", "33.85"),
        ("belp", "2023-01-01", "energy", "13.9"),
        (
            *("wittenbach", "2022-10-01", "capacity"),
            "196.65 191.70 186.70 181.70 176.70 171.70 166.70 161.75",
        ),
        ("niederweningen", "2022-07-01", "capacity", "45.40"),
    ],
)
def test_dry_runs_give_the_published_prices(demo_installation, tariff, day, component, published):
    result = demo_installation.json(
        "adjust_prices", "--tariff", tariff, "--effective", day, "--dry-run"
    )

    prices = [price for price in result["prices"] if price["component"] == component]
    assert [price["calculated"] for price in prices] == published.split()


@pytest.mark.processes
def test_a_network_is_billed_once(demo_installation, tmp_path):
    copy = Installation(shutil.copytree(demo_installation.folder, tmp_path / "copy"))
    bill = ("bill", "--network", "belp", "--through", "2100-01-01", "--issue")

    assert [copy.json(*bill)["issued"] for _ in range(2)] == [12, 0]
