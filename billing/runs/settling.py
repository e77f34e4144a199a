"""The billing run: draft what is due, then issue what was reviewed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from itertools import chain
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.invoices.drafting import save_drafts
from billing.invoices.models import Invoice
from billing.runs.batches import Progress, id_batches, isolating_faults
from billing.runs.comparison import compare_with_last_year, mark_stale
from billing.runs.issuing import in_order_of_issue, issue_current
from billing.runs.models import Hold
from billing.runs.replacing_estimates import (
    correct_outdated,
    draft_corrections,
    issue_draft_corrections,
    replacing_ids,
)
from billing.runs.review import is_same, obstacles
from billing.runs.settlements import Outcome, calculate_due
from contracts.core.errors import Refusal
from contracts.networks.models import Utility
from contracts.supply.models import Contract


@dataclass
class RunResult:
    drafted: int = 0
    issued: int = 0
    held: int = 0

    def add(self, other: "RunResult") -> None:
        self.drafted += other.drafted
        self.issued += other.issued
        self.held += other.held


def _hold_after_fault(contract_id: int) -> RunResult:
    hold = {
        "period_start": None,
        "period_end": None,
        "cause": Hold.Cause.OTHER,
        "reason": _("An error occurred. The log has more."),
    }
    Hold.objects.update_or_create(contract_id=contract_id, defaults=hold)
    return RunResult(held=1)


def _run(
    utility: Utility,
    contracts: QuerySet[Contract],
    work: Callable[[Sequence[int]], RunResult],
    progress: Progress | None,
) -> RunResult:
    result = RunResult()
    for batch in id_batches(contracts.filter(utility=utility), progress):
        for part in isolating_faults(utility, batch, work, _hold_after_fault):
            result.add(part)
    return result


def _bill_batch(
    utility: Utility, through: date, issue_on: date | None, by: Any, contract_ids: Sequence[int]
) -> RunResult:
    corrections: dict[int, Outcome] = {}
    corrected = 0
    if issue_on:
        corrected, refused = correct_outdated(utility, contract_ids, through, on=issue_on, by=by)
    else:
        corrections, refused = draft_corrections(utility, contract_ids, through)
    others = [pk for pk in contract_ids if pk not in corrections]
    waiting = Invoice.objects.drafts().settlements().filter(contract__in=contract_ids).order_by()
    stored = {(draft.contract_id, draft.period_start): draft for draft in waiting}
    current, new, outdated = [], [], []
    holds = {hold.contract_id: hold for hold in refused}
    for outcome in chain(corrections.values(), calculate_due(utility, others, through)):
        for draft in outcome.drafts:
            old = stored.pop((outcome.contract.pk, draft.invoice.period_start), None)
            if old and is_same(old, draft.invoice):
                current.append(old)
                continue
            outdated += [old.pk] if old else []
            current.append(draft.invoice)
            new.append(draft)
        if outcome.hold:
            holds[outcome.contract.pk] = outcome.hold
    outdated += [draft.pk for draft in stored.values() if draft.period_end <= through]
    Invoice.objects.filter(pk__in=outdated).delete()
    Hold.objects.filter(contract__in=contract_ids).delete()
    Hold.objects.bulk_create(holds.values())
    save_drafts(new)
    if issue_on:
        issue_current(current, on=issue_on, by=by)
    else:
        compare_with_last_year(current, replacing_ids(current) if corrections else ())
    return RunResult(len(new) + corrected, len(current) + corrected if issue_on else 0, len(holds))


def run_billing(
    utility: Utility,
    *,
    through: date,
    contracts: QuerySet[Contract] | None = None,
    issue_on: date | None = None,
    by: Any = None,
    progress: Progress | None = None,
) -> RunResult:
    """Draft each period that has ended by `through`, and with `issue_on` issue it too.

    A draft that is still right stays, a stale one is replaced. A contract that cannot be
    billed is held with its reason. A settlement whose handover a real reading has outdated is
    billed anew.
    """
    chosen = Contract.objects.all() if contracts is None else contracts
    work = partial(_bill_batch, utility, through, issue_on, by)
    return _run(utility, chosen.filter(start__lte=through), work, progress)


def draft_contract(contract: Contract, *, through: date, since: date = date.min) -> list[Invoice]:
    """One contract's drafts from `since` on, oldest first. Raises a `Refusal` if it has none."""
    run_billing(
        contract.utility, through=through, contracts=Contract.objects.filter(pk=contract.pk)
    )
    drafts = Invoice.objects.drafts().settlements().filter(contract=contract, period_end__gte=since)
    if found := list(drafts.order_by("period_start")):
        return found
    hold = Hold.objects.filter(contract=contract).first()
    raise Refusal(hold.reason if hold else _("No period of this contract is due."))


def _issue_batch(
    drafts: QuerySet[Invoice], on: date, by: Any, contract_ids: Sequence[int]
) -> RunResult:
    chosen = drafts.filter(contract__in=contract_ids).order_by()
    corrected = issue_draft_corrections(chosen, on=on, by=by)
    waiting = list(chosen)
    left = obstacles(waiting)
    mark_stale([pk for pk, obstacle in left.items() if obstacle.is_stale])
    current = in_order_of_issue([draft for draft in waiting if draft.pk not in left])
    return RunResult(issued=corrected + len(issue_current(current, on=on, by=by)), held=len(left))


def issue_reviewed(
    utility: Utility,
    drafts: QuerySet[Invoice],
    *,
    on: date,
    by: Any = None,
    progress: Progress | None = None,
) -> RunResult:
    """Issue any number of drafted settlements. Those that are stale stay, and count as held."""
    waiting = drafts.filter(status=Invoice.Status.DRAFT, kind=Invoice.Kind.SETTLEMENT)
    contracts = Contract.objects.filter(pk__in=waiting.values("contract"))
    return _run(utility, contracts, partial(_issue_batch, waiting, on, by), progress)
