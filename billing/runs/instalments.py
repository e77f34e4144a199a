"""For which days a contract's advances are still to come, and how much each is."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction
from operator import attrgetter

from django.utils.translation import gettext as _

from billing.runs.advance_terms import AdvanceTerms
from billing.runs.loading import Situation
from contracts.core.errors import Refusal
from contracts.metering.consumption import NoReading
from contracts.pricing.advances import Instalment
from contracts.pricing.inputs import Usage
from contracts.pricing.periods import DAY, Period, cycle_around, month_start, plausible
from contracts.pricing.rounding import round_to
from contracts.pricing.settlement import calculate
from contracts.pricing.spans import without
from contracts.pricing.weighting import Split, Weighting
from contracts.supply.models import Contract
from contracts.supply.terms import contract_inputs
from contracts.tariffs.terms import pricing_refusals

WHOLE = Decimal("1.00")
# Less of a heating year than this says too little about the rest of it.
_TELLING_SHARE = Fraction(1, 4)


def heat_share(situation: Situation, days: Period) -> Fraction:
    """The share of a year's heat that falls on `days`."""
    weighting = Weighting(Split.DEGREE_DAYS, situation.contract.connection.network.month_weights)
    return weighting.of(days) / weighting.of(situation.year_around(days.start))


def _moved_in(contract: Contract) -> date:
    """Return the customer's first day at the connection since somebody else last had it."""
    first_day = contract.start or date.max
    earlier = [c for c in contract.connection.contracts.all() if c.start and c.start < first_day]
    for other in sorted(earlier, key=attrgetter("start"), reverse=True):
        if other.customer_id != contract.customer_id:
            break
        first_day = other.start or first_day
    return first_day


def yearly_use_from(situation: Situation, days: Period) -> Fraction | None:
    """The customer's own consumption within `days`, scaled to an unsealed year by degree days."""
    contract = situation.contract
    if (supplied := days.overlap(Period(_moved_in(contract), date.max))) is None:
        return None
    unsealed = without(supplied, contract.sealed_periods)
    if (share := sum(heat_share(situation, part) for part in unsealed)) < _TELLING_SHARE:
        return None
    try:
        usage = situation.consumption.usage(
            supplied,
            weighting=contract_inputs(contract, situation.terms, supplied).rules.weighting,
            tolerance_days=contract.tariff.reading_tolerance_days,
        )
    except NoReading:
        return None
    return Fraction(sum(span.kwh for span in usage)) / share


def expected_use(situation: Situation, year: Period) -> Fraction | None:
    """Last year's use; while that is not read, the year's before; else the contract's figure."""
    for back in (12, 24):
        earlier = situation.year_around(month_start(year.start, -back))
        if (kwh := yearly_use_from(situation, earlier)) is not None:
            return kwh
    agreed = situation.contract.expected_kwh
    return None if agreed is None else Fraction(agreed)


def proposed_yearly(situation: Situation, year: Period) -> Fraction:
    """What the billing year is expected to cost with VAT, at the known prices and unsealed."""
    contract = situation.contract
    if (kwh := expected_use(situation, year)) is None:
        raise Refusal(
            _("No advance can be proposed. Enter the expected kWh a year, or set an amount.")
        )
    days = year.overlap(Period(contract.start or date.max, date.max)) or year
    usage = Usage(days, round_to(kwh * heat_share(situation, days), Decimal(1)))
    inputs = contract_inputs(contract, situation.terms, days)
    with pricing_refusals(contract.tariff):
        bill = calculate(replace(inputs, usage=(usage,), flex=situation.credit, sealed=()))
    return Fraction(bill.total) / days.share_of(year)


def proposal(situation: Situation, terms: AdvanceTerms, year: Period) -> Decimal:
    return round_to(proposed_yearly(situation, year) * terms.months / 12, WHOLE)


def limits(proposed: Decimal, terms: AdvanceTerms) -> tuple[Decimal, Decimal]:
    """The least and the most that a customer may choose."""
    percents = terms.rule.lowest_percent, terms.rule.highest_percent
    lowest, highest = (max(round_to(proposed * p / 100, WHOLE), WHOLE) for p in percents)
    return lowest, highest


def full_amount(situation: Situation, terms: AdvanceTerms, year: Period) -> Decimal:
    """One whole advance. A customer's choice is kept within the limits of each year's proposal."""
    if (amount := terms.chosen(situation.terms.rules.total_step)) is None:
        return proposal(situation, terms, year)
    if not terms.plan.set_by_customer:
        return amount
    lowest, highest = limits(proposal(situation, terms, year), terms)
    return min(max(amount, lowest), highest)


def first_open_day(situation: Situation, terms: AdvanceTerms) -> date:
    """The first day after all that has been settled or has had an advance."""
    contract = situation.contract
    done = [row.last_day for row in contract.billed_periods.all()]
    done += [row.last_day for row in contract.advanced_periods.all()]
    starts_on = plausible(terms.starts_on)
    return max(starts_on, contract.billing_starts or date.max, *(day + DAY for day in done))


def instalments_for(
    situation: Situation, terms: AdvanceTerms, days: Period
) -> Iterator[Instalment]:
    """The advances that start within `days`. Days that are sealed or not supplied shrink one."""
    contract = situation.contract
    day, last_day = max(days.start, contract.start or date.max), contract.end or date.max
    amounts: dict[Period, Decimal] = {}
    while day <= min(days.end, last_day):
        cycle = cycle_around(day, situation.terms.rules.first_month, terms.months)
        parts = without(Period(day, min(cycle.end, last_day)), contract.sealed_periods)
        day = cycle.end + DAY
        if not parts or parts[0].start > days.end:
            continue
        year = situation.year_around(cycle.start)
        if year not in amounts:
            amounts[year] = full_amount(situation, terms, year)
        amount = amounts[year]
        if parts != [cycle]:
            amount = round_to(Fraction(amount) * sum(p.share_of(cycle) for p in parts), WHOLE)
        if amount > 0:
            yield Instalment(Period(parts[0].start, parts[-1].end), amount)


def coming_instalments(situation: Situation, within: Period) -> list[Instalment]:
    """The advances that start within these days and are not yet invoiced."""
    terms = situation.advance_terms
    if terms is None:
        return []
    days = within.overlap(Period(first_open_day(situation, terms), date.max))
    return list(instalments_for(situation, terms, days)) if days else []


def catch_up_from(situation: Situation, terms: AdvanceTerms, today: date) -> date:
    """The first day whose advance is still sent today, if it was missed.

    A period that has ended gets its settlement instead. A contract taken over from another
    system starts with the running advance, since that system may have asked for the others.
    """
    contract = situation.contract
    just_taken_over = contract.billed_elsewhere_through and not (
        terms.plan.starts_on or contract.advanced_periods.all() or contract.billed_periods.all()
    )
    months = terms.months if just_taken_over else contract.tariff.settlement_months
    return cycle_around(today, contract.tariff.first_month, months).start
