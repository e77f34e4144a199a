"""Flex looking ahead: what stages cost and give, and how long a credit lasts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import ceil

from contracts.pricing.flex import credit_after, rebate_on
from contracts.pricing.inputs import FlexCredit, Inputs
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import DAY, month_start
from contracts.pricing.rounding import ZERO, round_to
from contracts.pricing.settlement import calculate

LONGEST_YEARS = 99


@dataclass(frozen=True, slots=True)
class Stage:
    """Without an `agreed_fee` a year, the fee is the planned rebate."""

    years: int
    energy_percent: Decimal
    capacity_percent: Decimal
    agreed_fee: Decimal | None = None


@dataclass(frozen=True, slots=True)
class PricedStage:
    stage: Stage
    rebate_per_year: Decimal
    fee_per_year: Decimal

    @property
    def credit(self) -> Decimal:
        return self.rebate_per_year * self.stage.years

    @property
    def fee(self) -> Decimal:
        return self.fee_per_year * self.stage.years


def price_stage(stage: Stage, standard_year: Sequence[Line]) -> PricedStage:
    rebate = round_to(rebate_on(standard_year, stage.energy_percent, stage.capacity_percent))
    return PricedStage(stage, rebate, rebate if stage.agreed_fee is None else stage.agreed_fee)


@dataclass(frozen=True, slots=True)
class ComparedYear:
    """Net amounts. The running totals are through this year, Flex's with its fee."""

    number: int
    standard: Decimal
    rebate: Decimal
    flex: Decimal
    standard_so_far: Decimal
    flex_so_far: Decimal


@dataclass(frozen=True, slots=True)
class Comparison:
    """Standard beside Flex at constant use and prices, without VAT and connection fee."""

    stages: tuple[PricedStage, ...]
    fee: Decimal
    years: tuple[ComparedYear, ...]

    @property
    def standard_total(self) -> Decimal:
        return self.years[-1].standard_so_far

    @property
    def flex_total(self) -> Decimal:
        return self.years[-1].flex_so_far

    @property
    def saving(self) -> Decimal:
        return self.standard_total - self.flex_total


def compare(year: Inputs, stages: Sequence[Stage], *, term_years: int = 1) -> Comparison:
    """`year` is a whole standard year. It repeats for the term, or for the stages if longer."""
    standard = calculate(year)
    priced = tuple(price_stage(stage, standard.lines) for stage in stages)
    credit = tuple(
        FlexCredit(position, p.stage.energy_percent, p.stage.capacity_percent, p.credit)
        for position, p in enumerate(priced, 1)
    )
    flex_so_far = fee = sum((stage.fee for stage in priced), ZERO)
    years = []
    for number in range(1, max(term_years, sum(stage.years for stage in stages)) + 1):
        bill = calculate(replace(year, flex=credit))
        credit = credit_after(credit, bill.lines)
        flex_so_far += bill.net
        rebate = ZERO - bill.amount_of(LineKind.FLEX_REBATE)
        years.append(
            ComparedYear(number, standard.net, rebate, bill.net, standard.net * number, flex_so_far)
        )
    return Comparison(priced, fee, tuple(years))


def credit_lasts_until(
    credit: Sequence[FlexCredit], standard_year: Sequence[Line], since: date
) -> date:
    """The end of the month in which years like this one, from `since`, use the credit up."""
    years = Fraction(0)
    for stage in (stage for stage in credit if stage.left > 0):
        rebate = round_to(rebate_on(standard_year, stage.energy_percent, stage.capacity_percent))
        years += Fraction(stage.left) / Fraction(rebate) if rebate else LONGEST_YEARS
    first_month = month_start(since)
    gone = Fraction((since - first_month).days, (month_start(since, 1) - first_month).days)
    return month_start(since, ceil(gone + min(years, Fraction(LONGEST_YEARS)) * 12)) - DAY
