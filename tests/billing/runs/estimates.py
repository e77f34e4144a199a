"""Steps of the stories in which a real reading follows an estimate."""

from datetime import date
from decimal import Decimal

from billing.lifecycle.endings import change_customer
from billing.runs.settling import run_billing
from contracts.metering.estimates import estimate_reading
from contracts.metering.recording import accept_if_waiting, record_reading
from tests import builders
from tests.billing.runs.stories import END_2023, END_2024, JANUARY

TODAY = date(2025, 1, 20)


def meter_of(contract):
    return contract.connection.meters.get()


def estimated_year(utility, contract=None, kwh=18000):
    """A contract whose 2023 is billed on an estimate."""
    contract = contract or builders.contract(utility, {"2022-12-31": 0})
    estimate_reading(meter_of(contract), END_2023, today=JANUARY, kwh=Decimal(kwh))
    run_billing(utility, through=END_2023, issue_on=JANUARY)
    return contract


def read(contract, day, kwh):
    reading = record_reading(meter_of(contract), date.fromisoformat(day), Decimal(kwh), today=TODAY)
    accept_if_waiting(reading, today=TODAY)


def sell(contract, register=None, **options):
    """Hand the house over at the end of 2023, and return the buyer's contract."""
    registers = {meter_of(contract): Decimal(register)} if register else None
    buyer = builders.customer(contract.utility)
    change_customer(contract, buyer, last_day=END_2023, today=TODAY, registers=registers, **options)
    return contract.successor


def bill(utility):
    return run_billing(utility, through=END_2024, issue_on=TODAY)


def billed(contract):
    """The kWh of each active settlement, oldest first."""
    settlements = contract.invoices.standing().settlements().order_by("period_start")
    return list(settlements.values_list("kwh", flat=True))
