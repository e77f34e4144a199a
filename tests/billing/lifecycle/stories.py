"""Contracts that the tests of this package start from."""

from datetime import date
from decimal import Decimal

from billing.lifecycle.commissioning import commission
from billing.lifecycle.meters import NewMeter
from billing.runs.settling import run_billing
from contracts.supply.changes import add_flex_stage
from tests import builders

START = date(2023, 1, 1)
TODAY = date(2024, 7, 10)


def signed(utility, example="belp", **fields):
    fields.setdefault("tariff", builders.tariff(utility, example))
    return builders.contract(utility, start=None, signed_on=START, **fields)


def commissioned(utility, example="belp", **fields):
    contract = signed(utility, example, **fields)
    commission(contract, first_day=START, today=START, new_meter=NewMeter(f"WZ-{contract}"))
    return contract


def read(contract, day, kwh):
    contract.connection.meters.get().readings.create(date=date.fromisoformat(day), kwh=kwh)


def flex_contract(utility, readings=None, **fields):
    """20 kW, with a credit of 3217.68 for two years and 1936.44 for three more."""
    fields.setdefault("tariff", builders.tariff(utility, "flex"))
    contract = builders.contract(utility, readings, capacity_kw=Decimal(20), **fields)
    for years, energy, capacity in [(2, 30, 20), (3, 10, 10)]:
        add_flex_stage(
            contract,
            years=years,
            energy_percent=Decimal(energy),
            capacity_percent=Decimal(capacity),
            kwh_per_year=Decimal(36000),
            prices_on=date(2023, 1, 1),
            fee_invoiced_elsewhere=contract.start is not None,
        )
    return contract


def bill(utility, through):
    last_day = date.fromisoformat(through)
    return run_billing(utility, through=last_day, issue_on=last_day)
