"""Numbering and freezing drafts. Callers go through `billing.runs.issuing`."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.db import connection, transaction
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice, NumberSeries
from billing.invoices.references import payment_reference
from contracts.core.errors import Refusal
from contracts.metering.billed import keep_billed_registers
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.supply.models import BilledPeriod

# `bulk_update` spends longer on building its CASE expressions than the run on everything else.
_FREEZE = """
    UPDATE invoices_invoice
    SET status = %s, series = %s, sequence = %s, number = %s, reference = %s,
        issued_on = %s, due_on = %s, issued_by_id = %s
    WHERE id = %s"""


class StaleDraft(Refusal):
    """The draft is no longer what was reviewed."""


def invoice_number(series: str, sequence: int) -> str:
    return f"{series}-{sequence:05d}"


def _take_numbers(utility: Utility, drafts: Sequence[Invoice], name: str, on: date) -> None:
    if not drafts:
        return
    series, _created = NumberSeries.objects.get_or_create(utility=utility, name=name)
    # Dates rise with the numbers. A date ahead of the calendar, from a rehearsal of the daily
    # job, does not drag the following invoices with it.
    if series.last_issued_on and on < series.last_issued_on <= utility.today():
        on = series.last_issued_on
    for draft in drafts:
        series.last += 1
        draft.series, draft.sequence, draft.issued_on = name, series.last, on
        draft.number = invoice_number(name, series.last)
        if not draft.cancels_id:
            draft.due_on = on + timedelta(days=utility.payment_days)
            qr_iban = bool(draft.sender_copy.get("qr_iban"))
            draft.reference = payment_reference(utility.pk, on.year, series.last, qr_iban=qr_iban)
    series.last_issued_on = on
    series.save(update_fields=["last", "last_issued_on"])


def _freeze(drafts: Sequence[Invoice], by: Any) -> None:
    day, rows = connection.ops.adapt_datefield_value, []
    for draft in drafts:
        draft.status, draft.issued_by = Invoice.Status.ISSUED.value, by
        numbers = draft.series, draft.sequence, draft.number, draft.reference
        dates = day(draft.issued_on), day(draft.due_on)
        rows.append((draft.status, *numbers, *dates, draft.issued_by_id, draft.pk))
    with connection.cursor() as cursor:
        cursor.executemany(_FREEZE, rows)


def _mark_as_billed(invoices: Sequence[Invoice]) -> None:
    billed = [
        (
            BilledPeriod(
                contract_id=invoice.contract_id,
                first_day=invoice.period_start,
                last_day=invoice.period_end,
                invoice_number=invoice.number,
            ),
            (invoice.inputs_copy or {}).get("usage", []),
        )
        for invoice in invoices
        if invoice.kind == Invoice.Kind.SETTLEMENT and invoice.contract_id
    ]
    BilledPeriod.objects.bulk_create(period for period, _usage in billed)
    keep_billed_registers(billed)


@transaction.atomic
def number_and_freeze(drafts: Sequence[Invoice], *, on: date, by: Any = None) -> None:
    """Issue one utility's drafts in the order given, and mark a settlement's days as billed."""
    utility = drafts[0].utility
    lock_books(utility)
    waiting = Invoice.objects.drafts().filter(utility=utility, pk__in=[d.pk for d in drafts])
    if waiting.count() != len(drafts):
        raise StaleDraft(_("A draft has been issued or discarded in the meantime."))
    _take_numbers(utility, [d for d in drafts if not d.cancels_id], str(on.year), on)
    _take_numbers(utility, [d for d in drafts if d.cancels_id], f"G{on.year}", on)
    _freeze(drafts, by)
    _mark_as_billed(drafts)
