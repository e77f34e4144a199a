"""Steps that the stories of this package share."""

from datetime import date
from decimal import Decimal

from billing.invoices.audit import calculation_problems, number_problems
from billing.runs.models import AdvanceRule
from billing.runs.settling import run_billing
from contracts.supply.changes import add_flex_stage
from tests import builders

END_2023, END_2024 = date(2023, 12, 31), date(2024, 12, 31)
JANUARY = date(2024, 1, 15)
TWO_YEARS = {**builders.YEAR_2023, "2024-12-31": 36000}


def contracts(utility, count, readings=builders.YEAR_2023, **fields):
    fields.setdefault("tariff", builders.tariff(utility))
    return [builders.contract(utility, readings, **fields) for _ in range(count)]


def flex_contract(utility, readings, **tariff_fields):
    """10 kW at 10 % off both prices: a credit of 2 × 340.40 for 20'000 kWh a year."""
    tariff = builders.tariff(utility, "flex", **tariff_fields)
    contract = builders.contract(utility, readings, tariff=tariff, capacity_kw=Decimal(10))
    add_flex_stage(
        contract,
        years=2,
        energy_percent=Decimal(10),
        capacity_percent=Decimal(10),
        kwh_per_year=Decimal(20000),
        prices_on=contract.start,
        fee_invoiced_elsewhere=True,
    )
    return contract


def rule(utility, months=3, starts_on=date(2024, 1, 1), **fields):
    return AdvanceRule.objects.create(utility=utility, months=months, starts_on=starts_on, **fields)


def settle(utility, through, on=None):
    """Bill, see that a second run finds nothing and that all recalculates; give the last one."""
    result = run_billing(utility, through=through, issue_on=on or through)
    assert result.issued
    assert run_billing(utility, through=through, issue_on=on or through).issued == 0
    assert problems(utility) == []
    return utility.invoices.settlements().latest("pk")


def problems(utility):
    return [*calculation_problems(utility), *number_problems(utility)]


def numbers(utility):
    return list(utility.invoices.issued().order_by("number").values_list("number", flat=True))


def read(contract, day, kwh):
    """Enter a reading, or correct it."""
    readings = contract.connection.meters.get().readings
    if not readings.filter(date=day, kwh=kwh).exists():
        readings.update_or_create(date=date.fromisoformat(day), defaults={"kwh": Decimal(kwh)})
