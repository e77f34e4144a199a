"""What the public calculator shows: a connection and a year, Standard beside Flex."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet

from contracts.networks.models import Utility
from contracts.pricing.flex_plans import Stage, price_stage
from contracts.pricing.inputs import FlexCredit
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.parts import vat_on
from contracts.pricing.periods import Period
from contracts.pricing.rounding import ZERO
from contracts.pricing.settlement import calculate, whole_year
from contracts.pricing.totals import Bill, total_up
from contracts.tariffs.models import Tariff
from contracts.tariffs.quotes import connection_cost, yearly_cost
from contracts.tariffs.terms import TariffTerms
from heatportal.portal.models import PortalSettings


def public_tariffs(utility: Utility) -> QuerySet[Tariff]:
    """None unless the utility has switched its public pages on."""
    switched_on = PortalSettings.objects.filter(utility=utility, is_public=True)
    return utility.tariffs.filter(pk__in=switched_on.values("public_tariffs"))


@dataclass(frozen=True)
class FlexEstimate:
    years: int
    fee: Bill
    year: Bill


@dataclass(frozen=True)
class Estimate:
    # None where the fee is agreed individually.
    connection: Bill | None
    year: Bill
    flex: FlexEstimate | None

    @property
    def term_totals(self) -> tuple[Decimal, Decimal]:
        """Standard and Flex over the Flex years, without the connection fee."""
        if not (flex := self.flex):
            return ZERO, ZERO
        return self.year.total * flex.years, flex.fee.total + flex.year.total * flex.years


def _with_flex(
    tariff: Tariff, stage: Stage, *, on: date, kw: Decimal, kwh: Decimal
) -> FlexEstimate:
    day = Period(on, on)
    year = whole_year(TariffTerms.load(tariff).inputs(day, kw), kwh)
    priced = price_stage(stage, calculate(year).lines)
    credit = FlexCredit(1, stage.energy_percent, stage.capacity_percent, priced.credit)
    fee = Line(LineKind.FLEX_FEE, day, priced.fee, vat_on(year.vat_rates, on))
    return FlexEstimate(
        stage.years, total_up([fee], tariff.total_step), calculate(replace(year, flex=(credit,)))
    )


def estimate(
    tariff: Tariff,
    *,
    on: date,
    kw: Decimal,
    kwh: Decimal,
    metres: Decimal | None = None,
    stage: Stage | None = None,
) -> Estimate:
    """At that day's prices. Raises a `Refusal` where the tariff has no price."""
    return Estimate(
        year=yearly_cost(tariff, on=on, kw=kw, kwh=kwh),
        connection=connection_cost(tariff, on=on, kw=kw, metres=metres),
        flex=_with_flex(tariff, stage, on=on, kw=kw, kwh=kwh) if stage else None,
    )
