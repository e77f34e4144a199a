"""Approving or waiving an adjustment, and taking a decision back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.utils.translation import gettext as _
from simple_history.utils import bulk_create_with_history

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.core.snapshots import to_json
from contracts.indexation.changes.agreed_steps import announcing_steps_after
from contracts.indexation.changes.recording import withdraw
from contracts.indexation.individual import Owner
from contracts.indexation.models import Adjustment, IndexedPrice
from contracts.indexation.new_prices import individual_amounts, new_prices
from contracts.indexation.notices import owe_notices, supersede_notices
from contracts.indexation.proposals import Charged, Proposal, calculate_proposal, propose
from contracts.indexation.schedule import next_due
from contracts.indexation.workings import ComponentWorkings, Workings
from contracts.networks.locks import lock_books
from contracts.supply.billed import last_billed, refuse_if_billed
from contracts.supply.models import Contract, IndividualPrice
from contracts.tariffs.models import Price, PriceSet


@dataclass(frozen=True)
class Decision:
    """What staff say. By default, the calculated prices apply from the reference date."""

    charged: Charged = field(default_factory=dict)
    valid_from: date | None = None
    reason: str = ""
    statutory_basis: str = ""
    written_calculation: str = ""
    # The fingerprint of the proposal that they saw.
    reviewed: str = ""


AS_CALCULATED = Decision()


class StaleProposal(Refusal):
    pass


def lawful_date(adjustment: Adjustment, *, notified_on: date) -> date | None:
    """The earliest day for the new prices, if a notice on that day is too late. Else None."""
    clause = getattr(adjustment.tariff, "clause", None)
    day = clause and clause.lawful_from(adjustment.valid_from, notified_on=notified_on)
    return None if day == adjustment.valid_from else day


def order_problem(adjustment: Adjustment, *, today: date) -> str:
    """Each decision starts from the prices of the one before."""
    due = next_due(adjustment.tariff.clause, today=today)
    if due is None or due >= adjustment.reference_date:
        return ""
    return _("Decide the prices for %(day)s first.") % {"day": format_day(due)}


def _locked_and_open(adjustment: Adjustment, on: date) -> Adjustment:
    lock_books(adjustment.tariff.utility)
    if (current := Adjustment.objects.open().filter(pk=adjustment.pk).first()) is None:
        raise Refusal(_("This adjustment is decided already."))
    if problem := order_problem(current, today=on):
        raise Refusal(problem)
    return current


def _days_priced(adjustment: Adjustment, valid_from: date) -> tuple[date, date | None]:
    return valid_from, PriceSet(tariff=adjustment.tariff, valid_from=valid_from).valid_until


def _check_prices(adjustment: Adjustment, proposal: Proposal, decision: Decision) -> None:
    lines = proposal.lines
    if not decision.reason.strip() and any(line.charged != line.calculated for line in lines):
        raise Refusal(_("Give the reason why the charged price is not the calculated one."))
    is_justified = decision.statutory_basis.strip() and decision.written_calculation.strip()
    is_above = any(line.charged > line.calculated for line in lines)
    if adjustment.tariff.clause.is_ceiling and is_above and not is_justified:
        raise Refusal(
            _(
                "The formula is an upper limit. A higher price needs a statutory basis "
                "and a written calculation."
            )
        )


def _check_date(adjustment: Adjustment, valid_from: date) -> None:
    tariff, first = adjustment.tariff, adjustment.reference_date
    following = tariff.clause.date_after(first)
    if not first <= valid_from < following:
        message = _("The prices must start on %(first)s or later, and before %(next)s.")
        raise Refusal(message % {"first": format_day(first), "next": format_day(following)})
    if typed := tariff.price_sets.filter(valid_from__range=(first, valid_from)).first():
        message = _("The tariff has other prices from %(day)s. Choose an earlier day.")
        raise Refusal(message % {"day": format_day(typed.valid_from)})
    refuse_if_billed(*_days_priced(adjustment, valid_from), contract__tariff=tariff)


def save_individual_prices(
    adjustment: Adjustment, moved: Mapping[Owner, ComponentWorkings], by: Any
) -> list[IndividualPrice]:
    """Store the indexed prices of a decision, with their calculations."""
    valid_from = adjustment.valid_from
    rows = IndividualPrice.objects.filter(
        contract__tariff=adjustment.tariff, valid_from__lte=valid_from
    )
    latest = {(row.contract_id, row.component): row for row in rows}
    prices, calculations = [], []
    for owner, workings in moved.items():
        # A price agreed since the reference date stands.
        if (old := latest[owner]).valid_from < adjustment.reference_date:
            amount, fixed = individual_amounts(old, workings)
            price = IndividualPrice(
                contract_id=old.contract_id,
                component=old.component,
                valid_from=valid_from,
                price=amount,
                fixed=fixed,
                is_indexed=True,
            )
            prices.append(price)
            calculations.append(to_json(workings))
    saved = bulk_create_with_history(prices, IndividualPrice, batch_size=500, default_user=by)
    marks = (
        IndexedPrice(adjustment=adjustment, price=price, calculation=calculation)
        for price, calculation in zip(saved, calculations, strict=True)
    )
    IndexedPrice.objects.bulk_create(marks, batch_size=500)
    return saved


def _save_prices(
    adjustment: Adjustment, proposal: Proposal, valid_from: date, reason: str, by: Any
) -> None:
    price_set, prices = new_prices(adjustment.tariff, proposal.workings, valid_from)
    price_set.reason = reason
    price_set.save()
    for price in prices:
        price.price_set = price_set
    bulk_create_with_history(prices, Price, default_user=by)
    adjustment.price_set = price_set
    save_individual_prices(adjustment, proposal.individual, by)


def _record(
    adjustment: Adjustment, status: str, workings: Workings, decision: Decision, on: date, by: Any
) -> Adjustment:
    adjustment.status, adjustment.decided_on, adjustment.decided_by = status, on, by
    adjustment.calculation = to_json(workings) if workings.components else None
    adjustment.obstacle, adjustment.missing = "", []
    adjustment.reason = decision.reason
    adjustment.statutory_basis = decision.statutory_basis
    adjustment.written_calculation = decision.written_calculation
    adjustment.save()
    return adjustment


@transaction.atomic
def approve(
    adjustment: Adjustment, decision: Decision = AS_CALCULATED, *, on: date, by: Any = None
) -> Adjustment:
    """Put the new prices in force. Each customer is then owed a notice, if a price changes."""
    adjustment = _locked_and_open(adjustment, on)
    proposal = calculate_proposal(adjustment.tariff, adjustment.reference_date)
    if decision.reviewed and decision.reviewed != proposal.fingerprint:
        raise StaleProposal(
            _("The calculation has changed in the meantime. Check the prices again.")
        )
    proposal = proposal.charging(decision.charged, decision.reason)
    valid_from = decision.valid_from or adjustment.reference_date
    _check_prices(adjustment, proposal, decision)
    _check_date(adjustment, valid_from)
    lawful = lawful_date(adjustment, notified_on=on)
    if lawful and valid_from < lawful and proposal.changes_prices and not decision.reason.strip():
        message = _(
            "The notice is late, so the earliest lawful date is %(day)s. "
            "Choose that, or give the reason for an earlier one."
        )
        raise Refusal(message % {"day": format_day(lawful)})
    contracts = Contract.objects.filter(tariff=adjustment.tariff)
    with announcing_steps_after(contracts, valid_from, on=on, by=by):
        _save_prices(adjustment, proposal, valid_from, decision.reason, by)
    _record(adjustment, Adjustment.Status.APPROVED, proposal.workings, decision, on, by)
    if proposal.changes_prices:
        owe_notices(adjustment)
    return adjustment


@transaction.atomic
def waive(adjustment: Adjustment, decision: Decision, *, on: date, by: Any = None) -> Adjustment:
    """Keep the old prices. This needs no index values, and is possible for billed days too."""
    adjustment = _locked_and_open(adjustment, on)
    tariff, day = adjustment.tariff, adjustment.reference_date
    if not decision.reason.strip():
        raise Refusal(_("Give the reason why the adjustment is waived."))
    try:
        proposal = calculate_proposal(tariff, day).waived(decision.reason)
    except Refusal:
        proposal = Proposal(Workings(day, ()))
    _check_prices(adjustment, proposal, decision)
    if not last_billed(*_days_priced(adjustment, day), contract__tariff=tariff):
        _save_prices(adjustment, proposal, day, decision.reason, by)
    return _record(adjustment, Adjustment.Status.WAIVED, proposal.workings, decision, on, by)


def undo_decision(adjustment: Adjustment, *, on: date, by: AbstractBaseUser | None) -> None:
    """Remove a decision's individual prices and unsent letters, and mark it as undecided."""
    supersede_notices(adjustment)
    day, made = (
        adjustment.valid_from,
        IndividualPrice.objects.filter(indexing__adjustment=adjustment),
    )
    own_letters = {"contract__in": made.values("contract"), "reference_date": day}
    withdraw(Adjustment.objects.by_hand().filter(**own_letters))
    contracts = Contract.objects.filter(tariff=adjustment.tariff)
    with announcing_steps_after(contracts, day, on=on, by=by):
        made.delete()
    undecided = {"price_set": None, "decided_on": None, "decided_by": None}
    Adjustment.objects.filter(pk=adjustment.pk).update(**undecided)


@transaction.atomic
def take_back(
    adjustment: Adjustment, *, on: date | None = None, by: AbstractBaseUser | None = None
) -> Adjustment:
    """Undo a tariff's latest decision while its prices are not billed. Sent notices are kept."""
    lock_books(adjustment.tariff.utility)
    decided = Adjustment.objects.decided().filter(tariff=adjustment.tariff)
    if (latest := decided.order_by("reference_date").last()) is None or latest != adjustment:
        raise Refusal(_("Only a tariff's latest decision can be taken back."))
    if latest.follows_typed_prices:
        message = _("The prices from %(day)s were entered by hand. Delete them to decide again.")
        raise Refusal(message % {"day": format_day(latest.reference_date)})
    if price_set := latest.price_set:
        days = _days_priced(latest, price_set.valid_from)
        refuse_if_billed(*days, contract__tariff=latest.tariff)
    undo_decision(latest, on=on or latest.tariff.utility.today(), by=by)
    if price_set:
        price_set.delete()
    reopened = propose(latest.tariff, latest.reference_date)
    reopened.was_taken_back = True
    reopened.save(update_fields=["was_taken_back"])
    return reopened
