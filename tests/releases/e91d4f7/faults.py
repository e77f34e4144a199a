"""Lives through the release's known faults, each on a contract that is named after it.

It runs in the release, not in this version.
"""

# isort: skip_file

from datetime import date
from decimal import Decimal

import time_machine

from billing.delivery.sending import mark_as_delivered
from billing.lifecycle import capacity, endings, sealing
from billing.payments import adjusting, assigning
from billing.reminders.proposing import propose_reminders
from billing.reminders.releasing import release
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import bill_again, cancel
from billing.runs.issuing import issue
from billing.runs.models import AdvancePlan
from billing.runs.settling import run_billing
from contracts.core.database import migrate
from contracts.metering.estimates import estimate_reading
from contracts.metering.meters import exchange_meter
from contracts.metering.recording import accept_reading, record_reading
from contracts.supply.changes import add_flex_stage
from contracts.tariffs.files import add_price_set
from tests import builders

START, END, TODAY = date(2023, 1, 1), date(2023, 12, 31), date(2024, 1, 15)
INSTALLED = {"2022-12-31": 0}
STORIES = []


def story(function):
    STORIES.append(function)
    return function


def _bill(contract, through=END):
    only = contract.utility.contracts.filter(pk=contract.pk)
    assert run_billing(contract.utility, through=through, contracts=only, issue_on=TODAY).issued
    return contract.invoices.settlements().latest("pk")


def _meter(contract):
    return contract.connection.meters.get(removed_on=None)


def _read(contract, day, kwh):
    reading = record_reading(_meter(contract), day, Decimal(kwh), today=max(day, TODAY))
    if reading.is_doubtful:
        accept_reading(reading, today=max(day, TODAY))


def _bill_an_estimate(utility, number):
    contract = builders.contract(utility, INSTALLED, number=number)
    estimate_reading(_meter(contract), END, today=TODAY, kwh=Decimal(18000))
    _bill(contract)
    return contract


def _advance(contract, amount):
    plan = {"months": 6, "starts_on": date(2023, 7, 1), "yearly_amount": 2 * Decimal(amount)}
    plan = AdvancePlan.objects.create(contract=contract, **plan)
    issue_due_advances(contract.utility, TODAY.replace(year=2023, month=7))
    plan.delete()
    return contract.invoices.advances().get()


@story
def written_off_advance(utility):
    contract = builders.contract(utility, {**INSTALLED, "2023-12-31": 2000}, number="write-off")
    advance = _advance(contract, 1627)
    adjusting.write_off(advance.entries.get(), advance.total.amount, on=END)
    _bill(contract)


@story
def refunded_and_cancelled(utility):
    contract = builders.contract(utility, {**INSTALLED, "2023-12-31": 2000}, number="refund")
    advance = _advance(contract, 1627)
    assigning.record_payment(contract.customer, advance.total.amount, on=END, invoice=advance)
    settlement = _bill(contract)
    assigning.refund(contract.customer, -settlement.total.amount, on=TODAY)
    cancel(settlement, on=TODAY)
    _meter(contract).readings.filter(date=END).update(kwh=12000)
    issue([bill_again(settlement, on=TODAY)], on=TODAY)


@story
def sound(utility):
    contract = _bill_an_estimate(utility, "sound")
    _read(contract, date(2024, 3, 31), 30000)


@story
def sale_after_an_estimate(utility):
    contract, buyer = _bill_an_estimate(utility, "seller"), builders.customer(utility)
    registers = {_meter(contract): Decimal(24000)}
    endings.change_customer(contract, buyer, last_day=END, today=TODAY, registers=registers)
    utility.contracts.filter(customer=buyer).update(number="buyer")
    _read(contract, date(2024, 12, 31), 40000)
    _bill(utility.contracts.get(customer=buyer), date(2024, 12, 31))


@story
def exchange_after_an_estimate(utility):
    contract = _bill_an_estimate(utility, "exchange")
    _read(contract, END, 14000)
    exchange_meter(_meter(contract), "N", on=END, last_value=None, first_value=0, today=TODAY)


@story
def flex_after_a_takeover(utility):
    contract = builders.contract(
        utility,
        builders.YEAR_2023,
        number="flex",
        tariff=builders.tariff(utility, "flex"),
        start=date(2020, 1, 1),
        billed_elsewhere_through=date(2022, 12, 31),
    )
    shares = dict.fromkeys(["energy_percent", "capacity_percent"], Decimal(20))
    terms = {"years": 5, "kwh_per_year": Decimal(18000), "fee_per_year": Decimal(1500)}
    add_flex_stage(contract, prices_on=START, **shares, **terms)
    _bill(contract)


@story
def capacity_raised_in_wittenbach(utility):
    contract = builders.contract(
        utility,
        {"2022-09-30": 0, "2023-09-30": 30000},
        number="capacity",
        tariff=builders.tariff(utility, "wittenbach"),
        start=date(2022, 10, 1),
        capacity_kw=Decimal(20),
    )
    on = date(2022, 11, 1)
    capacity.change_capacity(contract, Decimal(60), on=on, today=TODAY, agreed_extra_fee=Decimal(1))
    _bill(contract, date(2023, 9, 30))


@story
def price_by_hand(utility):
    contract = builders.contract(utility, builders.YEAR_2023, number="price")
    prices = {"valid_from": date(2023, 7, 1), "capacity": "33.85", "energy": "19.9"}
    add_price_set(contract.tariff, prices | {"reason": "Teuerung"}, "")
    _bill(contract)


@story
def months_to_days(utility):
    contract = builders.contract(
        utility,
        {"2023-09-30": 0, "2023-11-01": 2000, "2023-12-31": 8000},
        number="by-months",
        tariff=builders.tariff(utility, "wittenbach"),
        start=date(2023, 10, 1),
    )
    tariff = builders.tariff(utility)
    endings.change_tariff(contract, tariff, first_day=date(2023, 11, 2), today=TODAY)
    utility.contracts.filter(tariff=tariff).update(number="by-days")
    _bill(contract)
    _bill(utility.contracts.get(tariff=tariff))


@story
def heat_under_seal(utility):
    contract = builders.contract(utility, builders.YEAR_2023, number="seal")
    sealing.seal(contract, first_day=date(2023, 1, 11))
    _bill(contract)


@story
def heat_in_a_vacancy(utility):
    readings = {**INSTALLED, "2023-03-31": 8000, "2023-10-14": 18000}
    contract = builders.contract(utility, readings, number="vacancy")
    endings.end_supply(contract, last_day=date(2023, 3, 31), today=TODAY)
    same = {"connection": contract.connection, "tariff": contract.tariff}
    builders.contract(utility, number="tenant", start=date(2023, 10, 15), **same)


@story
def reminded_but_never_sent(utility):
    mark_as_delivered(utility, utility.invoices.issued())
    invoice = _bill(builders.contract(utility, builders.YEAR_2023, number="unsent"))
    propose_reminders(utility, date(2024, 3, 1))
    release(invoice.reminders.get(), on=date(2024, 3, 1))


migrate()
with time_machine.travel(date(2025, 1, 20)):
    faulty = builders.utility(key="faults")
    for each in STORIES:
        each(faulty)
