"""Billing a settlement anew after real readings have replaced the register of its handover.

Within a contract, the next period evens out an estimate. Where a contract or a meter begins or
ends, nothing does, so the settlement is cancelled and billed again. The difference then has the
prices, bands, VAT and Flex rebate of the days on which the heat was used.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from datetime import date

from django.contrib.auth.models import AbstractBaseUser, AnonymousUser
from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _

from billing.invoices.credit_notes import dependant_to_replace
from billing.invoices.drafting import save_drafts
from billing.invoices.models import Invoice
from billing.invoices.numbering import StaleDraft
from billing.runs.cancelling import cancel
from billing.runs.issuing import issue, issue_current
from billing.runs.models import Hold
from billing.runs.review import obstacles
from billing.runs.settlements import Outcome, calculate_due
from contracts.core.errors import Refusal
from contracts.metering.billed import outdated_invoice_numbers
from contracts.metering.models import AT_HANDOVER, BilledRegister
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.supply.models import BilledPeriod

Actor = AbstractBaseUser | AnonymousUser | None


def outdated_settlements(
    utility: Utility, contract_ids: Collection[int], through: date
) -> dict[int, list[Invoice]]:
    """Return the settlements that a run bills anew, by contract, in the order of supply."""
    numbers = outdated_invoice_numbers(contract_ids).to_correct
    invoices = utility.invoices.standing().filter(
        number__in=numbers, period_end__lte=through, customer__erased_on=None
    )
    return _by_contract(invoices.order_by("period_start"))


def awaiting_replacement(utility: Utility) -> QuerySet[Invoice]:
    """Return the settlements that the next billing run replaces."""
    registers = BilledRegister.objects.filter(AT_HANDOVER, meter__utility=utility)
    contract_ids = set(registers.values_list("period__contract", flat=True))
    numbers = outdated_invoice_numbers(contract_ids).to_correct
    return utility.invoices.standing().filter(number__in=numbers, customer__erased_on=None)


def _by_contract(invoices: Iterable[Invoice]) -> dict[int, list[Invoice]]:
    grouped = defaultdict(list)
    for invoice in invoices:
        grouped[invoice.contract_id or 0].append(invoice)
    return dict(grouped)


def _cancel_with_dependants(invoice: Invoice, on: date, by: Actor) -> list[Invoice]:
    cancelled = []
    while later := dependant_to_replace(invoice):
        if later.number in outdated_invoice_numbers([later.contract_id or 0]).kept:
            message = _("Invoice %(later)s builds on invoice %(invoice)s. Cancel %(later)s first.")
            raise Refusal(message % {"later": later, "invoice": invoice})
        cancelled += _cancel_with_dependants(later, on, by)
    with translation.override(invoice.customer.locale):
        reason = _("A real reading has replaced an estimate. A new settlement follows.")
    cancel(invoice, on=on, reason=reason, by=by)
    return [*cancelled, invoice]


def _withdraw(outdated: Sequence[Invoice], on: date, by: Actor) -> list[Invoice]:
    """Cancel the settlements and those that build on them, and return them all."""
    return [
        cancelled
        for invoice in reversed(outdated)
        for cancelled in _cancel_with_dependants(invoice, on, by)
    ]


def _calculate_anew(cancelled: Sequence[Invoice], through: date) -> Outcome:
    """Calculate what one contract has due. Refuse unless that covers all the cancelled days."""
    first = cancelled[0]
    last_day = max(invoice.period_end for invoice in cancelled)
    [outcome] = calculate_due(first.utility, [first.contract_id or 0], max(through, last_day))
    if (hold := outcome.hold) and (hold.period_start or last_day) <= last_day:
        raise Refusal(hold.reason)
    for new in (draft.invoice for draft in outcome.drafts):
        for old in (old for old in cancelled if old.period.overlap(new.period)):
            with translation.override(new.locale):
                message = _("This settlement replaces invoice %(invoice)s.")
            new.note = message % {"invoice": old}
    return outcome


def _bill_anew(
    cancelled: Sequence[Invoice], on: date, by: Actor, *, through: date = date.min
) -> list[Invoice]:
    """Issue settlements for the cancelled days, and the first contract's up to `through`.

    Waiting drafts are made again, since a Flex account lists its invoices as they were stored.
    """
    issued: list[Invoice] = []
    in_order = sorted(cancelled, key=lambda invoice: invoice.period_start)
    for contract_id, invoices in _by_contract(in_order).items():
        drafts = _calculate_anew(invoices, date.min if issued else through).drafts
        Invoice.objects.drafts().settlements().filter(contract=contract_id).delete()
        issued += issue_current(save_drafts(drafts), on=on, by=by)
    return issued


def _hold(invoice: Invoice, refusal: Refusal) -> Hold:
    message = _("A real reading has outdated invoice %(invoice)s, but it cannot be billed anew.")
    return Hold(
        contract_id=invoice.contract_id or 0,
        period_start=invoice.period_start,
        period_end=invoice.period_end,
        cause=Hold.Cause.OTHER,
        reason=f"{message % {'invoice': invoice}} {refusal}",
    )


def correct_outdated(
    utility: Utility, contract_ids: Collection[int], through: date, *, on: date, by: Actor
) -> tuple[int, list[Hold]]:
    """Cancel outdated settlements and issue them anew. Return how many, and unsaved holds."""
    count, holds = 0, []
    for contract_id in outdated_settlements(utility, contract_ids, through):
        # The correction of its predecessor may have included it.
        if outdated := outdated_settlements(utility, [contract_id], through).get(contract_id):
            try:
                with transaction.atomic():
                    count += len(_bill_anew(_withdraw(outdated, on, by), on, by))
            except Refusal as refusal:
                holds.append(_hold(outdated[0], refusal))
    return count, holds


def draft_corrections(
    utility: Utility, contract_ids: Collection[int], through: date
) -> tuple[dict[int, Outcome], list[Hold]]:
    """Calculate each contract with an outdated settlement as if that were cancelled.

    Nothing is kept: the settlement stays active until its draft is issued.
    """
    outcomes, holds = {}, []
    for contract_id, outdated in outdated_settlements(utility, contract_ids, through).items():
        try:
            with transaction.atomic():
                cancelled = _by_contract(_withdraw(outdated, utility.today(), None))
                outcomes[contract_id] = _calculate_anew(cancelled[contract_id], through)
                transaction.set_rollback(True)
        except Refusal as refusal:
            holds.append(_hold(outdated[0], refusal))
    return outcomes, holds


def _replacing(drafts: QuerySet[Invoice]) -> QuerySet[Invoice]:
    """Return the drafts for days that are still billed."""
    billed = BilledPeriod.objects.filter(
        contract=OuterRef("contract"),
        first_day__lte=OuterRef("period_end"),
        last_day__gte=OuterRef("period_start"),
    )
    return drafts.filter(Exists(billed), status=Invoice.Status.DRAFT, kind=Invoice.Kind.SETTLEMENT)


def _contracts_with_corrections(drafts: QuerySet[Invoice]) -> set[int]:
    return set(_replacing(drafts).values_list("contract", flat=True))


def replacing_ids(drafts: Sequence[Invoice]) -> set[int]:
    """Return the ids of the drafts that cancel a settlement when they are issued."""
    stored = Invoice.objects.filter(pk__in=[draft.pk for draft in drafts])
    return set(_replacing(stored).values_list("pk", flat=True))


def without_corrections(drafts: Sequence[Invoice]) -> list[Invoice]:
    """Leave out the contracts whose drafts can be checked only once an invoice is cancelled."""
    contracts = _contracts_with_corrections(Invoice.objects.filter(pk__in=[d.pk for d in drafts]))
    return [draft for draft in drafts if draft.contract_id not in contracts]


@transaction.atomic
def _issue_correction(drafts: Sequence[Invoice], on: date, by: Actor) -> list[Invoice]:
    """Issue what one contract's drafts show in place of its outdated settlements, all or none."""
    utility, contract_id = drafts[0].utility, drafts[0].contract_id or 0
    through = max(draft.period_end for draft in drafts)
    outdated = outdated_settlements(utility, [contract_id], through).get(contract_id)
    if not outdated:
        message = _("The draft for contract %(contract)s is out of date. Draft it again.")
        raise StaleDraft(message % {"contract": drafts[0].contract})
    cancelled = _withdraw(outdated, on, by)
    if found := obstacles(drafts):
        raise StaleDraft(next(iter(found.values())).reason)
    return _bill_anew(cancelled, on, by, through=through)


def issue_draft_corrections(drafts: QuerySet[Invoice], *, on: date, by: Actor) -> int:
    """Issue those drafts that replace a settlement, and count them. A stale one stays a draft."""
    count, contracts = 0, _contracts_with_corrections(drafts)
    in_order = drafts.filter(contract__in=contracts).order_by("period_start")
    for contract_id in _by_contract(in_order):
        # The correction of its predecessor may have replaced these drafts.
        if own := list(in_order.filter(contract=contract_id)):
            with suppress(Refusal):
                count += len(_issue_correction(own, on, by))
    return count


@transaction.atomic
def issue_draft(draft: Invoice, *, on: date, by: Actor = None) -> Invoice:
    """Issue a draft of any kind, cancel the settlement that it replaces, and return the invoice."""
    lock_books(draft.utility)
    if without_corrections([draft]):
        return issue([draft], on=on, by=by)[0]
    issued = _issue_correction([draft], on, by)
    return next(invoice for invoice in issued if invoice.period == draft.period)
