"""Bringing contracts under the decisions that were made before they arrived."""

from collections.abc import Iterator
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from contracts.indexation.calculation import Calculator, IndexValuesMissing
from contracts.indexation.changes.agreed_steps import announcing_steps_after
from contracts.indexation.changes.recording import announce_individual_change, withdraw
from contracts.indexation.changes.timeline import individual_changes_on
from contracts.indexation.changes.typed_dates import decide_typed_dates, still_to_index
from contracts.indexation.decisions import save_individual_prices
from contracts.indexation.effects import contracts_affected
from contracts.indexation.explanations import calculator_for
from contracts.indexation.individual import Owner, individual_workings
from contracts.indexation.models import Adjustment, Notice
from contracts.indexation.notices import drop_notices, owe_notices, unsent
from contracts.indexation.proposals import Proposal
from contracts.indexation.workings import ComponentWorkings, Workings
from contracts.networks.locks import lock_books
from contracts.pricing.periods import DAY
from contracts.supply.models import Contract, ContractQuerySet, IndividualPrice


def as_decided(
    calculator: Calculator, adjustment: Adjustment, contracts: ContractQuerySet
) -> dict[Owner, ComponentWorkings]:
    """Return what the decision means for these contracts' indexed prices, on its index values."""
    day = adjustment.reference_date
    moved = individual_workings(calculator, day, contracts=contracts, decided=adjustment)
    proposal = Proposal(Workings(day, ()), moved)
    is_waived = adjustment.status == Adjustment.Status.WAIVED
    return (proposal.waived(adjustment.reason) if is_waived else proposal).individual


def _index_prices(
    adjustment: Adjustment, contracts: ContractQuerySet, by: AbstractBaseUser | None
) -> list[IndividualPrice]:
    """Make the individual prices that the decision lacks, unless their days are billed."""
    own = still_to_index(contracts, adjustment.valid_from)
    has_values = bool(adjustment.price_set and adjustment.calculation)
    if not ((has_values or adjustment.follows_typed_prices) and own.exists()):
        return []
    if (calculator := calculator_for(adjustment.tariff)) is None:
        return []
    try:
        moved = as_decided(calculator, adjustment, own)
    except IndexValuesMissing:
        if has_values:
            raise
        return []  # nobody had to enter them for typed prices, so it is left as a finding
    return save_individual_prices(adjustment, moved, by)


def _with_moved_prices(adjustment: Adjustment, contracts: ContractQuerySet) -> set[int]:
    marks = adjustment.indexed_prices.filter(price__contract__in=contracts).select_related("price")
    return {
        mark.price.contract_id
        for mark in marks
        if any(line.charged != line.old for line in mark.workings.lines)
    }


def _to_tell(adjustment: Adjustment, contracts: ContractQuerySet, on: date) -> ContractQuerySet:
    """Once the day has come, only those that began before it, and not in a previous system."""
    if adjustment.follows_typed_prices:
        contracts = contracts.filter(pk__in=_with_moved_prices(adjustment, contracts))
    elif not adjustment.changes_prices:
        return contracts.none()
    if on < (day := adjustment.valid_from):
        return contracts
    entered_before = Contract.history.filter(id=OuterRef("pk"), history_date__date__lt=day)
    was_ours = Q(predecessor__isnull=False) | Q(Exists(entered_before))
    began_here = Q(billed_elsewhere_through=None) | was_ours & Q(
        billed_elsewhere_through__lt=day - DAY
    )
    return contracts.filter(began_here, start__lt=day)


def _apply(
    adjustment: Adjustment, contracts: ContractQuerySet, on: date, by: AbstractBaseUser | None
) -> Iterator[Adjustment]:
    day = adjustment.valid_from
    with announcing_steps_after(contracts, day, on=on, by=by) as later_steps:
        indexed = {price.contract_id for price in _index_prices(adjustment, contracts, by)}
    yield from later_steps
    written = adjustment.notices.filter(is_superseded=False).exclude(
        document=None, handed_over_on=None
    )
    customers = set(_to_tell(adjustment, contracts.agreed(), on).values_list("customer", flat=True))
    for contract in Contract.objects.agreed().filter(pk__in=indexed):
        changes = individual_changes_on(list(contract.individual_prices.all()), day)
        began_since = day <= on and day <= (contract.billing_starts or day)
        if not changes or began_since:
            continue
        withdraw(contract.adjustments.by_hand().filter(reference_date=day))
        if written.filter(customer=contract.customer_id).exists():  # that letter lacks this price
            yield announce_individual_change(contract, day, changes, on=on, by=by)
        else:
            customers.add(contract.customer_id)
    if customers and owe_notices(adjustment, customers=customers):
        yield adjustment


def _announce_agreed_steps(
    contracts: ContractQuerySet, on: date, by: AbstractBaseUser | None
) -> Iterator[Adjustment]:
    """Owe letters for the individual prices that were entered before the contract's start."""
    announced = Adjustment.objects.by_hand().filter(
        contract=OuterRef("contract"), reference_date=OuterRef("valid_from")
    )
    coming = IndividualPrice.objects.filter(
        ~Exists(announced), contract__in=contracts, indexing=None, valid_from__gt=on
    )
    for contract, day in dict.fromkeys((row.contract, row.valid_from) for row in coming):
        changes = individual_changes_on(list(contract.individual_prices.all()), day)
        if changes and (contract.billing_starts or day) < day <= (contract.end or day):
            yield announce_individual_change(contract, day, changes, on=on, by=by)


@transaction.atomic
def catch_up(
    contracts: ContractQuerySet,
    *,
    on: date,
    by: AbstractBaseUser | None = None,
    since: date = date.min,
) -> list[Adjustment]:
    """Adjust the contracts' indexed prices and owe their letters, for decisions from `since` on.

    Return the adjustments that owe new letters. Doing it again changes nothing.
    """
    decide_typed_dates(contracts, on=on, by=by, since=since)
    decided = Adjustment.objects.exclude(decided_on=None).filter(
        Q(reference_date__gte=since) | Q(price_set__valid_from__gte=since),
        tariff__in=contracts.values("tariff"),
        contract=None,
    )
    owing: list[Adjustment] = []
    for adjustment in decided.select_related("tariff__utility", "price_set").order_by(
        "reference_date"
    ):
        lock_books(adjustment.tariff.utility)
        lasting = Q(end=None) | Q(end__gte=adjustment.valid_from)
        own = contracts.filter(lasting, tariff=adjustment.tariff, customer__erased_on=None)
        if adjustment.kind != Adjustment.Kind.FORMULA:
            own = own.filter(pk__in=contracts_affected(adjustment))
        owing += _apply(adjustment, own, on, by)
    return [*owing, *_announce_agreed_steps(contracts, on, by)]


def catch_up_contract(
    contract: Contract, *, on: date, by: AbstractBaseUser | None = None
) -> list[Adjustment]:
    """Do `catch_up` for one contract that is signed, starts or goes on."""
    return catch_up(Contract.objects.filter(pk=contract.pk), on=on, by=by)


def drop_needless_notices(contract: Contract) -> None:
    """Drop the unsent letters about prices that begin after the customer's contracts have ended."""
    waiting = Notice.objects.unsent().filter(
        customer=contract.customer_id, adjustment__tariff=contract.tariff_id
    )
    for adjustment in Adjustment.objects.filter(pk__in=waiting.values("adjustment")):
        if not contracts_affected(adjustment).filter(customer=contract.customer_id).exists():
            drop_notices(unsent(adjustment).filter(customer=contract.customer_id))
