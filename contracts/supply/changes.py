"""Recording what changes in a contract. What it costs is `billing.lifecycle`'s concern."""

from datetime import date
from decimal import Decimal

from contracts.pricing.periods import DAY, cycle_around
from contracts.supply.billed import refuse_if_billed
from contracts.supply.flex import set_amounts
from contracts.supply.models import CapacityChange, Contract, FlexStage
from contracts.supply.terms import standard_year
from contracts.tariffs.terms import TariffTerms


def record_capacity_change(contract: Contract, kw: Decimal, *, on: date) -> CapacityChange:
    tariff = contract.tariff
    next_year = cycle_around(on, tariff.first_month).end + DAY
    valid_from = on if tariff.capacity_changes == "at_once" else next_year
    refuse_if_billed(valid_from, contract=contract)
    # One that waits under an earlier tariff's rule must not undo this one when its day comes.
    for waiting in contract.capacity_changes.filter(changed_on__lte=on, valid_from__gt=valid_from):
        waiting.valid_from = valid_from
        waiting.save()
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
    fee_invoiced_elsewhere: bool = False,
) -> FlexStage:
    """Append a stage. Its fee defaults to the planned rebate."""
    if contract.flex_kwh is None:
        contract.flex_kwh = int(kwh_per_year)
        contract.save(update_fields=["flex_kwh"])
    stage = FlexStage(
        contract=contract,
        position=contract.flex_stages.count() + 1,
        years=years,
        energy_percent=energy_percent,
        capacity_percent=capacity_percent,
        agreed_fee=fee_per_year,
        fee_invoiced_elsewhere=fee_invoiced_elsewhere,
    )
    year = standard_year(
        contract, TariffTerms.load(contract.tariff), on=prices_on, kwh=kwh_per_year
    )
    set_amounts(stage, year.lines, contract.utility.currency)
    stage.save()
    return stage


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
    stage = FlexStage(
        contract=contract,
        position=position,
        years=years,
        energy_percent=energy_percent,
        capacity_percent=capacity_percent,
        opening_credit=credit_left,
    )
    set_amounts(stage, (), contract.utility.currency)
    return stage
