"""Numbering and freezing drafts. Callers go through `billing.runs.issuing`."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from django.db import connection, transaction
from django.utils.translation import gettext as _

from billing.invoices.models import Invoice, NumberSeries
from billing.invoices.references import payment_reference
from contracts.core.bulk import insert
from contracts.core.errors import Refusal
from contracts.metering.billed import keep_billed_registers
from contracts.networks.closed_days import first_open_day
from contracts.networks.locks import lock_books
from contracts.supply.models import BilledPeriod

# `bulk_update` spends longer on building its CASE expressions than the run on everything else.
_FREEZE = """
    WITH given (id, sequence, number, reference) AS (VALUES {rows})
    UPDATE invoices_invoice
    SET sequence = given.sequence, number = given.number, reference = given.reference,
        status = 'issued', series = %s, issued_on = %s, due_on = %s, issued_by_id = %s
    FROM given WHERE invoices_invoice.id = given.id
    RETURNING 1"""
_ROWS_A_STATEMENT = 1000


class StaleDraft(Refusal):
    """The draft is no longer what was reviewed."""


def invoice_number(series: str, sequence: int) -> str:
    return f"{series}-{sequence:05d}"


def _take_numbers(drafts: Sequence[Invoice], name: str, on: date, by: Any) -> None:
    utility = drafts[0].utility
    series, _created = NumberSeries.objects.get_or_create(utility=utility, name=name)
    # Dates rise with the numbers. A date ahead of the calendar, from a rehearsal of the daily
    # job, does not drag the following invoices with it.
    if series.last_issued_on and on < series.last_issued_on <= utility.today():
        on = series.last_issued_on
    for draft in drafts:
        series.last += 1
        draft.status, draft.issued_on, draft.issued_by = Invoice.Status.ISSUED.value, on, by
        draft.series, draft.sequence = name, series.last
        draft.number = invoice_number(name, series.last)
        if not draft.is_credit:
            draft.due_on = on + timedelta(days=utility.payment_days)
            qr_iban = bool(draft.sender_copy.get("qr_iban"))
            draft.reference = payment_reference(utility.pk, on.year, series.last, qr_iban=qr_iban)
    series.last_issued_on = on
    series.save(update_fields=["last", "last_issued_on"])


def _freeze(numbered: Sequence[Invoice]) -> None:
    """For invoices of one series and day."""
    first, day = numbered[0], connection.ops.adapt_datefield_value
    shared = [first.series, day(first.issued_on), day(first.due_on), first.issued_by_id]
    with connection.cursor() as cursor:
        for start in range(0, len(numbered), _ROWS_A_STATEMENT):
            some = numbered[start : start + _ROWS_A_STATEMENT]
            own = [value for i in some for value in (i.pk, i.sequence, i.number, i.reference)]
            rows = ", ".join(["(%s, %s, %s, %s)"] * len(some))
            cursor.execute(_FREEZE.format(rows=rows), own + shared)
            if len(cursor.fetchall()) != len(some):
                raise StaleDraft(_("A draft has been issued or discarded in the meantime."))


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
    insert(BilledPeriod, (period for period, _usage in billed))
    keep_billed_registers(billed)


@transaction.atomic
def number_and_freeze(drafts: Sequence[Invoice], *, on: date, by: Any = None) -> None:
    """Issue one utility's drafts in the order given, and mark a settlement's days as billed.

    If the day is closed, they are issued on the first open day, in the series of its year.
    """
    lock_books(drafts[0].utility)
    on = max(on, first_open_day(drafts[0].utility))
    by_series = {
        str(on.year): [draft for draft in drafts if not draft.is_credit],
        f"G{on.year}": [draft for draft in drafts if draft.is_credit],
    }
    for name, of_series in by_series.items():
        if of_series:
            _take_numbers(of_series, name, on, by)
            _freeze(of_series)
    _mark_as_billed(drafts)
