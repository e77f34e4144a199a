"""What new prices do to each customer's yearly bill, and to the revenue.

Both years are priced on the first day of the new prices, so that only the prices differ.
Flex rebates and surcharges are left out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache

from django.db.models import Q, QuerySet

from contracts.core.errors import Refusal
from contracts.indexation.individual import Owner
from contracts.indexation.models import Adjustment
from contracts.indexation.new_prices import individual_amounts, new_prices
from contracts.indexation.proposals import Proposal, calculate_proposal
from contracts.indexation.workings import ComponentWorkings, percent_change
from contracts.metering.models import Meter
from contracts.metering.statistics import expected_yearly_use, use_histories
from contracts.pricing.energy_charges import PartUsage, energy_lines
from contracts.pricing.fixed_charges import capacity_lines, metering_lines
from contracts.pricing.inputs import AgreedPrice, DatedValue, Inputs, PriceList, Usage
from contracts.pricing.lines import Line
from contracts.pricing.parts import Part, parts_of
from contracts.pricing.periods import DAY, Period, in_force, month_start
from contracts.pricing.rounding import ZERO, trimmed
from contracts.pricing.settlement import whole_year
from contracts.pricing.totals import Bill, total_up
from contracts.pricing.units import Component
from contracts.supply.models import CapacityChange, Contract, ContractQuerySet, IndividualPrice
from contracts.tariffs.models import Tariff
from contracts.tariffs.terms import RECURRING, TariffTerms, pricing_refusals

_Agreed = tuple[AgreedPrice, ...]


@dataclass(frozen=True, slots=True)
class Change:
    old: Decimal = ZERO
    new: Decimal = ZERO

    def __add__(self, other: "Change") -> "Change":
        return Change(self.old + other.old, self.new + other.new)

    @property
    def amount(self) -> Decimal:
        return self.new - self.old

    @property
    def percent(self) -> Decimal | None:
        return percent_change(self.old, self.new)


@dataclass(frozen=True, slots=True)
class ContractEffect:
    """Without `kwh` the use is unknown, and only the fixed charges count."""

    contract: Contract
    kw: Decimal
    kwh: Decimal | None
    net: Change = Change()
    total: Change = Change()
    obstacle: str = ""


@dataclass(frozen=True, slots=True)
class CustomerEffect:
    customer_id: int
    contracts: list[ContractEffect]
    total: Change

    @property
    def kw(self) -> Decimal:
        return sum((effect.kw for effect in self.contracts), ZERO)

    @property
    def kwh(self) -> Decimal:
        return sum((effect.kwh or ZERO for effect in self.contracts), ZERO)


@dataclass(frozen=True)
class Effect:
    contracts: list[ContractEffect]

    @property
    def revenue(self) -> Change:
        return sum((effect.net for effect in self.contracts), Change())

    @property
    def unpriced(self) -> list[ContractEffect]:
        return [effect for effect in self.contracts if effect.obstacle]

    @property
    def without_use(self) -> int:
        return sum(effect.kwh is None for effect in self.contracts)

    @property
    def customers(self) -> list[CustomerEffect]:
        """The most affected first."""
        by_customer = defaultdict(list)
        for effect in self.contracts:
            by_customer[effect.contract.customer_id].append(effect)
        customers = (
            CustomerEffect(pk, effects, sum((effect.total for effect in effects), Change()))
            for pk, effects in by_customer.items()
        )
        return sorted(customers, key=lambda c: (-abs(c.total.amount), c.customer_id))


def _lasting(tariff: Tariff, day: date) -> ContractQuerySet:
    return Contract.objects.agreed().filter(Q(end=None) | Q(end__gte=day), tariff=tariff)


def contracts_reached(tariff: Tariff, day: date) -> ContractQuerySet:
    """Return those for which prices entered from that day are news, not a previous system's."""
    eve = max(day, date.min + DAY) - DAY
    return _lasting(tariff, day).exclude(billed_elsewhere_through__gte=eve)


def contracts_affected(adjustment: Adjustment) -> ContractQuerySet:
    """Those supplied on or after the reference date, and those signed but not started."""
    tariff, day = adjustment.tariff, adjustment.valid_from
    if adjustment.kind == Adjustment.Kind.FORMULA:
        return _lasting(tariff, day)
    reached = contracts_reached(tariff, day)
    return reached.filter(pk=adjustment.contract_id) if adjustment.contract_id else reached


def _agreed_prices(
    rows: Iterable[IndividualPrice], moved: Mapping[Owner, ComponentWorkings]
) -> dict[int, _Agreed]:
    agreed: dict[int, _Agreed] = defaultdict(tuple)
    for owner, row in {(row.contract_id, row.component): row for row in rows}.items():
        price, fixed = individual_amounts(row, moved.get(owner))
        component = Component(row.component)
        agreed[row.contract_id] += (AgreedPrice(date.min, component, price, fixed or ZERO),)
    return agreed


class _Year:
    """A whole year on one price list, for any contract of the tariff.

    Many contracts share their fixed charges, so only the energy is priced for each of them.
    """

    def __init__(
        self, terms: TariffTerms, prices: PriceList | None, agreed: dict[int, _Agreed], day: date
    ) -> None:
        self.terms = replace(terms, prices=(prices,) if prices else ())
        self.agreed, self.day = agreed, day
        self._fixed = cache(self._fixed_charges)

    def _fixed_charges(
        self, kw: Decimal, meters: int, agreed: _Agreed
    ) -> tuple[Inputs, Part, list[Line]]:
        terms = replace(
            self.terms.inputs(Period(self.day, self.day), kw),
            meter_counts=(DatedValue(self.day, Decimal(meters)),),
            agreed_prices=agreed,
        )
        inputs = whole_year(terms, ZERO)
        [part] = parts_of(inputs)
        return inputs, part, [*capacity_lines(inputs, part), *metering_lines(inputs, part)]

    def bill(self, contract: int, kw: Decimal, kwh: Decimal, meters: int) -> Bill:
        inputs, part, fixed = self._fixed(kw, meters, self.agreed.get(contract, ()))
        used = replace(inputs, usage=(Usage(inputs.period, kwh),))
        return total_up(
            [*fixed, *energy_lines(used, part, PartUsage(kwh))], inputs.rules.total_step
        )


def _years(
    adjustment: Adjustment, proposal: Proposal | None, contracts: QuerySet[Contract]
) -> tuple[_Year, _Year]:
    terms, day = TariffTerms.load(adjustment.tariff), adjustment.valid_from
    rows = IndividualPrice.objects.filter(contract__in=contracts, valid_from__lte=day)
    before = _agreed_prices(rows.exclude(indexing__adjustment=adjustment), {})
    after = _agreed_prices(rows, proposal.individual if proposal else {})
    prices = in_force(terms.prices, day)
    if proposal:
        price_set, new = new_prices(adjustment.tariff, proposal.workings, day)
        capacity, energy, metering = (
            tuple(price.band for price in new if price.component == component)
            for component in RECURRING
        )
        prices = PriceList(day, capacity, energy, metering, price_set.capacity_minimum)
    old, old_terms = in_force(terms.prices, day - DAY), terms
    if adjustment.kind == Adjustment.Kind.INDIVIDUAL:
        old, before = prices, _agreed_prices(rows.filter(valid_from__lt=day), {})
    elif adjustment.follows_typed_prices:
        old = prices
    elif adjustment.kind == Adjustment.Kind.MANUAL:
        if any(change.levy for change in adjustment.changes):
            levies = (levy for levy in terms.levies if day - DAY in levy.period)
            old_terms = replace(
                terms, levies=tuple(replace(levy, period=Period(day, day)) for levy in levies)
            )
        if not any(change.component for change in adjustment.changes):
            old = prices
    return _Year(old_terms, old, before, day), _Year(terms, prices, after, day)


def _meter_counts(contracts: QuerySet[Contract], day: date) -> Counter[int]:
    lasting = Q(removed_on=None) | Q(removed_on__gt=day)
    meters = Meter.objects.filter(lasting, connection__in=contracts.values("connection"))
    return Counter(meters.filter(installed_on__lte=day).values_list("connection", flat=True))


def _yearly_use(contracts: list[Contract], *, on: date, private: bool) -> dict[int, Decimal | None]:
    """The last year's readings settle most contracts. Only the rest need their longer history."""
    since, batches = month_start(on, -14), range(0, len(contracts), 500)
    years = (
        (pk, history.last_twelve_months(on))
        for start in batches
        for pk, history in use_histories(contracts[start : start + 500], since=since).items()
    )
    known = {pk: use.kwh for pk, use in years if use.is_complete}
    rest = [contract for contract in contracts if contract.pk not in known]
    return known | expected_yearly_use(rest, on=on, private=private)


def effect_of(
    adjustment: Adjustment,
    proposal: Proposal | None = None,
    *,
    customers: Iterable[int] | None = None,
) -> Effect:
    """Of the decided prices, or while it is open of `proposal`, by default as calculated.

    Figures for some `customers` go into their letters, so they use no other customer's readings.
    """
    tariff, day = adjustment.tariff, adjustment.valid_from
    if proposal is None and not adjustment.decided_on:
        proposal = calculate_proposal(tariff, day)
    chosen = contracts_affected(adjustment)
    if customers is not None:
        chosen = chosen.filter(customer__in=customers)
    before, after = _years(adjustment, proposal, chosen)
    needed = ("number", "customer", "connection", "capacity_kw", "expected_kwh", "start", "end")
    contracts = list(chosen.only(*needed))
    changes = CapacityChange.objects.filter(contract__in=chosen, valid_from__lte=day)
    capacities = dict(changes.values_list("contract", "capacity_kw"))
    uses = _yearly_use(contracts, on=day, private=customers is not None)
    meters = _meter_counts(chosen, day)

    def effect(contract: Contract) -> ContractEffect:
        kw, kwh = trimmed(capacities.get(contract.pk, contract.capacity_kw)), uses[contract.pk]
        facts = (contract.pk, kw, kwh or ZERO, meters[contract.connection_id] or 1)
        try:
            with pricing_refusals(tariff):
                old, new = before.bill(*facts), after.bill(*facts)
        except Refusal as refusal:
            return ContractEffect(contract, kw, kwh, obstacle=str(refusal))
        return ContractEffect(
            contract, kw, kwh, Change(old.net, new.net), Change(old.total, new.total)
        )

    return Effect(list(map(effect, contracts)))
