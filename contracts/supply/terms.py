"""A stored contract as the plain values that `contracts.pricing` calculates with."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from contracts.pricing.inputs import AgreedPrice, DatedValue, Inputs
from contracts.pricing.periods import Period, in_force_during
from contracts.pricing.rounding import ZERO, trimmed
from contracts.pricing.settlement import calculate, whole_year
from contracts.pricing.totals import Bill
from contracts.pricing.weighting import Weighting
from contracts.supply.models import Contract
from contracts.tariffs.terms import RECURRING, TariffTerms, pricing_refusals

# With these prefetched, `contract_inputs` makes no query.
PREFETCH = ("connection__network", "capacity_changes", "individual_prices", "sealings")


def _capacities(contract: Contract, period: Period) -> tuple[DatedValue, ...]:
    changes = (change.valid_from for change in contract.capacity_changes.all())
    return tuple(
        DatedValue(days.start, trimmed(contract.capacity_on(days.start)))
        for days in period.cut(changes)
    )


def _agreed_prices(contract: Contract, period: Period) -> tuple[AgreedPrice, ...]:
    rows = contract.individual_prices.all()
    return tuple(
        AgreedPrice(
            row.valid_from,
            component,
            None if row.price is None else trimmed(row.price),
            row.fixed or ZERO,
        )
        for component in RECURRING
        for row in in_force_during([row for row in rows if row.component == component], period)
    )


def contract_inputs(contract: Contract, terms: TariffTerms, period: Period) -> Inputs:
    """The tariff's and the contract's share of a calculation, for one meter and no usage."""
    inputs = terms.inputs(period, contract.capacity_kw)
    weighting = Weighting(inputs.rules.weighting.split, contract.connection.network.month_weights)
    return replace(
        inputs,
        rules=replace(inputs.rules, weighting=weighting),
        capacity_kw=_capacities(contract, period),
        agreed_prices=_agreed_prices(contract, period),
        sealed=tuple(
            days for sealing in contract.sealed_periods if (days := sealing.overlap(period))
        ),
    )


def standard_year(
    contract: Contract, terms: TariffTerms, *, on: date, kwh: Decimal, kw: Decimal | None = None
) -> Bill:
    """A whole year of the contract at that day's prices, without rebates or surcharges."""
    with pricing_refusals(terms.tariff):
        inputs = contract_inputs(contract, terms, Period(on, on))
        if kw is not None:
            inputs = replace(inputs, capacity_kw=(DatedValue(on, trimmed(kw)),))
        return calculate(whole_year(inputs, kwh))
