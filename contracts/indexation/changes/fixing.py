"""Putting right a contract whose prices changed without a letter, or failed to change."""

from collections.abc import Iterator
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction

from contracts.indexation.changes.arrivals import catch_up_contract
from contracts.indexation.changes.chains import broken_chains, restore_chain
from contracts.indexation.changes.recording import announce_individual_change, record_change
from contracts.indexation.changes.untold import PriceRecords, Untold
from contracts.indexation.models import Adjustment
from contracts.indexation.notices import owe_notices
from contracts.networks.locks import lock_books
from contracts.supply.erased import refuse_if_erased
from contracts.supply.models import Contract


def _tell_all(untold: Untold, on: date, by: AbstractBaseUser | None) -> Adjustment:
    """Owe the letter to each customer of the tariff who lacks it, so that one step serves all."""
    tariff, day = untold.contract.tariff, untold.day
    records = PriceRecords(Contract.objects.filter(tariff=tariff))
    alike = [
        other
        for contract in records.contracts
        for other in records.untold(contract)
        if (other.day, other.adjustment, other.is_individual) == (day, untold.adjustment, False)
    ]
    if (adjustment := untold.adjustment) is None:
        lacking = {change for other in alike for change in other.changes}
        changes = [change for change in records.steps[tariff.pk][day] if change in lacking]
        reason = records.timelines[tariff.pk].reason_for(day, changes)
        adjustment = record_change(tariff, day, changes, on=on, by=by, reason=reason)
    owe_notices(adjustment, customers={other.contract.customer_id for other in alike})
    return adjustment


def _owe_letters(contract: Contract, on: date, by: AbstractBaseUser | None) -> Iterator[Adjustment]:
    for untold in PriceRecords(Contract.objects.filter(pk=contract.pk)).untold(contract):
        if not untold.is_individual:
            yield _tell_all(untold, on, by)
        elif untold.adjustment:
            owe_notices(untold.adjustment, customers={contract.customer_id})
            yield untold.adjustment
        else:
            yield announce_individual_change(contract, untold.day, untold.changes, on=on, by=by)


@transaction.atomic
def fix_prices(
    contract: Contract, *, on: date, by: AbstractBaseUser | None = None
) -> list[Adjustment]:
    """Mend the contract's indexed prices, and return the adjustments whose letters it awaits.

    Billed days keep their prices. Nothing is sent yet.
    """
    lock_books(contract.utility)
    refuse_if_erased(contract.customer)
    for broken in list(broken_chains([contract], today=on)):
        restore_chain(broken)
    # Before the contract catches up, so that the other customers who lack a letter get it too.
    owing = list(_owe_letters(contract, on, by))
    return list(dict.fromkeys([*owing, *catch_up_contract(contract, on=on, by=by)]))
