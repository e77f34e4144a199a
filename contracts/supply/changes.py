"""Recording what changes in a contract. What it costs is `billing.lifecycle`'s concern."""

from datetime import date
from decimal import Decimal

from djmoney.money import Money

from contracts.pricing.flex import rebate_on
from contracts.pricing.periods import DAY, cycle_around
from contracts.pricing.rounding import round_to
from contracts.supply.billed import refuse_if_billed
from contracts.supply.models import CapacityChange, Contract, FlexStage
from contracts.supply.terms import standard_year
from contracts.tariffs.terms import TariffTerms


def record_capacity_change(contract: Contract, kw: Decimal, *, on: date) -> CapacityChange:
    tariff = contract.tariff
    next_year = cycle_around(on, tariff.first_month).end + DAY
    valid_from = on if tariff.capacity_changes == "at_once" else next_year
    refuse_if_billed(valid_from, contract=contract)
    return CapacityChange.objects.create(
        contract=contract, changed_on=on, valid_from=valid_from, capacity_kw=kw
    )


def add_flex_stage(
    contract: Contract,
    *,
    years: int,
    energy_percent: Decimal,
    capacity_percent: Decimal,
    kwh_per_year: Decimal,
    prices_on: date,
    fee_per_year: Decimal | None = None,
) -> FlexStage:
    """Append a stage. Its fee defaults to the planned rebate."""
    terms = TariffTerms.load(contract.tariff)
    year = standard_year(contract, terms, on=prices_on, kwh=kwh_per_year)
    planned = round_to(rebate_on(year.lines, energy_percent, capacity_percent))
    currency = contract.utility.currency
    return FlexStage.objects.create(
        contract=contract,
        position=contract.flex_stages.count() + 1,
        years=years,
        energy_percent=energy_percent,
        capacity_percent=capacity_percent,
        agreed_fee=fee_per_year,
        fee_per_year=Money(planned if fee_per_year is None else fee_per_year, currency),
        credit=Money(planned * years, currency),
    )


def opening_flex_stage(
    contract: Contract,
    *,
    position: int,
    energy_percent: Decimal,
    capacity_percent: Decimal,
    credit_left: Decimal,
    years: int = 1,
) -> FlexStage:
    """An unsaved stage with the credit that the previous system left. No fee is due for it."""
    currency = contract.utility.currency
    return FlexStage(
        contract=contract,
        position=position,
        years=years,
        energy_percent=energy_percent,
        capacity_percent=capacity_percent,
        opening_credit=credit_left,
        fee_per_year=Money(0, currency),
        credit=Money(credit_left, currency),
    )
