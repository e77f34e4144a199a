"""What is amiss with contracts' prices and letters, in words."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext as _

from contracts.core.formats import format_day, format_number
from contracts.indexation.changes.chains import BrokenChain, broken_chains
from contracts.indexation.changes.untold import PriceRecords, Unadjusted, Untold
from contracts.indexation.models import Adjustment, Clause
from contracts.indexation.workings import PriceChange
from contracts.supply.models import Contract, ContractQuerySet, IndividualPrice
from contracts.tariffs.models import COMPONENTS


@dataclass(frozen=True)
class PriceFault:
    key: str
    text: str
    # The adjustment whose letter only has to be sent.
    waiting: Adjustment | None = None


def _figures(change: PriceChange, *, is_individual: bool) -> str:
    name = COMPONENTS[change.component] if change.component else change.levy
    without = _("as in the tariff") if change.component and is_individual else "–"
    old, new = (without if it is None else format_number(it, 2) for it in (change.old, change.new))
    return f"{name} {old} → {new}"


def _untold(untold: Untold) -> PriceFault:
    """Name each component and levy once, by its first band."""
    first = {change.place[:2]: change for change in reversed(untold.changes)}
    changes = list(reversed(first.values()))
    message = _("No letter has been sent about the prices from %(day)s: %(prices)s.")
    prices = ", ".join(_figures(change, is_individual=untold.is_individual) for change in changes)
    text = message % {"day": format_day(untold.day), "prices": prices}
    key = ":".join([str(untold.day), *(str(change.new) for change in changes)])
    return PriceFault(key, text, untold.adjustment if untold.is_waiting else None)


def _about(price: IndividualPrice, day: date, message: str, kind: str) -> PriceFault:
    facts = {
        "component": COMPONENTS[price.component],
        "price": format_number(price.price or 0, 2),
        "day": format_day(day),
    }
    return PriceFault(f"{kind}:{price.component}:{day}", message % facts)


def _unadjusted(missed: Unadjusted) -> PriceFault:
    message = _(
        "%(component)s: the individual price of %(price)s follows the formula, "
        "but was not adjusted on %(day)s."
    )
    if missed.is_typed:
        message += " " + _("The formula needs the index values for that day.")
    return _about(missed.price, missed.day, message, "unadjusted")


def _broken(broken: BrokenChain) -> PriceFault:
    if broken.was_taken_back:
        message = _(
            "%(component)s: the individual price of %(price)s from %(day)s comes from "
            "a decision that was taken back."
        )
    else:
        message = _(
            "%(component)s: the individual price of %(price)s passed on from %(day)s without "
            "its waived rise, so the formula never makes that up."
        )
    return _about(broken.copy, broken.copy.valid_from, message, "chain")


def faults_of(
    contracts: ContractQuerySet, *, today: date
) -> Iterator[tuple[Contract, list[PriceFault]]]:
    """Yield each contract that has any.

    A coming change counts from a month before its notice is due, unless its letter is waiting.
    """
    records = PriceRecords(contracts)
    clauses = Clause.objects.filter(tariff__in=records.timelines)
    notice_months = dict(clauses.values_list("tariff", "notice_months"))
    chains = defaultdict(list)
    for broken in broken_chains(records.contracts, today=today):
        chains[broken.copy.contract_id].append(_broken(broken))
    for contract in records.contracts:
        soon = today + relativedelta(months=notice_months.get(contract.tariff_id, 0) + 1)
        faults = [*chains[contract.pk], *map(_unadjusted, records.unadjusted(contract))]
        faults += (
            _untold(untold)
            for untold in records.untold(contract)
            if untold.day <= (today if untold.is_waiting else soon)
        )
        if faults:
            yield contract, faults
