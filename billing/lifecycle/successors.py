"""The contract that follows another at its connection, and what it inherits."""

from datetime import date
from typing import Any

from django.db.models import Q

from billing.runs.advance_plans import pass_on_plan
from contracts.indexation.changes.arrivals import catch_up, drop_needless_notices
from contracts.indexation.changes.chains import chain_behind, copy_chain
from contracts.indexation.changes.recording import announce_individual_change
from contracts.indexation.changes.untold import PriceRecords
from contracts.indexation.notices import owe_notices
from contracts.pricing.periods import Period, in_force_during
from contracts.supply.changes import record_capacity_change
from contracts.supply.checks import refuse_overlap
from contracts.supply.models import Contract
from contracts.supply.numbers import next_number
from contracts.tariffs.terms import RECURRING

_INHERITED = (
    "utility",
    "customer",
    "connection",
    "tariff",
    "billed_elsewhere_through",
    "term_years",
    "term_ends_on",
    "notice_months",
    "renewal_years",
)


def _copy(row: Any, **changes: Any) -> None:
    row.pk, row._state.adding = None, True
    for name, value in changes.items():
        setattr(row, name, value)
    row.save()


def start_successor(contract: Contract, first_day: date, **changes: Any) -> Contract:
    """It takes over the term, and the state of the connection: capacity and seal."""
    successor = Contract(
        **{name: getattr(contract, name) for name in _INHERITED} | changes,
        predecessor=contract,
        number=next_number(contract.utility.contracts.all()),
        start=first_day,
        capacity_kw=contract.capacity_on(first_day),
    )
    refuse_overlap(successor)
    successor.save()
    for change in contract.capacity_changes.filter(valid_from__gt=first_day):
        if change.changed_on >= first_day:
            record_capacity_change(successor, change.capacity_kw, on=change.changed_on)
        else:
            _copy(change, contract=successor)
    for sealing in contract.sealings.filter(Q(last_day=None) | Q(last_day__gte=first_day)):
        _copy(sealing, contract=successor, first_day=max(sealing.first_day, first_day))
    pass_on_plan(contract, successor)
    return successor


def pass_on_flex(contract: Contract, successor: Contract) -> None:
    """Used-up stages go along too, since a cancelled settlement can give their credit back."""
    for stage in contract.flex_stages.order_by("position"):
        _copy(
            stage, contract=successor, origin_id=stage.pool_id, agreed_fee=None, opening_credit=None
        )
        successor.flex_kwh = contract.flex_kwh or contract.expected_kwh
    successor.save()


def pass_on_prices(contract: Contract, successor: Contract) -> None:
    """An indexed price passes with its base and calculations, so it goes on as it would have."""
    ahead = Period(successor.start or date.min, date.max)
    for component in RECURRING:
        prices = list(contract.individual_prices.filter(component=component))
        for price in in_force_during(prices, ahead):
            if price.valid_from > ahead.start:
                copy_chain([price], successor)
            elif price.is_indexed:
                copy_chain(chain_behind(prices, price), successor)
            else:
                _copy(price, contract=successor, valid_from=ahead.start, reason="")


def tell_of_prices(contract: Contract, *, today: date, since: date = date.min) -> None:
    """Bring the contract under the decisions from `since` on, and owe the letters that it lacks."""
    only = Contract.objects.filter(pk=contract.pk)
    catch_up(only, on=today, since=since)
    records = PriceRecords(only)
    for untold in (untold for stored in records.contracts for untold in records.untold(stored)):
        if not untold.is_individual or untold.day < since:
            continue
        if untold.adjustment:
            owe_notices(untold.adjustment, customers=[contract.customer_id])
        else:
            announce_individual_change(contract, untold.day, untold.changes, on=today, by=None)


def pass_on_notices(successor: Contract, *, today: date) -> None:
    """Tell the successor of the prices that are decided, in place of the customer who has left."""
    tell_of_prices(successor, today=today)
    if successor.predecessor:
        drop_needless_notices(successor.predecessor)
