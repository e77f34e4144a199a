"""All that billing needs to know of many contracts, in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from billing.invoices.flex_credit import flex_credit
from billing.invoices.flex_fees import stages_awaiting_fee
from billing.invoices.models import Invoice, InvoiceLine
from billing.payments.unpaid_advances import unpaid_rests
from billing.runs.advance_terms import AdvanceTerms, advance_terms, rules_of
from contracts.core.bulk import attach, preload
from contracts.metering.consumption import Consumption, load_consumption
from contracts.networks.models import Utility
from contracts.pricing.advances import as_paid
from contracts.pricing.inputs import Advance, FlexCredit
from contracts.pricing.lines import Line
from contracts.pricing.periods import Period, cycle_around, month_start
from contracts.pricing.rounding import ZERO, trimmed
from contracts.supply import terms as supply_terms
from contracts.supply.models import Contract
from contracts.surcharges import assessing
from contracts.tariffs.terms import TariffTerms


@dataclass(frozen=True)
class OpenAdvance:
    """An advance invoice that waits for its settlement, with a share for each VAT rate."""

    invoice_id: int
    shares: tuple[Advance, ...]


@dataclass(frozen=True)
class Situation:
    """Where a contract stands before its next settlement. Using it makes no query."""

    contract: Contract
    terms: TariffTerms
    consumption: Consumption
    credit: tuple[FlexCredit, ...]
    advance_terms: AdvanceTerms | None
    advances: tuple[OpenAdvance, ...]
    # The lines of each standing settlement in a billing year that is not settled to its end.
    settled: dict[Period, Sequence[Line]]
    # The positions of the Flex stages whose fee is not invoiced, and the contract that owes it.
    awaiting_fee: dict[int, Contract]

    def year_around(self, day: date) -> Period:
        return cycle_around(day, self.terms.rules.first_month)


def load_contracts(utility: Utility, contract_ids: Collection[int]) -> list[Contract]:
    chosen = utility.contracts.filter(pk__in=contract_ids).order_by("pk")
    contracts = list(chosen.select_related("customer", "connection", "advance_plan"))
    preload(contracts, "tariff", "billed_periods")
    for contract in contracts:
        contract.customer.utility = contract.tariff.utility = utility
    return contracts


def _open_advances(
    utility: Utility, contract_ids: Collection[int]
) -> dict[int, tuple[OpenAdvance, ...]]:
    invoices = Invoice.objects.advances_to_deduct().filter(contract__in=contract_ids)
    lines = InvoiceLine.objects.filter(invoice__in=invoices).order_by("period_start", "pk")
    shares: dict[tuple[int, int], list[Advance]] = defaultdict(list)
    for contract, invoice, number, start, end, net, percent, vat in lines.values_list(
        *("invoice__contract", "invoice", "invoice__number"),
        *("period_start", "period_end", "amount", "vat_percent", "fixed_vat"),
    ):
        rate = None if percent is None else trimmed(percent)
        shares[contract, invoice].append(
            Advance(number, Period(start, end), net, rate, vat or ZERO)
        )
    unpaid = unpaid_rests(invoices) if utility.deducts_paid_advances else None
    advances: dict[int, tuple[OpenAdvance, ...]] = defaultdict(tuple)
    for (contract, invoice), whole in shares.items():
        deducted = tuple(whole) if unpaid is None else as_paid(whole, unpaid.get(invoice, ZERO))
        advances[contract] += (OpenAdvance(invoice, deducted),)
    return advances


def _settled(contracts: Sequence[Contract]) -> dict[int | None, dict[Period, Sequence[Line]]]:
    numbers = []
    for contract in contracts:
        billed = contract.billed_periods.all()
        last_days = {row.last_day for row in billed}
        numbers += [
            row.invoice_number
            for row in billed
            if cycle_around(row.last_day, contract.tariff.first_month).end not in last_days
        ]
    invoices = Invoice.objects.issued().filter(utility=contracts[0].utility_id, number__in=numbers)
    settled: dict[int | None, dict[Period, Sequence[Line]]] = defaultdict(dict)
    for invoice in invoices.only("contract", "period_start", "period_end").prefetch_related(
        "lines"
    ):
        settled[invoice.contract_id][invoice.period] = [
            row.as_line() for row in invoice.lines.all()
        ]
    return settled


def load_situations(
    utility: Utility, contracts: Sequence[Contract], *, since: date
) -> list[Situation]:
    """For `load_contracts`' contracts, and periods that start on `since` or later."""
    if not contracts:
        return []
    ids, connections = [c.pk for c in contracts], [c.connection for c in contracts]
    others = Contract.objects.filter(connection__in=connections).exclude(pk__in=ids)
    attach(connections, "contracts", [*contracts, *others])
    preload(
        contracts,
        "flex_stages",
        "connection__network__fuel_mixes__shares",
        *supply_terms.PREFETCH,
        *assessing.PREFETCH,
    )
    rules = rules_of(utility)
    plans = {contract.pk: advance_terms(contract, rules) for contract in contracts}
    preload([c for c in contracts if plans[c.pk]], "advanced_periods")
    year_start = min(cycle_around(since, c.tariff.first_month).start for c in contracts)
    # The proposal of an advance looks back two billing years.
    first_day = min(month_start(year_start, -24), assessing.looks_back_to(year_start))
    consumption = load_consumption([c.connection_id for c in contracts], since=first_day)
    terms = {tariff.pk: TariffTerms.load(tariff) for tariff in {c.tariff for c in contracts}}
    credit, advances, settled = flex_credit(ids), _open_advances(utility, ids), _settled(contracts)
    awaiting_fee = stages_awaiting_fee(contracts)
    return [
        Situation(
            contract,
            terms[contract.tariff_id],
            consumption[contract.connection_id],
            credit[contract.pk],
            plans[contract.pk],
            advances[contract.pk],
            settled[contract.pk],
            awaiting_fee[contract.pk],
        )
        for contract in contracts
    ]


def load_situation(contract: Contract, *, since: date) -> Situation:
    contracts = load_contracts(contract.utility, [contract.pk])
    return load_situations(contract.utility, contracts, since=since)[0]
