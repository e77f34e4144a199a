from datetime import date
from decimal import Decimal

import pytest

from billing.lifecycle.capacity import change_capacity
from billing.lifecycle.endings import change_customer, change_tariff, end_supply
from billing.lifecycle.invoicing import Item, invoice_items
from billing.lifecycle.sealing import seal, unseal
from billing.lifecycle.waivers import waive
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from contracts.pricing.inputs import SurchargeKind
from contracts.supply.billed import AlreadyBilled
from tests import builders
from tests.billing.lifecycle.stories import TODAY, bill, commissioned, read

JUNE = date(2023, 6, 1)


def charged_for(contract, kw, **options):
    event = change_capacity(contract, Decimal(kw), on=JUNE, today=JUNE, **options)
    return sum(invoice.net.amount for invoice in event.invoices.all())


def capacity_price(invoice):
    return sum(line.amount.amount for line in invoice.lines.filter(kind="capacity"))


def test_an_increase_costs_the_new_fee_less_all_that_was_charged(utility):
    contract = commissioned(utility, "flex", capacity_kw=Decimal(10))

    # 10 kW paid the minimum of 6000. 15 kW stay below it, 20 kW cost 7140 and 30 kW 10,710.
    assert [charged_for(contract, kw) for kw in (15, 20, 12, 20, 30)] == [0, 1140, 0, 0, 3570]


def test_wittenbach_charges_400_for_each_change(utility):
    contract = commissioned(utility, "wittenbach", agreed_connection_fee=Decimal(0))

    assert charged_for(contract, 10) == 400
    assert charged_for(contract, 20, agreed_extra_fee=Decimal(2500)) == 2900


def test_a_connection_from_before_our_time_needs_the_fee_that_it_paid(utility):
    contract = builders.contract(utility, tariff=builders.tariff(utility, "flex"))
    with pytest.raises(Refusal, match="so that it can be deducted"):
        charged_for(contract, 20)

    assert charged_for(contract, 20, charged_before=Decimal(6500)) == 640


@pytest.mark.parametrize(
    ("setting", "prices"),
    # 163.80 a kW and year. From June: 20 kW for 151 days and 10 kW for 214.
    [("next_year", ["3276", "1638"]), ("at_once", ["2315.64", "1638"])],
)
def test_the_new_capacity_is_charged_from_the_tariffs_date(utility, setting, prices):
    tariff = builders.tariff(utility, "flex", capacity_changes=setting)
    contract = commissioned(utility, tariff=tariff, capacity_kw=Decimal(20))
    charged_for(contract, 10)
    read(contract, "2023-12-31", 1000)
    read(contract, "2024-12-31", 2000)

    bill(utility, "2024-12-31")

    invoices = contract.invoices.settlements().order_by("period_end")
    assert [capacity_price(invoice) for invoice in invoices] == [Decimal(p) for p in prices]


def test_sealed_days_bear_no_capacity_price(utility):
    whole_year = capacity_price(builders.settlement(utility))
    contract = builders.contract(utility, builders.YEAR_2023)
    seal(contract, first_day=JUNE)
    unseal(contract, last_day=date(2023, 8, 12))

    bill(utility, "2023-12-31")

    assert capacity_price(contract.invoices.get()) == whole_year * 4 / 5  # 73 of 365 days


def test_sealing_needs_the_tariff_and_free_days_and_can_be_taken_back(utility):
    with pytest.raises(Refusal, match="does not provide for sealing"):
        seal(builders.contract(utility, tariff=builders.tariff(utility, "flex")), first_day=JUNE)
    contract = builders.contract(utility)
    seal(contract, first_day=JUNE)
    with pytest.raises(Refusal, match=r"already sealed on 01\.06\.2023"):
        seal(contract, first_day=date(2023, 5, 1))

    unseal(contract, last_day=date(2023, 5, 31))
    assert not contract.sealings.exists()


@pytest.mark.parametrize(("day", "total"), [("2023-12-31", "224.65"), ("2024-01-01", "225.40")])
def test_a_one_off_invoice_bears_the_vat_of_the_day_of_work(utility, day, total):
    items = [
        Item("Hours", Decimal(120), Decimal("1.5")),
        Item("Fee", Decimal("30.8"), bears_vat=False),
    ]

    event = invoice_items(
        builders.contract(utility), items, supplied_on=date.fromisoformat(day), today=TODAY
    )

    assert event.invoices.get().total.amount == Decimal(total)


@pytest.mark.parametrize("items", [[], [Item("Refund", Decimal(-5))]])
def test_a_one_off_invoice_asks_for_money(utility, items):
    with pytest.raises(Refusal):
        invoice_items(builders.contract(utility), items, supplied_on=JUNE, today=TODAY)


INTO_2023 = {
    "capacity": lambda c: change_capacity(c, Decimal(10), on=JUNE, today=TODAY),
    "seal": lambda c: seal(c, first_day=JUNE),
    "unseal": lambda c: unseal(c, last_day=date(2023, 2, 10)),
    "waive": lambda c: waive(c, SurchargeKind.OPERATING_HOURS, 2022, reason="Test", today=TODAY),
    "end": lambda c: end_supply(c, last_day=date(2023, 12, 30), today=TODAY),
    "customer": lambda c: change_customer(
        c, builders.customer(c.utility), last_day=date(2023, 12, 30), today=TODAY
    ),
    "tariff": lambda c: change_tariff(c, builders.tariff(c.utility), first_day=JUNE, today=TODAY),
}


@pytest.mark.parametrize("step", INTO_2023.values(), ids=INTO_2023)
def test_a_step_into_a_billed_period_names_the_invoice_to_cancel(utility, step):
    tariff = builders.tariff(utility, capacity_changes="at_once")
    contract = builders.contract(utility, builders.YEAR_2023, tariff=tariff)
    contract.sealings.create(first_day=date(2023, 2, 1), last_day=date(2023, 2, 28))
    bill(utility, "2023-12-31")
    invoice = contract.invoices.get()

    with pytest.raises(AlreadyBilled, match=f"invoice {invoice.number} has billed"):
        step(contract)
    assert not contract.events.exists()

    cancel(invoice, on=TODAY)
    assert step(contract) == contract.events.get()
