"""Pricing Flex stages, for a contract or for somebody who only asks."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from djmoney.money import Money

from contracts.core.errors import Refusal
from contracts.pricing.flex_plans import Comparison, Stage, compare, price_stage
from contracts.pricing.lines import Line
from contracts.pricing.periods import Period
from contracts.pricing.rounding import trimmed
from contracts.pricing.settlement import whole_year
from contracts.supply.models import Contract, FlexStage
from contracts.supply.terms import contract_inputs, standard_year
from contracts.tariffs.models import Tariff
from contracts.tariffs.terms import TariffTerms, pricing_refusals


def compare_on_tariff(
    tariff: Tariff,
    stages: Sequence[Stage],
    *,
    on: date,
    kw: Decimal,
    kwh: Decimal,
    term_years: int = 1,
) -> Comparison:
    """Standard beside Flex at that day's prices, without a contract."""
    with pricing_refusals(tariff):
        year = whole_year(TariffTerms.load(tariff).inputs(Period(on, on), kw), kwh)
        return compare(year, stages, term_years=term_years)


def plan_of(stage: FlexStage) -> Stage:
    percents = trimmed(stage.energy_percent), trimmed(stage.capacity_percent)
    return Stage(stage.years, *percents, stage.agreed_fee)


def agreed_kwh(contract: Contract) -> Decimal:
    kwh = contract.expected_kwh if contract.flex_kwh is None else contract.flex_kwh
    if kwh is None:
        raise Refusal(_("Flex stages need the agreed kWh a year."))
    return Decimal(kwh)


def pricing_day(contract: Contract, today: date) -> date:
    """Stages are priced at the start. Until that is known, they are priced as offered."""
    return contract.start or contract.offered_on or today


def compare_for_contract(contract: Contract, *, today: date) -> Comparison | None:
    """None without stages of its own: credit that was paid for before has no fee to compare."""
    stages = [plan_of(stage) for stage in contract.flex_stages.all() if not stage.is_paid_before]
    return compare_stages(contract, stages, today=today) if stages else None


def compare_stages(contract: Contract, stages: Sequence[Stage], *, today: date) -> Comparison:
    """An unsaved contract has no individual prices, so the tariff's apply."""
    day, kwh, years = pricing_day(contract, today), agreed_kwh(contract), contract.term_years or 1
    if contract.pk is None:
        kw = contract.capacity_kw
        return compare_on_tariff(contract.tariff, stages, on=day, kw=kw, kwh=kwh, term_years=years)
    terms = TariffTerms.load(contract.tariff)
    with pricing_refusals(contract.tariff):
        year = whole_year(contract_inputs(contract, terms, Period(day, day)), kwh)
        return compare(year, stages, term_years=years)


def set_amounts(stage: FlexStage, year: Sequence[Line], currency: str) -> None:
    """Work out the fee and the credit from a standard year."""
    if stage.opening_credit is None:
        priced = price_stage(plan_of(stage), year)
        fee, credit = priced.fee_per_year, priced.credit
    else:
        fee, credit = Decimal(0), stage.opening_credit
    stage.fee_per_year, stage.credit = Money(fee, currency), Money(credit, currency)


def price_stages(contract: Contract, *, today: date) -> None:
    """Bring the stored fees and credits in line with the contract as it stands."""
    stages = list(FlexStage.objects.filter(contract=contract, origin=None))
    year: Sequence[Line] = ()
    if any(not stage.is_paid_before for stage in stages):
        terms, day = TariffTerms.load(contract.tariff), pricing_day(contract, today)
        year = standard_year(contract, terms, on=day, kwh=agreed_kwh(contract)).lines
        if contract.start and contract.flex_kwh is None:
            # The expectation can change later. What was agreed cannot.
            contract.flex_kwh = contract.expected_kwh
            contract.save()
    for stage in stages:
        before = stage.fee_per_year, stage.credit
        set_amounts(stage, year, contract.utility.currency)
        if (stage.fee_per_year, stage.credit) != before:
            stage.save()
