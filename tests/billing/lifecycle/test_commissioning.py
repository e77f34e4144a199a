from datetime import date
from decimal import Decimal

import pytest

from billing.lifecycle.commissioning import commission, has_fees_to_invoice, invoice_fees
from billing.lifecycle.connection_fees import FeeNotAgreed
from billing.lifecycle.meters import NewMeter
from billing.lifecycle.offers import make_offer, sign
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from contracts.supply.changes import add_flex_stage
from tests import builders
from tests.billing.lifecycle.stories import START, bill, commissioned, flex_contract, signed


@pytest.mark.parametrize(
    ("example", "kw", "fee"),
    [("belp", 15, "22400"), ("flex", 10, "6000"), ("flex", 20, "7140"), ("flex", 51, "17136")],
)
def test_invoices_the_tariffs_connection_fee(utility, example, kw, fee):
    contract = commissioned(utility, example, capacity_kw=Decimal(kw))

    assert contract.invoices.standing().get().net.amount == Decimal(fee)


def test_pipe_beyond_a_metre_per_kw_costs_extra(utility):
    tariff = builders.tariff(utility, "flex", price_per_metre=250)
    connection = builders.connection(utility, pipe_metres=Decimal(14))
    contract = commissioned(utility, tariff=tariff, connection=connection, capacity_kw=Decimal(10))

    amounts = [line.amount.amount for line in contract.invoices.get().lines.all()]
    assert amounts == [3570, 2430, 1000]


def test_an_individual_fee_must_be_agreed_and_a_refusal_keeps_nothing(utility):
    contract = signed(utility, "wittenbach")
    step = {"first_day": START, "today": START, "new_meter": NewMeter("WZ")}
    with pytest.raises(FeeNotAgreed):
        commission(contract, **step)
    assert not utility.meters.exists()

    commission(contract, **step, agreed_fee=Decimal(9000))
    assert contract.invoices.get().total.amount == Decimal("9693.00")


def test_a_fee_of_zero_makes_no_invoice(utility):
    contract = commissioned(utility, "wittenbach", agreed_connection_fee=Decimal(0))

    assert not contract.invoices.exists()
    assert "No connection fee is due." in contract.events.get().sentences


def test_the_first_reading_opens_the_first_settlement(utility):
    contract = signed(utility)
    commission(contract, first_day=START, today=START, new_meter=NewMeter("WZ", Decimal(2), "MWh"))
    utility.meters.get().readings.create(date=date(2023, 12, 31), kwh=20000)

    bill(utility, "2023-12-31")

    assert contract.invoices.settlements().get().total.amount == Decimal("3241.50")


def test_an_existing_meter_needs_its_reading(utility):
    contract = signed(utility)
    meter = builders.meter(contract.connection, {"2022-06-01": 0})
    with pytest.raises(Refusal, match=f"{meter} showed at the end of 31.12.2022"):
        commission(contract, first_day=START, today=START)

    commission(contract, first_day=START, today=START, registers={meter: Decimal(40)})
    assert meter.readings.measured().last().kwh == 40


def test_is_refused_unsigned_twice_or_on_an_occupied_connection(utility):
    running = commissioned(utility)
    refused = {
        "not signed yet": builders.contract(utility, start=None),
        "commissioned already": running,
        f"{running} already supplies": signed(utility, connection=running.connection),
    }
    for reason, contract in refused.items():
        with pytest.raises(Refusal, match=reason):
            commission(contract, first_day=START, today=START)


def test_an_expired_offer_cannot_be_signed(utility):
    contract = builders.contract(utility, start=None)
    make_offer(contract, on=START, valid_until=date(2023, 3, 31))

    with pytest.raises(Refusal, match=r"expired on 31\.03\.2023"):
        sign(contract, on=date(2023, 4, 1), today=date(2023, 4, 1))


def test_the_flex_fee_is_the_agreed_one_and_the_credit_the_planned_rebate(utility):
    contract = flex_contract(utility, start=None, signed_on=START)
    contract.flex_stages.filter(position=1).update(agreed_fee=1500)

    commission(contract, first_day=START, today=START, new_meter=NewMeter("WZ"))

    fees = contract.invoices.get().lines.filter(kind="flex_fee")
    assert [line.amount.amount for line in fees] == [3000, Decimal("1936.44")]
    assert contract.flex_stages.first().credit.amount == Decimal("3217.68")


def test_cancelled_fees_are_invoiced_again_once(utility):
    contract = flex_contract(utility, start=None, signed_on=START)
    commission(contract, first_day=START, today=START, new_meter=NewMeter("WZ"))
    assert not has_fees_to_invoice(contract)
    cancel(contract.invoices.get(), on=START)

    invoice_fees(contract, today=START, agreed_fee=Decimal(7000))

    assert contract.invoices.standing().get().net.amount == Decimal("12154.12")
    with pytest.raises(Refusal, match="No fee is left"):
        invoice_fees(contract, today=START)


def test_a_stage_added_later_bears_the_vat_of_its_first_day_also_when_invoiced_again(utility):
    contract = builders.settlement(utility, tariff=builders.tariff(utility, "flex")).contract
    percents = {"energy_percent": Decimal(10), "capacity_percent": Decimal(10)}
    add_flex_stage(contract, years=2, kwh_per_year=Decimal(18000), prices_on=START, **percents)
    today = date(2024, 2, 1)

    first = invoice_fees(contract, today=today).invoices.get()
    cancel(first, on=today)
    again = invoice_fees(contract, today=today).invoices.get()

    for line in (first.lines.get(), again.lines.get()):
        assert (line.period_start, line.vat_percent) == (date(2024, 1, 1), Decimal("8.1"))
