"""The settlement that a contract is heading for."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from django.db.models import Max

from billing.runs.advance_plans import AdvanceOutlook, outlook_from
from billing.runs.due import due_periods
from billing.runs.instalments import (
    catch_up_from,
    coming_instalments,
    expected_use,
    heat_share,
    yearly_use_from,
)
from billing.runs.loading import Situation, load_contracts, load_situations
from billing.runs.settlements import metered_usage, settle
from contracts.core.errors import Refusal
from contracts.metering.consumption import NoReading
from contracts.metering.models import Reading
from contracts.pricing.inputs import Inputs, Usage
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.pricing.rounding import ZERO, round_to
from contracts.supply.models import Contract


@dataclass(frozen=True)
class Forecast:
    """Amounts include VAT. `advances` are those invoiced and those still to come."""

    period: Period
    kwh: Decimal
    cost: Decimal
    advances: Decimal

    @property
    def balance(self) -> Decimal:
        """What the settlement will ask for. Negative in the customer's favour."""
        return self.cost - self.advances


def _projected_usage(read_on: date, situation: Situation, inputs: Inputs) -> tuple[Usage, ...]:
    """As read up to the last reading, and from there as in the year before."""
    period, year = inputs.period, situation.year_around(inputs.period.start)
    if read_on >= period.end:
        return metered_usage(situation, inputs)
    read = period.overlap(Period(date.min, read_on))
    yearly: Fraction | None = expected_use(situation, year)
    if yearly is None and read_on in year:
        yearly = yearly_use_from(situation, Period(year.start, read_on))
    if yearly is None:
        raise NoReading
    rest = Period(read.end + DAY, period.end) if read else period
    projected = Usage(rest, round_to(yearly * heat_share(situation, rest), Decimal(1)))
    if read is None:
        return (projected,)
    measured = situation.consumption.usage(
        read,
        weighting=inputs.rules.weighting,
        tolerance_days=situation.contract.tariff.reading_tolerance_days,
    )
    return (*measured, projected)


def _advances_to_come(situation: Situation, period: Period, today: date) -> Decimal:
    if situation.advance_terms is None:
        return ZERO
    first_day = catch_up_from(situation, situation.advance_terms, today)
    days = period.overlap(Period(first_day, date.max))
    return sum((i.amount for i in coming_instalments(situation, days)), ZERO) if days else ZERO


def _forecast(situation: Situation, periods: Sequence[Period], today: date) -> Forecast | None:
    readings = Reading.objects.filter(
        meter__connection=situation.contract.connection_id,
        status=Reading.Status.ACCEPTED,
        date__lte=today,
    )
    usage_of = partial(_projected_usage, readings.aggregate(day=Max("date"))["day"] or date.min)
    try:
        to_come = _advances_to_come(situation, periods[-1], today)
        for period in periods:
            inputs, bill, situation = settle(situation, period, usage_of)
    except Refusal:
        return None
    invoiced = sum((a.net + a.vat + (a.unpaid or ZERO) for a in inputs.advances), ZERO)
    return Forecast(periods[-1], inputs.kwh, bill.before_advances, invoiced + to_come)


def _load(contract: Contract, today: date) -> tuple[Situation, list[Period]]:
    """With the periods still to settle, up to the running one."""
    utility, tariff = contract.utility, contract.tariff
    contracts = load_contracts(utility, [contract.pk])
    through = cycle_around(today, tariff.first_month, tariff.settlement_months).end
    periods = list(due_periods(contracts[0], through))
    since = min(periods[0].start, today) if periods else today
    return load_situations(utility, contracts, since=since)[0], periods


def prospects(contract: Contract, today: date) -> tuple[AdvanceOutlook | None, Forecast | None]:
    """The coming advances, and the running period's settlement at the prices known.

    Each is None where there is nothing to go by.
    """
    (situation, periods), advances = _load(contract, today), None
    with suppress(Refusal):
        advances = outlook_from(situation, today)
    return advances, _forecast(situation, periods, today) if periods else None
