"""Numbering and freezing drafts."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice, NumberSeries
from billing.invoices.references import payment_reference
from contracts.core.errors import Refusal
from contracts.networks.locks import lock_books
from contracts.supply.models import BilledPeriod

_SET_AT_ISSUE = [
    "status",
    "series",
    "sequence",
    "number",
    "reference",
    "issued_on",
    "due_on",
    "issued_by",
]


class StaleDraft(Refusal):
    """The draft is no longer what was reviewed."""


def _number(drafts: Sequence[Invoice], name: str) -> None:
    if not drafts:
        return
    series, _created = NumberSeries.objects.get_or_create(utility=drafts[0].utility, name=name)
    for draft in drafts:
        series.last += 1
        draft.series, draft.sequence, draft.number = name, series.last, f"{name}-{series.last:05d}"
    series.save(update_fields=["last"])


@transaction.atomic
def issue(drafts: Sequence[Invoice], *, on: date, by: Any = None) -> list[Invoice]:
    """Number and freeze one utility's drafts, in the order given.

    Settlements come here through `billing.runs.settling`, which first checks their inputs.
    """
    if not drafts:
        return []
    utility = drafts[0].utility
    lock_books(utility)
    waiting = Invoice.objects.drafts().filter(utility=utility, pk__in=[d.pk for d in drafts])
    if waiting.count() != len(drafts):
        raise StaleDraft(_("A draft has been issued or discarded in the meantime."))
    _number([draft for draft in drafts if not draft.cancels_id], str(on.year))
    _number([draft for draft in drafts if draft.cancels_id], f"G{on.year}")
    for draft in drafts:
        draft.status, draft.issued_on, draft.issued_by = Invoice.Status.ISSUED, on, by
        if draft.sequence and not draft.cancels_id:
            draft.due_on = on + timedelta(days=utility.payment_days)
            qr_iban = bool(draft.sender_copy.get("qr_iban"))
            draft.reference = payment_reference(
                utility.pk, on.year, draft.sequence, qr_iban=qr_iban
            )
    Invoice.objects.bulk_update(drafts, _SET_AT_ISSUE, batch_size=100)
    BilledPeriod.objects.bulk_create(
        BilledPeriod(
            contract_id=draft.contract_id,
            first_day=draft.period_start,
            last_day=draft.period_end,
            invoice_number=draft.number,
        )
        for draft in drafts
        if draft.kind == Invoice.Kind.SETTLEMENT and draft.contract_id
    )
    return list(drafts)
