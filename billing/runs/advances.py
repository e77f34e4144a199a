"""Invoicing the advances that are due."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoices.drafting import Draft, build_draft, save_drafts
from billing.invoices.models import Invoice
from billing.invoices.requirements import check_requirements
from billing.runs.advance_terms import awaiting_advance
from billing.runs.batches import Progress, id_batches, isolating_faults
from billing.runs.instalments import catch_up_from, coming_instalments, instalments_for
from billing.runs.issuing import issue_current
from billing.runs.loading import Situation, load_contracts, load_situation, load_situations
from billing.runs.models import AdvancedPeriod
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.advances import Instalment, advance_bill
from contracts.pricing.periods import Period
from contracts.supply.billed import refuse_if_billed
from contracts.tariffs.terms import pricing_refusals


def _draft(situation: Situation, instalment: Instalment) -> Draft:
    contract = situation.contract
    with pricing_refusals(contract.tariff):
        bill = advance_bill(instalment, situation.terms.vat_rates)
    draft = build_draft(
        Invoice.Kind.ADVANCE,
        bill,
        customer=contract.customer,
        period=instalment.period,
        contract=contract,
    )
    check_requirements(draft.invoice)
    return draft


def due_drafts(situation: Situation, today: date) -> list[Draft]:
    """An advance falls due on its first day. Raises a `Refusal` if it has no amount."""
    if situation.advance_terms is None:
        return []
    days = Period(catch_up_from(situation, situation.advance_terms, today), today)
    return [_draft(situation, instalment) for instalment in coming_instalments(situation, days)]


def _issue(drafts: Sequence[Draft], on: date, by: Any = None) -> list[Invoice]:
    invoices = save_drafts(drafts)
    AdvancedPeriod.objects.bulk_create(
        AdvancedPeriod(
            contract_id=invoice.contract_id,
            invoice=invoice,
            first_day=invoice.period_start,
            last_day=invoice.period_end,
        )
        for invoice in invoices
        if invoice.contract_id
    )
    return issue_current(invoices, on=on, by=by)


def _issue_batch(utility: Utility, today: date, by: Any, contract_ids: Sequence[int]) -> int:
    drafts = []
    for situation in load_situations(utility, load_contracts(utility, contract_ids), since=today):
        try:
            drafts += due_drafts(situation, today)
        except Refusal:
            # It stays in `awaiting_advance`, which staff see with the reason.
            continue
    return len(_issue(drafts, today, by))


def issue_due_advances(
    utility: Utility, today: date, *, by: Any = None, progress: Progress | None = None
) -> int:
    """Invoice each advance whose first day has come, and count them."""
    work = partial(_issue_batch, utility, today, by)
    return sum(
        issued
        for batch in id_batches(awaiting_advance(utility, today), progress)
        for issued in isolating_faults(utility, batch, work, failed=lambda _contract: 0)
    )


@transaction.atomic
def advance_again(cancelled: Invoice, *, on: date, by: Any = None) -> list[Invoice]:
    """Invoice a cancelled advance's days anew, at the amount that applies now."""
    lock_books(cancelled.utility)
    days = AdvancedPeriod.objects.filter(invoice=cancelled, invoice__credit_note__isnull=False)
    if cancelled.contract is None or not days.exists():
        raise Refusal(_("These days already have an advance."))
    refuse_if_billed(cancelled.period_start, cancelled.period_end, contract=cancelled.contract)
    situation = load_situation(cancelled.contract, since=cancelled.period_start)
    terms = situation.advance_terms
    planned = list(instalments_for(situation, terms, cancelled.period)) if terms else []
    if not planned:
        raise Refusal(_("The contract pays no advance for these days."))
    others = AdvancedPeriod.objects.filter(contract=cancelled.contract).exclude(invoice=cancelled)
    if others.filter(first_day__range=(cancelled.period_start, planned[-1].period.end)).exists():
        raise Refusal(_("These days already have an advance."))
    days.delete()
    return _issue([_draft(situation, instalment) for instalment in planned], on, by)
