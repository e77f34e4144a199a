"""An indexed individual price passes to a successor with the calculations behind it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from contracts.core.snapshots import to_json
from contracts.indexation.calculation import is_chained
from contracts.indexation.changes.arrivals import as_decided
from contracts.indexation.changes.recording import withdraw
from contracts.indexation.changes.timeline import differences, individual_prices_on
from contracts.indexation.explanations import calculator_for
from contracts.indexation.individual import indexing_of
from contracts.indexation.models import Formula, IndexedPrice
from contracts.indexation.workings import Part
from contracts.pricing.formulas.parsing import parse
from contracts.supply.billed import last_billed, refuse_if_billed
from contracts.supply.models import Contract, IndividualPrice


def chain_behind(prices: Sequence[IndividualPrice], last: IndividualPrice) -> list[IndividualPrice]:
    """Return one component's prices from the last agreed one up to `last`."""
    chain = list(prices[: prices.index(last) + 1])
    agreed = [position for position, price in enumerate(chain) if not indexing_of(price)]
    return chain[max(agreed, default=0) :]


def copy_chain(prices: Sequence[IndividualPrice], successor: Contract) -> None:
    """Give the successor these prices with their own days, and what the formula made of them."""
    for price in prices:
        copy = successor.individual_prices.create(
            component=price.component,
            valid_from=price.valid_from,
            price=price.price,
            fixed=price.fixed,
            is_indexed=price.is_indexed,
        )
        if mark := indexing_of(price):
            IndexedPrice.objects.create(
                adjustment_id=mark.adjustment_id, price=copy, calculation=mark.calculation
            )


@dataclass(frozen=True)
class BrokenChain:
    """A successor's price that was copied from the formula's work as if it had been agreed."""

    copy: IndividualPrice
    # What belongs in its place: the earlier contract's prices up to that day.
    chain: Sequence[IndividualPrice]
    was_taken_back: bool


def _loses_rise(source: IndividualPrice, recovering: set[tuple[int, str]]) -> bool:
    mark = indexing_of(source)
    if mark is None or (source.contract.tariff_id, source.component) not in recovering:
        return False
    return any(line.charged != line.calculated for line in mark.workings.lines)


def _sources(
    price: IndividualPrice, prices: Mapping[tuple[int | None, str], list[IndividualPrice]]
) -> Iterator[tuple[IndividualPrice, list[IndividualPrice]]]:
    """Follow a copy back, and yield it each time with the previous contract's prices by its day."""
    while not indexing_of(price) and price.valid_from >= (price.contract.start or date.max):
        rows = prices.get((price.contract.predecessor_id, price.component), [])
        if not (earlier := [row for row in rows if row.valid_from <= price.valid_from]):
            return
        yield price, earlier
        if earlier[-1].price != price.price:
            return
        price = earlier[-1]


def broken_chains(contracts: Sequence[Contract], *, today: date) -> Iterator[BrokenChain]:
    """Yield the copies that lost a waived rise, or kept one that was taken back."""
    successors = {contract.pk for contract in contracts if contract.predecessor_id}
    copies = IndividualPrice.objects.filter(is_indexed=True, indexing=None, reason="")
    if not successors or not (suspects := list(copies.filter(contract__in=successors))):
        return
    connections = {c.connection_id for c in contracts if c.pk in {s.contract_id for s in suspects}}
    rows = IndividualPrice.objects.filter(contract__connection__in=connections)
    prices: dict[tuple[int | None, str], list[IndividualPrice]] = defaultdict(list)
    for row in rows.select_related("contract", "indexing"):
        prices[row.contract_id, row.component].append(row)
    gone = IndividualPrice.history.filter(history_type="-", contract__connection__in=connections)
    deleted = set(gone.values_list("contract_id", "component", "valid_from", "price"))
    formulas = Formula.objects.filter(clause__tariff__in={c.tariff_id for c in contracts})
    recovering = {
        (formula.clause.tariff_id, formula.component)
        for formula in formulas.select_related("clause")
        if formula.chains_calculated or not is_chained(parse(formula.text))
    }
    for suspect in suspects:
        own = prices[suspect.contract_id, suspect.component]
        copy = own[own.index(suspect)]
        end = copy.contract.end or date.max
        # A lost rise has cost nothing if the contract ended before the formula came to it.
        matters = end > today or any(copy.valid_from < price.valid_from <= end for price in own)
        for price, earlier in _sources(copy, prices) if copy.valid_from <= end else ():
            source = earlier[-1]
            key = (source.contract_id, price.component, price.valid_from, price.price)
            was_taken_back = key in deleted and source.valid_from != price.valid_from
            is_same = source.price == price.price
            if was_taken_back or (is_same and matters and _loses_rise(source, recovering)):
                yield BrokenChain(copy, chain_behind(earlier, source), was_taken_back)
                break


def restore_chain(broken: BrokenChain) -> None:
    """Put the chain in the copy's place. `catch_up` then makes the unbilled prices after it anew.

    Billed days keep their price, and the next adjustment makes up the rise.
    """
    contract, component = broken.copy.contract, broken.copy.component
    rows = contract.individual_prices.filter(component=component).select_related("indexing")
    before, day = list(rows), broken.copy.valid_from
    if differences(individual_prices_on(before, day), individual_prices_on(broken.chain, day)):
        refuse_if_billed(day, contract=contract)
    rows.filter(valid_from__range=(broken.chain[0].valid_from, day)).delete()
    withdraw(contract.adjustments.by_hand().filter(reference_date=day))
    copy_chain(broken.chain, contract)
    for price in rows.filter(valid_from__gt=day):
        if (mark := indexing_of(price)) is None:
            break
        if last_billed(price.valid_from, contract=contract):
            _recalculate(mark)
        else:
            price.delete()


def _recalculate(mark: IndexedPrice) -> None:
    price, only = mark.price, Contract.objects.filter(pk=mark.price.contract_id)
    calculator = calculator_for(mark.adjustment.tariff)
    moved = as_decided(calculator, mark.adjustment, only) if calculator else {}
    if workings := moved.get((price.contract_id, price.component)):
        charged = {Part.PRICE: price.price, Part.FIXED: price.fixed}
        lines = (replace(line, charged=charged[line.part] or line.old) for line in workings.lines)
        mark.calculation = to_json(replace(workings, lines=tuple(lines)))
        mark.save()
