"""Keeping a change by hand as a decided adjustment, so that notices can be sent for it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from django.contrib.auth.base_user import AbstractBaseUser

from contracts.core.snapshots import to_json
from contracts.indexation.models import Adjustment
from contracts.indexation.notices import owe_notices, supersede_notices
from contracts.indexation.workings import PriceChange
from contracts.supply.models import Contract
from contracts.tariffs.models import Tariff


@dataclass(frozen=True, kw_only=True)
class Grounds:
    """What staff say for a price above an upper limit, or for an earlier day than is lawful."""

    statutory_basis: str = ""
    written_calculation: str = ""
    short_notice_reason: str = ""
    # For a higher surcharge or fee, about which the product writes no letter.
    how_told: str = ""


NO_GROUNDS = Grounds()


def record_change(
    tariff: Tariff,
    day: date,
    changes: Sequence[PriceChange],
    *,
    on: date,
    by: AbstractBaseUser | None,
    reason: str = "",
    grounds: Grounds = NO_GROUNDS,
    contract: Contract | None = None,
) -> Adjustment:
    return Adjustment.objects.create(
        tariff=tariff,
        kind=Adjustment.Kind.INDIVIDUAL if contract else Adjustment.Kind.MANUAL,
        contract=contract,
        reference_date=day,
        status=Adjustment.Status.APPROVED,
        needed_by=on,
        decided_on=on,
        decided_by_id=by.pk if by else None,
        entered_changes=[to_json(change) for change in changes],
        reason="\n".join(filter(None, (reason, grounds.short_notice_reason))),
        statutory_basis=grounds.statutory_basis,
        written_calculation=grounds.written_calculation,
    )


def announce_individual_change(
    contract: Contract,
    day: date,
    changes: Sequence[PriceChange],
    *,
    on: date,
    by: AbstractBaseUser | None,
) -> Adjustment:
    """Owe the contract's customer a letter. It has no reason, since that is a note for staff."""
    adjustment = record_change(contract.tariff, day, changes, on=on, by=by, contract=contract)
    owe_notices(adjustment)
    return adjustment


def withdraw(adjustments: Iterable[Adjustment]) -> bool:
    """Drop changes by hand that no longer hold. Return whether a letter had gone out for one."""
    were_told = False
    for adjustment in adjustments:
        supersede_notices(adjustment)
        if adjustment.notices.exists():
            withdrawn = {"status": Adjustment.Status.WITHDRAWN, "decided_on": None}
            Adjustment.objects.filter(pk=adjustment.pk).update(**withdrawn)
            were_told = True
        else:
            adjustment.delete()
    return were_told
