"""The billing run: draft what is due, then issue what was reviewed."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.invoices.drafting import save_drafts
from billing.invoices.issuing import StaleDraft, issue
from billing.invoices.models import Invoice
from billing.runs.models import Hold
from billing.runs.settlements import calculate_due
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.supply.models import Contract

# Each batch is one transaction, so a run that dies loses one batch and no more.
BATCH_SIZE = 500
_REVIEWED = ("inputs_copy", "sender_copy", "recipient_copy", "supply_copy", "locale", "total")


@dataclass
class RunResult:
    drafted: int = 0
    issued: int = 0
    held: int = 0


def _same(stored: Invoice, fresh: Invoice) -> bool:
    return all(getattr(stored, name) == getattr(fresh, name) for name in _REVIEWED)


def _stored_drafts(contract_ids: Sequence[int]) -> dict[int | None, list[Invoice]]:
    drafts = Invoice.objects.drafts().filter(
        kind=Invoice.Kind.SETTLEMENT, contract__in=contract_ids
    )
    by_contract = defaultdict(list)
    for draft in drafts.order_by("period_start"):
        by_contract[draft.contract_id].append(draft)
    return by_contract


def _draft_batch(
    utility: Utility, contract_ids: Sequence[int], through: date, result: RunResult
) -> list[Invoice]:
    """Bring the contracts' drafts up to date, and return them in the order of issue."""
    stored = _stored_drafts(contract_ids)
    current, new, outdated, holds = [], [], [], []
    for outcome in calculate_due(utility, contract_ids, through):
        existing = {draft.period_start: draft for draft in stored[outcome.contract.pk]}
        for draft in outcome.drafts:
            old = existing.pop(draft.invoice.period_start, None)
            if old and _same(old, draft.invoice):
                current.append(old)
                continue
            outdated += [old.pk] if old else []
            current.append(draft.invoice)
            new.append(draft)
        outdated += [draft.pk for draft in existing.values() if draft.period_end <= through]
        holds += [outcome.hold] if outcome.hold else []
    Invoice.objects.filter(pk__in=outdated).delete()
    Hold.objects.filter(contract__in=contract_ids).delete()
    result.held += len(Hold.objects.bulk_create(holds))
    result.drafted += len(save_drafts(new))
    return current


def _batches(contracts: QuerySet[Contract]) -> Iterator[list[int]]:
    ids, after = contracts.order_by("pk").values_list("pk", flat=True), 0
    while batch := list(ids.filter(pk__gt=after)[:BATCH_SIZE]):
        yield batch
        after = batch[-1]


def run_billing(
    utility: Utility,
    *,
    through: date,
    contracts: QuerySet[Contract] | None = None,
    issue_on: date | None = None,
    by: Any = None,
    progress: Callable[[int], None] | None = None,
) -> RunResult:
    """Draft each period that has ended by `through`, and with `issue_on` issue it too.

    A draft that is still right stays, a stale one is replaced. A contract that cannot be
    billed is held with its reason.
    """
    chosen = Contract.objects.all() if contracts is None else contracts
    result = RunResult()
    for batch in _batches(chosen.filter(utility=utility, start__lte=through)):
        with transaction.atomic():
            lock_books(utility)
            drafts = _draft_batch(utility, batch, through, result)
            if issue_on:
                result.issued += len(issue(drafts, on=issue_on, by=by))
        if progress:
            progress(len(batch))
    return result


def stale_drafts(drafts: Sequence[Invoice]) -> list[Invoice]:
    """Those of one utility's settlements that would come out differently now."""
    if not drafts:
        return []
    utility = Utility.objects.get(pk=drafts[0].utility_id)
    contract_ids = list({draft.contract_id for draft in drafts if draft.contract_id})
    fresh = {
        (draft.invoice.contract_id, draft.invoice.period): draft.invoice
        for outcome in calculate_due(utility, contract_ids, max(d.period_end for d in drafts))
        for draft in outcome.drafts
    }
    return [
        draft
        for draft in drafts
        if not (now := fresh.get((draft.contract_id, draft.period))) or not _same(draft, now)
    ]


@transaction.atomic
def issue_reviewed(drafts: Sequence[Invoice], *, on: date, by: Any = None) -> list[Invoice]:
    """Issue the settlements as reviewed. Raises StaleDraft if an input changed since."""
    if not drafts:
        return []
    lock_books(drafts[0].utility)
    if stale := stale_drafts(drafts):
        message = _("The draft for contract %(contract)s is out of date. Draft it again.")
        raise StaleDraft(message % {"contract": stale[0].contract})
    chosen = {draft.pk for draft in drafts}
    # A later period builds on the Flex credit that the earlier one leaves.
    for waiting in _stored_drafts([d.contract_id for d in drafts if d.contract_id]).values():
        picked = [draft.pk in chosen for draft in waiting]
        if picked != sorted(picked, reverse=True):
            message = _("Issue the earlier draft for contract %(contract)s first.")
            raise StaleDraft(message % {"contract": waiting[0].contract})
    return issue(sorted(drafts, key=lambda d: (d.contract_id, d.period_start)), on=on, by=by)
