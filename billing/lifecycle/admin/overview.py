"""What the contract's page shows above its form."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.db.models import Q, prefetch_related_objects

from billing.lifecycle.admin.steps import STEPS
from billing.lifecycle.flex_ledger import flex_ledger
from billing.payments.balances import PaymentStatus, with_payment_status
from billing.runs.advance_plans import advance_outlook
from billing.runs.due import due_periods
from billing.runs.models import Hold, Rhythm
from billing.runs.replacing_estimates import outdated_settlements
from contracts.core.errors import Refusal
from contracts.metering.models import Reading
from contracts.pricing.periods import DAY, plausible
from contracts.supply.billed import billed_through
from contracts.supply.models import Contract
from contracts.supply.prices import prices_on
from contracts.supply.terms import PREFETCH
from contracts.surcharges.outlook import heading_for_surcharge, recent_assessments

LATEST_ROWS = 8


def _or_problem(work_out: Callable[[], Any]) -> dict[str, Any]:
    try:
        return {"result": work_out()}
    except Refusal as refusal:
        return {"problem": str(refusal)}


def _meters(contract: Contract) -> list[tuple[Any, list[Reading]]]:
    """Those of the contract's time, each with its latest readings of that time."""
    first = plausible(contract.start) - DAY if contract.start else date.min
    last = contract.end or date.max
    meters = contract.connection.meters.filter(
        Q(removed_on=None) | Q(removed_on__gt=first), installed_on__lte=last
    )
    standing = Q(date__range=(first, last)) & ~Q(status=Reading.Status.REJECTED)
    return [
        (meter, list(meter.readings.filter(standing).reverse()[: LATEST_ROWS // 2]))
        for meter in meters.order_by("-installed_on")
    ]


def _invoices(contract: Contract, today: date) -> list[tuple[Any, Any]]:
    latest = with_payment_status(contract.invoices.all(), today)[:LATEST_ROWS]
    return [(invoice, PaymentStatus(invoice.payment_status).label) for invoice in latest]


def overview(contract: Contract, today: date) -> dict[str, Any]:
    prefetch_related_objects([contract], "billed_periods", *PREFETCH)
    day, through = contract.nearest_day(today), billed_through(contract)
    first_day = plausible(contract.start or today)
    advances = _or_problem(lambda: advance_outlook(contract, today) if contract.start else None)
    return {
        "contract": contract,
        "currency": contract.utility.currency,
        "state": contract.state_on(today),
        "steps": [
            (name, step.title, step.is_next)
            for name, step in STEPS.items()
            if step.applies_to(contract) and not contract.customer.erased_on
        ],
        "is_expired": Contract.objects.filter(pk=contract.pk).term_expired(today).exists(),
        "hold": Hold.objects.filter(contract=contract).first(),
        "capacity_kw": contract.capacity_on(day),
        "coming_changes": contract.capacity_changes.filter(valid_from__gt=day),
        "sealings": contract.sealings.exclude(last_day__lt=day),
        "billed_through": through if through and through >= first_day else None,
        "is_due": any(due_periods(contract, today))
        or bool(outdated_settlements(contract.utility, [contract.pk], today)),
        "prices": _or_problem(lambda: prices_on(contract, day)),
        "meters": _meters(contract),
        "invoices": _invoices(contract, today),
        "advances": advances,
        "rhythm": advances.get("result") and Rhythm(advances["result"].months).label,
        "ledger": flex_ledger(contract, today=today) if contract.start else None,
        "assessments": recent_assessments(contract, today=today),
        "projections": heading_for_surcharge(contract, today=today),
        "events": contract.events.select_related("by").prefetch_related("invoices").reverse(),
    }
