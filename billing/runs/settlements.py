"""Calculating the settlements that are due. Nothing here is stored."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

from django.utils.translation import gettext as _

from billing.invoices.drafting import Draft, build_draft
from billing.invoices.flex_fees import refuse_unpaid_rebates
from billing.invoices.models import Invoice
from billing.invoices.requirements import NoUid, check_requirements
from billing.runs.due import due_periods
from billing.runs.instalments import coming_instalments
from billing.runs.loading import OpenAdvance, Situation, load_contracts, load_situations
from billing.runs.models import Hold
from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.core.snapshots import to_json
from contracts.indexation.schedule import undecided_periods
from contracts.metering.consumption import NoReading
from contracts.networks.models import Utility
from contracts.pricing.flex import credit_after
from contracts.pricing.inputs import Inputs, PartYears, Usage, YearToDate
from contracts.pricing.interim import sums_by_charge
from contracts.pricing.parts import parts_of
from contracts.pricing.periods import DAY, Period, cycle_around
from contracts.pricing.settlement import calculate
from contracts.pricing.totals import Bill
from contracts.supply.billed import refuse_before_predecessor
from contracts.supply.models import Contract
from contracts.supply.terms import contract_inputs
from contracts.surcharges.assessing import surcharges_for
from contracts.tariffs.terms import NoPrice, pricing_refusals


class Undecided(Refusal):
    """A reference date in or before the period has no decision."""


_CAUSES = {
    NoReading: Hold.Cause.READING,
    NoPrice: Hold.Cause.PRICE,
    Undecided: Hold.Cause.ADJUSTMENT,
    NoUid: Hold.Cause.CUSTOMER,
}

# Gives the usage for inputs that are complete but for it.
UsageSource = Callable[[Situation, Inputs], tuple[Usage, ...]]


@dataclass
class Outcome:
    """A contract's settlements in order, up to the first period that cannot be billed."""

    contract: Contract
    drafts: list[Draft] = field(default_factory=list)
    hold: Hold | None = None


def _charged_before(contract: Contract, period: Period) -> date | None:
    """The last day charged for the connection's supply earlier in the period's first month."""
    if period.start.day == 1:
        return None
    month = cycle_around(period.start, months=1)
    earlier = Period(month.start, period.start - DAY)
    last_days = (
        month.end if other.tariff.part_years == PartYears.MONTHS else days.end
        for other in contract.connection.contracts.all()
        if other.start and (days := earlier.overlap(Period(other.start, other.end or date.max)))
    )
    return max(last_days, default=None)


def _charged_otherwise(charged: date | None, inputs: Inputs) -> date | None:
    """`charged`, unless the tariff's own way of counting time goes on from there anyway."""
    if charged is None:
        return None
    if inputs.rules.part_years is PartYears.MONTHS:
        return charged if charged < cycle_around(charged, months=1).end else None
    return charged if charged >= inputs.period.start else None


def metered_usage(situation: Situation, inputs: Inputs) -> tuple[Usage, ...]:
    return situation.consumption.usage(
        inputs.period,
        weighting=inputs.rules.weighting,
        tolerance_days=situation.contract.tariff.reading_tolerance_days,
        cuts=[part.period.start for part in parts_of(inputs)],
    )


def _supply_inputs(situation: Situation, period: Period, usage_of: UsageSource) -> Inputs:
    contract, consumption = situation.contract, situation.consumption
    inputs = contract_inputs(contract, situation.terms, period)
    charged = _charged_before(contract, period)
    inputs = replace(
        inputs,
        surcharges=tuple(surcharges_for(contract, consumption, inputs)),
        meter_counts=consumption.meter_counts(period),
        first_month_charged=charged is not None,
        charged_through=_charged_otherwise(charged, inputs),
    )
    return replace(inputs, usage=usage_of(situation, inputs))


def _year_to_date(situation: Situation, period: Period, usage_of: UsageSource) -> YearToDate | None:
    """The settlements of the same billing year that lead up to `period` without a gap."""
    year, start, earlier = situation.year_around(period.start), period.start, []
    for days in sorted(situation.settled, reverse=True):
        if days.end + DAY == start and days.start in year:
            start = days.start
            earlier.append(situation.settled[days])
    if not earlier:
        return None
    billed = sums_by_charge(line for lines in reversed(earlier) for line in lines)
    inputs = _supply_inputs(situation, Period(start, period.end), usage_of)
    return YearToDate(inputs, tuple(billed.items()))


def _advances_for(situation: Situation, period: Period) -> list[OpenAdvance]:
    """Those for days up to the period's end. A final bill takes all that are left."""
    until = date.max if period.end == situation.contract.end else period.end
    return [advance for advance in situation.advances if advance.shares[0].period.start <= until]


def settle(
    situation: Situation, period: Period, usage_of: UsageSource = metered_usage
) -> tuple[Inputs, Bill, Situation]:
    """The period's inputs and bill, and where the contract stands after it."""
    advances = _advances_for(situation, period)
    with pricing_refusals(situation.contract.tariff):
        inputs = replace(
            _supply_inputs(situation, period, usage_of),
            flex=situation.credit,
            advances=tuple(share for advance in advances for share in advance.shares),
            year_to_date=_year_to_date(situation, period, usage_of),
        )
        bill = calculate(inputs)
    after = replace(
        situation,
        credit=credit_after(situation.credit, bill.lines),
        advances=tuple(advance for advance in situation.advances if advance not in advances),
        settled={**situation.settled, period: bill.lines},
    )
    return inputs, bill, after


def _refuse_undecided(contract: Contract, period: Period, undecided: Sequence[Period]) -> None:
    if days := next((days for days in undecided if days.overlap(period)), None):
        message = _("The prices of the tariff “%(tariff)s” from %(day)s are not decided yet.")
        raise Undecided(message % {"tariff": contract.tariff, "day": format_day(days.start)})


def _draft(
    situation: Situation, period: Period, undecided: Sequence[Period]
) -> tuple[Draft, Situation]:
    contract = situation.contract
    refuse_before_predecessor(contract)
    inputs, bill, after = settle(situation, period)
    # Only now, so that a whole tariff's wait does not hide the readings that are missing.
    _refuse_undecided(contract, period, undecided)
    refuse_unpaid_rebates(bill.lines, situation.awaiting_fee)
    draft = build_draft(
        Invoice.Kind.SETTLEMENT,
        bill,
        customer=contract.customer,
        period=period,
        contract=contract,
        inputs=inputs,
    )
    check_requirements(draft.invoice)
    following = Period(period.end + DAY, situation.year_around(period.end + DAY).end)
    # A settlement is right without its outlook, which may lack next year's prices.
    with suppress(Refusal):
        draft.invoice.next_advances_copy = list(map(to_json, coming_instalments(after, following)))
    ids = {advance.shares[0].number: advance.invoice_id for advance in situation.advances}
    return replace(draft, advance_ids=ids), after


def _outcome(
    situation: Situation, periods: Sequence[Period], undecided: Sequence[Period]
) -> Outcome:
    outcome = Outcome(situation.contract)
    for period in periods:
        try:
            draft, situation = _draft(situation, period, undecided)
        except Refusal as refusal:
            causes = (cause for kind, cause in _CAUSES.items() if isinstance(refusal, kind))
            outcome.hold = Hold(
                contract=outcome.contract,
                period_start=period.start,
                period_end=period.end,
                cause=next(causes, Hold.Cause.OTHER),
                reason=str(refusal),
            )
            break
        outcome.drafts.append(draft)
    return outcome


def calculate_due(
    utility: Utility, contract_ids: Sequence[int], through: date
) -> Iterator[Outcome]:
    """For each contract with a period due. Drafting, previews and the check before issue use it."""
    contracts = load_contracts(utility, contract_ids)
    due = {c.pk: periods for c in contracts if (periods := list(due_periods(c, through)))}
    first_day = min((periods[0].start for periods in due.values()), default=through)
    waiting = [contract for contract in contracts if contract.pk in due]
    undecided = {t: undecided_periods(t, through=through) for t in {c.tariff for c in waiting}}
    for situation in load_situations(utility, waiting, since=first_day):
        contract = situation.contract
        yield _outcome(situation, due[contract.pk], undecided[contract.tariff])
