"""How long Flex credit will last, at the use so far and today's prices."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from dateutil.relativedelta import relativedelta
from django.db.models import prefetch_related_objects

from billing.invoices.flex_credit import flex_credit
from contracts.core.errors import Refusal
from contracts.metering.consumption import Consumption, NoReading, load_consumption
from contracts.pricing.flex_plans import credit_lasts_until
from contracts.pricing.inputs import FlexCredit
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.pricing.rounding import ZERO, round_to
from contracts.pricing.weighting import Split, Weighting
from contracts.supply import terms as supply_terms
from contracts.supply.billed import billed_through
from contracts.supply.flex import agreed_kwh
from contracts.supply.models import Contract
from contracts.tariffs.terms import TariffTerms

# A summer alone says nothing about a year.
_TELLING_SHARE = Fraction(1, 4)


@dataclass(frozen=True)
class FlexOutlook:
    """`ends_on` is None once the credit is used up, or with a `problem` in projecting it."""

    credit_left: Decimal
    ends_on: date | None = None
    kwh_per_year: Decimal | None = None
    is_actual_use: bool = False
    problem: str = ""


def _last_billed_year(contract: Contract) -> Period | None:
    first, last = contract.billing_starts, billed_through(contract)
    if first is None or last is None or last < first:
        return None
    return Period(max(first, last + DAY - relativedelta(years=1)), last)


def _actual_kwh(contract: Contract, consumption: Consumption) -> Decimal | None:
    """The last billed year's use. Part of a year is scaled up by degree days."""
    if (days := _last_billed_year(contract)) is None:
        return None
    tariff = contract.tariff
    # Readings stand where settlements begin.
    settled = cycle_around(days.start, tariff.first_month, tariff.settlement_months)
    days = Period(max(settled.start, contract.billing_starts or days.start), days.end)
    weighting = Weighting(Split.DEGREE_DAYS, contract.connection.network.month_weights)
    share = weighting.of(days) / weighting.of(cycle_around(days.end))
    if share < _TELLING_SHARE:
        return None
    try:
        usage = consumption.usage(
            days, weighting=weighting, tolerance_days=tariff.reading_tolerance_days
        )
    except NoReading:
        return None
    return round_to(Fraction(sum(span.kwh for span in usage)) / share, Decimal(1))


def _outlook(
    contract: Contract,
    credit: Sequence[FlexCredit],
    terms: TariffTerms,
    consumption: Consumption,
    today: date,
) -> FlexOutlook:
    left, through = sum((stage.left for stage in credit), ZERO), billed_through(contract)
    if left <= 0 or through is None:
        return FlexOutlook(left)
    actual, since = _actual_kwh(contract, consumption), through + DAY
    try:
        kwh = agreed_kwh(contract) if actual is None else actual
        year = supply_terms.standard_year(contract, terms, on=max(today, since), kwh=kwh)
    except Refusal as refusal:
        return FlexOutlook(left, problem=str(refusal))
    return FlexOutlook(left, credit_lasts_until(credit, year.lines, since), kwh, actual is not None)


def flex_outlooks(contract_ids: Collection[int], *, today: date) -> dict[int, FlexOutlook]:
    """For those of the contracts that have stages, with a few queries for each tariff."""
    credit = flex_credit(contract_ids)
    contracts = list(Contract.objects.filter(pk__in=[pk for pk in contract_ids if credit[pk]]))
    prefetch_related_objects(contracts, "tariff__utility", "billed_periods", *supply_terms.PREFETCH)
    starts = (days.start for days in map(_last_billed_year, contracts) if days)
    since = min(starts, default=today) - relativedelta(years=1)
    consumption = load_consumption([c.connection_id for c in contracts], since=since)
    terms = {tariff.pk: TariffTerms.load(tariff) for tariff in {c.tariff for c in contracts}}
    return {
        c.pk: _outlook(c, credit[c.pk], terms[c.tariff_id], consumption[c.connection_id], today)
        for c in contracts
    }
