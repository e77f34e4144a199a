"""A connection's whole story, told through the admin's pages."""

from datetime import date
from decimal import Decimal

from django.urls import reverse

from billing.lifecycle.flex_ledger import flex_ledger_problems
from billing.runs.settling import RunResult
from contracts.networks.models import Utility
from tests import builders
from tests.billing.lifecycle.pages import contract_url, new_rows, take_step, text_of
from tests.billing.lifecycle.stories import bill
from tests.forms import submit


def add(desk, model, fields):
    response = submit(desk, reverse(f"admin:supply_{model}_add"), fields)
    assert response.status_code == 302, response.context["errors"]


def test_from_offer_to_second_owner(desk, clerk, utility, monkeypatch):
    def it_is(day):
        monkeypatch.setattr(Utility, "today", lambda self: date.fromisoformat(day))

    tariff, network = builders.tariff(utility, "flex"), builders.network(utility)
    it_is("2023-01-01")
    add(desk, "customer", builders.ADDRESS | {"name": "Testkunde Erst"})
    add(desk, "connection", builders.ADDRESS | {"network": network.pk})
    first, connection = utility.customers.get(), utility.connections.get()
    stages = new_rows(
        "flex_stages",
        {"years": 2, "energy_percent": 30, "capacity_percent": 20},
        {"years": 3, "energy_percent": 10, "capacity_percent": 10},
    )
    terms = {"tariff": tariff.pk, "capacity_kw": 20, "expected_kwh": 36000, "term_years": 10}
    add(desk, "contract", {"customer": first.pk, "connection": connection.pk} | terms | stages)
    contract = utility.contracts.get()

    shown = take_step(desk, contract, "offer")
    assert "Connection fee: CHF 7,140.00" in shown
    assert "Flex fee: CHF 5,154.12" in shown
    assert desk.get(contract_url(contract, "offer")).content.startswith(b"%PDF")
    take_step(desk, contract, "sign")
    shown = take_step(desk, contract, "commission", number="WZ-1", unit="kWh", value=0)
    assert "Total CHF 13,240.75" in shown  # 12,294.12 and 7.7 % VAT
    meter = connection.meters.get()

    it_is("2023-09-15")
    shown = take_step(desk, contract, "capacity", kw=25)
    assert "20 kW become 25 kW, charged from 01.01.2024" in shown
    assert "Total CHF 1,922.45" in shown  # 5 kW × 357.00 and VAT
    work = {"item-0-text": "Filter", "item-0-quantity": 2, "item-0-price": 50}
    assert "Total CHF 107.70" in take_step(desk, contract, "invoice", **work)

    it_is("2024-01-10")
    meter.readings.create(date=date(2023, 12, 31), kwh=54000)
    assert bill(utility, "2023-12-31").issued == 1
    page = text_of(desk.get(contract_url(contract)))
    # 30 % of 4,768.20 and 20 % of 3,276.00 come off 5,154.12.
    assert "Flex credit: CHF 3,068.46" in page
    # 257 days of 20 kW and 108 of 25 kW are a mean of 21.479 kW.
    assert "Operating hours 2,514.03 2,500 Surcharge of 1.00 CHF/kW/month in 2024" in page
    take_step(desk, contract, "waive", kind="operating_hours", reason="Bauaustrocknung")

    it_is("2024-07-10")
    add(desk, "customer", builders.ADDRESS | {"name": "Testkunde Zweit"})
    second = utility.customers.get(name="Testkunde Zweit")
    move = {"customer": second.pk, "last_day": "2024-06-30", f"meter_{meter.pk}": 74000}
    shown = take_step(desk, contract, "move", flex_passes="on", **move)
    # 182 of 366 days of 25 kW are 2,036.31, and 20,000 kWh are 1,766.00. The rebate is 937.06.
    assert "Total CHF 3,097.35" in shown
    assert "Flex credit of CHF 2,131.40 passes on." in shown

    successor = utility.contracts.get(customer=second)
    assert (successor.start, successor.capacity_kw) == (date(2024, 7, 1), Decimal(25))
    assert successor.term_ends_on == date(2032, 12, 31)
    page = text_of(desk.get(contract_url(successor)))
    assert "Flex credit: CHF 2,131.40" in page
    assert not any(text in page for text in ("Testkunde Erst", "54,000", "Bauaustrocknung"))
    assert desk.get(contract_url(successor, "data_sheet")).content.startswith(b"%PDF")

    timeline = text_of(desk.get(contract_url(contract))).partition("Timeline")[2]
    assert [event.kind for event in contract.events.filter(by=clerk)] == [
        *("offered", "signed", "commissioned", "capacity_changed"),
        *("invoiced", "waived", "customer_changed"),
    ]
    assert all(str(event) in timeline for event in contract.events.all())
    numbers = utility.invoices.order_by("pk").values_list("number", flat=True)
    assert list(numbers) == [*(f"2023-0000{n}" for n in (1, 2, 3, 4)), "2024-00001"]
    assert bill(utility, "2024-07-10") == RunResult()
    assert list(flex_ledger_problems(utility)) == []
