"""Waiving a surcharge."""

from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.lifecycle.models import Event
from billing.lifecycle.notes import note
from billing.lifecycle.steps import lock, record
from contracts.core.errors import Refusal
from contracts.pricing.inputs import SurchargeKind
from contracts.supply.models import Contract
from contracts.surcharges.billed import refuse_if_year_is_billed
from contracts.surcharges.evidence import Evidence


@transaction.atomic
def waive(
    contract: Contract, kind: SurchargeKind, year: int, *, reason: str, today: date, by: Any = None
) -> Event:
    """`year` is the one that was over the limit. The surcharge would fall in the next."""
    lock(contract)
    if not reason.strip():
        raise Refusal(_("A waiver needs a reason."))
    if Evidence(contract).waiver(kind, year):
        raise Refusal(_("This surcharge has been waived already."))
    refuse_if_year_is_billed(contract, year)
    contract.waivers.create(kind=kind, year=year, reason=reason)
    notes = [note("waived", surcharge=kind, year=year), note("reason", text=reason)]
    return record(contract, Event.Kind.WAIVED, today, notes, by=by)


@transaction.atomic
def withdraw_waiver(
    contract: Contract, kind: SurchargeKind, year: int, *, today: date, by: Any = None
) -> Event:
    lock(contract)
    if (waiver := Evidence(contract).waiver(kind, year)) is None:
        raise Refusal(_("This surcharge has not been waived."))
    refuse_if_year_is_billed(waiver.contract, year)
    waiver.delete()
    notes = [note("not_waived", surcharge=kind, year=year)]
    return record(contract, Event.Kind.WAIVER_WITHDRAWN, today, notes, by=by)
