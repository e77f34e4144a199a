"""Calculating the settlements that are due, for many contracts with few queries."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from django.db.models import prefetch_related_objects

from billing.invoices.drafting import Draft, build_draft
from billing.invoices.flex_credit import flex_credit
from billing.invoices.models import Invoice
from billing.runs.due import due_periods
from billing.runs.models import Hold
from contracts.core.errors import Refusal
from contracts.metering.consumption import Consumption, NoReading, load_consumption
from contracts.networks.models import Utility
from contracts.pricing.flex import credit_after
from contracts.pricing.inputs import FlexCredit, Inputs
from contracts.pricing.parts import parts_of
from contracts.pricing.periods import DAY, Period, calendar_year
from contracts.pricing.settlement import calculate
from contracts.supply import terms as supply_terms
from contracts.supply.models import Contract
from contracts.surcharges import findings
from contracts.tariffs.terms import NoPrice, TariffTerms, pricing_refusals


@dataclass
class Outcome:
    """A contract's settlements in order, up to the first period that cannot be billed."""

    contract: Contract
    drafts: list[Draft] = field(default_factory=list)
    hold: Hold | None = None


def _load_contracts(utility: Utility, contract_ids: Sequence[int]) -> list[Contract]:
    chosen = utility.contracts.filter(pk__in=contract_ids)
    contracts = list(chosen.select_related("customer", "connection"))
    prefetch_related_objects(
        contracts,
        "tariff",
        "billed_periods",
        "flex_stages",
        "connection__contracts",
        "connection__network__fuel_mixes__shares",
        *supply_terms.PREFETCH,
        *findings.PREFETCH,
    )
    for contract in contracts:
        contract.customer.utility = contract.tariff.utility = utility
    return contracts


def _first_month_charged(contract: Contract, period: Period) -> bool:
    """Whether the connection was already supplied earlier in the month that the period starts."""
    if period.start.day == 1:
        return False
    earlier = Period(period.start.replace(day=1), period.start - DAY)
    return any(
        other.start and earlier.overlap(Period(other.start, other.end or date.max))
        for other in contract.connection.contracts.all()
    )


def settlement_inputs(
    contract: Contract,
    period: Period,
    terms: TariffTerms,
    consumption: Consumption,
    credit: tuple[FlexCredit, ...],
) -> Inputs:
    inputs = supply_terms.contract_inputs(contract, terms, period)
    inputs = replace(
        inputs,
        surcharges=tuple(findings.surcharges_for(contract, consumption, inputs)),
        meter_counts=consumption.meter_counts(period),
        flex=credit,
        first_month_charged=_first_month_charged(contract, period),
    )
    usage = consumption.usage(
        period,
        weighting=inputs.rules.weighting,
        tolerance_days=contract.tariff.reading_tolerance_days,
        cuts=[part.period.start for part in parts_of(inputs)],
    )
    return replace(inputs, usage=usage)


def _hold(contract: Contract, period: Period, refusal: Refusal) -> Hold:
    causes = {NoReading: Hold.Cause.READING, NoPrice: Hold.Cause.PRICE}
    return Hold(
        contract=contract,
        period_start=period.start,
        period_end=period.end,
        cause=next(
            (c for kind, c in causes.items() if isinstance(refusal, kind)), Hold.Cause.OTHER
        ),
        reason=str(refusal),
    )


def calculate_due(
    utility: Utility, contract_ids: Sequence[int], through: date
) -> Iterator[Outcome]:
    """Calculate, and store nothing. Drafting, previews and the check before issue all use it."""
    contracts = _load_contracts(utility, contract_ids)
    due = {contract.pk: list(due_periods(contract, through)) for contract in contracts}
    first_day = min((periods[0].start for periods in due.values() if periods), default=through)
    # Surcharges look at the calendar year before.
    since = calendar_year(first_day.year - 1).start
    consumption = load_consumption([c.connection_id for c in contracts if due[c.pk]], since=since)
    credit = flex_credit(contract_ids)
    terms = {tariff.pk: TariffTerms.load(tariff) for tariff in {c.tariff for c in contracts}}
    for contract in contracts:
        outcome, left = Outcome(contract), credit[contract.pk]
        tariff_terms, used = terms[contract.tariff_id], consumption[contract.connection_id]
        for period in due[contract.pk]:
            try:
                with pricing_refusals(contract.tariff):
                    inputs = settlement_inputs(contract, period, tariff_terms, used, left)
                    bill = calculate(inputs)
            except Refusal as refusal:
                outcome.hold = _hold(contract, period, refusal)
                break
            outcome.drafts.append(
                build_draft(
                    Invoice.Kind.SETTLEMENT,
                    bill,
                    customer=contract.customer,
                    period=period,
                    contract=contract,
                    inputs=inputs,
                )
            )
            left = credit_after(left, bill.lines)
        yield outcome
