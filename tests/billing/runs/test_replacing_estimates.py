"""An estimate is evened out with the customer who was billed it."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.invoices.flex_credit import flex_credit
from billing.laws.checks.heat import find_misbilled_heat
from billing.lifecycle.endings import change_tariff, end_supply
from billing.lifecycle.flex_ledger import flex_ledger_problems
from billing.runs.models import Hold
from billing.runs.overview import run_overview
from billing.runs.settling import RunResult, issue_reviewed, run_billing
from contracts.metering.meters import exchange_meter
from contracts.metering.recording import record_reading
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.runs.estimates import (
    TODAY,
    bill,
    billed,
    estimated_year,
    meter_of,
    read,
    sell,
)
from tests.billing.runs.stories import END_2023, END_2024, flex_contract, problems


def at_rest(utility):
    """Whether another run bills nothing, and no check objects."""
    objections = [*problems(utility), *flex_ledger_problems(utility)]
    findings = found(find_misbilled_heat, utility, TODAY)
    return (bill(utility), objections, findings) == (RunResult(), [], [])


def costs(contract):
    return [invoice.before_advances.amount for invoice in contract.invoices.standing()]


def test_a_sale_with_a_real_reading_bills_the_seller_the_difference(utility):
    seller = estimated_year(utility)
    buyer = sell(seller, 24000)
    assert billed(seller) == [24000]
    read(buyer, "2024-12-31", 40000)
    bill(utility)
    assert (billed(buyer), costs(buyer)) == ([16000], [Decimal("2953.00")])
    assert at_rest(utility)


def test_the_end_of_supply_returns_what_was_estimated_too_high(utility):
    real, contract = 14000, estimated_year(utility)
    registers = {meter_of(contract): Decimal(real)}
    event = end_supply(contract, last_day=END_2023, today=TODAY, registers=registers)
    assert [invoice.kwh for invoice in event.invoices.order_by("pk")] == [-18000, real]
    assert at_rest(utility)


def test_at_a_change_of_tariff_the_old_tariff_bills_the_difference(utility):
    real, old = 24000, estimated_year(utility)
    change_tariff(old, builders.tariff(utility, "flex"), first_day=date(2024, 1, 1), today=TODAY)
    read(old, "2023-12-31", real)
    read(old, "2024-12-31", 30000)
    bill(utility)
    assert (billed(old), billed(old.successor)) == ([real], [30000 - real])
    assert at_rest(utility)


@pytest.mark.parametrize(
    ("buyer_is_billed", "day", "register", "sellers"),
    [
        (True, "2023-12-31", 14000, 14000),
        (False, "2024-01-05", 22200, 21900),  # 60 kWh on each of 370 days
        (True, "2024-01-05", 22200, 21900),
    ],
)
def test_a_reading_after_an_estimated_move_divides_the_heat_anew(
    utility, buyer_is_billed, day, register, sellers
):
    seller = estimated_year(utility)
    buyer = sell(seller)
    read(buyer, "2024-12-31", 40000)
    if buyer_is_billed:
        bill(utility)
    read(buyer, day, register)
    assert found(find_misbilled_heat, utility, TODAY) == []
    bill(utility)
    assert (billed(seller), billed(buyer)) == ([sellers], [40000 - sellers])
    assert at_rest(utility)


@pytest.mark.parametrize(("register", "sellers"), [(40000, 18000), (14620, 7300)])
def test_a_reading_a_year_later_changes_the_estimate_only_if_it_is_lower(
    utility, register, sellers
):
    seller = estimated_year(utility)
    buyer = sell(seller)
    read(buyer, "2024-12-31", register)
    bill(utility)
    assert (billed(seller), billed(buyer)) == ([sellers], [register - sellers])
    assert at_rest(utility)


def test_an_earlier_reading_above_the_estimate_raises_it(utility):
    seller = estimated_year(utility)
    end_supply(seller, last_day=END_2023, today=TODAY)
    read(seller, "2023-10-27", 21000)  # 70 kWh on each of 300 days
    bill(utility)
    assert billed(seller) == [25550]
    assert at_rest(utility)


def test_a_carried_handover_stays_when_later_readings_fit_it(utility):
    seller = builders.contract(utility, {"2022-12-31": 0, "2023-12-21": 17750})
    buyer = sell(seller)
    read(buyer, "2024-12-31", 50000)
    bill(utility)
    assert (billed(seller), billed(buyer)) == ([18250], [31750])
    assert not utility.invoices.exclude(cancels=None)


@pytest.mark.parametrize("order", ["reading first", "together", "exchange first"])
@pytest.mark.postgres
def test_an_exchange_on_an_estimated_day_returns_the_difference(utility, order):
    contract = estimated_year(utility)
    old = meter_of(contract)
    if order == "reading first":
        read(contract, "2023-12-31", 14000)
    last = Decimal(14000) if order == "together" else None
    new = exchange_meter(old, "B", on=END_2023, last_value=last, first_value=0, today=TODAY)
    assert not record_reading(old, END_2023, Decimal(14000), today=TODAY).is_doubtful
    record_reading(new, END_2024, Decimal(15000), today=TODAY)
    bill(utility)
    assert billed(contract) == [14000, 15000]
    assert at_rest(utility)


@pytest.mark.parametrize("reviewed", [False, True])
def test_flex_and_surcharges_come_out_as_if_the_meter_had_been_read(utility, reviewed):
    first = flex_contract(utility, {"2022-12-31": 0})
    twin = flex_contract(builders.utility(), {"2022-12-31": 0, "2023-12-31": 24000})
    for contract in (first, twin):
        contract.operating_years.create(year=2022, hot_days=40)
    estimated_year(utility, first)
    for contract in (first, twin):
        read(sell(contract, flex_passes=True), "2024-12-31", 40000)
        bill(contract.utility)
    read(first, "2023-12-31", 24000)
    if reviewed:
        run_billing(utility, through=END_2024)
        issue_reviewed(utility, utility.invoices.all(), on=TODAY)
    else:
        bill(utility)
    assert first.invoices.standing().get().lines.get(kind="surcharge").amount.amount == 120
    assert (costs(first), costs(first.successor)) == (costs(twin), costs(twin.successor))
    credit = flex_credit([first.successor.pk, twin.successor.pk])
    assert credit[first.successor.pk] == credit[twin.successor.pk]
    assert not utility.invoices.drafts()
    assert at_rest(utility)


@pytest.fixture
def drafted(utility):
    """The seller's contract, with a draft that waits to replace the estimated final bill."""
    seller = estimated_year(utility)
    sell(seller)
    read(seller, "2023-12-31", 24000)
    assert run_billing(utility, through=END_2023) == RunResult(drafted=1)
    return seller


@pytest.mark.postgres
def test_a_draft_cancels_nothing_until_it_is_issued(desk, utility, drafted):
    old, draft = drafted.invoices.standing().get(), drafted.invoices.drafts().get()
    assert (old.kwh, draft.kwh) == (18000, 24000)
    assert draft.note == f"Diese Abrechnung ersetzt die Rechnung {old.number}."
    assert run_billing(utility, through=END_2023) == RunResult()
    assert run_overview(utility, None, END_2023)["reviews"][0].remark == "replaces"
    assert "a billing run will replace" in desk.get(reverse("admin:index")).text
    contract_page = desk.get(reverse("admin:supply_contract_change", args=[drafted.pk]))
    assert "Draft what is due" in contract_page.text
    draft_page = desk.get(reverse("admin:invoices_invoice_change", args=[draft.pk]))
    assert reverse("admin:invoices_invoice_issue", args=[draft.pk]) in draft_page.text
    response = desk.post(reverse("admin:invoices_invoice_issue", args=[draft.pk]))
    new = drafted.invoices.standing().get()
    assert (new.kwh, new.total, new.note) == (draft.kwh, draft.total, draft.note)
    assert response.url == reverse("admin:invoices_invoice_change", args=[new.pk])


def test_a_stale_draft_cancels_nothing(utility, drafted):
    drafted.customer.name = "Testkunde Anders"
    drafted.customer.save()
    assert issue_reviewed(utility, utility.invoices.all(), on=TODAY) == RunResult(held=1)
    assert billed(drafted) == [18000]


def test_a_bill_that_cannot_be_made_anew_stays_and_holds_the_contract(utility, drafted):
    assert record_reading(meter_of(drafted), date(2022, 12, 31), 5, today=TODAY).is_doubtful
    assert run_billing(utility, through=END_2023, issue_on=TODAY) == RunResult(held=1)
    assert "waiting for review" in Hold.objects.get(contract=drafted).reason
    assert billed(drafted) == [18000]


def test_an_erased_seller_is_left_alone_and_the_buyer_pays_only_their_own(utility):
    seller = estimated_year(utility)
    buyer = sell(seller)
    utility.customers.filter(pk=seller.customer_id).update(erased_on=TODAY)
    read(buyer, "2023-12-31", 24000)
    read(buyer, "2024-12-31", 40000)
    assert bill(utility) == RunResult(drafted=1, issued=1)
    assert (billed(seller), billed(buyer)) == ([18000], [16000])
