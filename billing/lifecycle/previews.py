"""Showing what a step will do by doing it and rolling back, so the two cannot differ."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from hashlib import sha256
from uuid import UUID

from django.db import transaction

from billing.invoices.models import Invoice
from billing.lifecycle.models import Event
from billing.lifecycle.notes import WARNINGS
from contracts.documents.parties import Recipient
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.pricing.periods import Period
from contracts.pricing.totals import Bill
from contracts.tariffs.line_texts import LineText, describe

Step = Callable[[], Event]


@dataclass(frozen=True)
class InvoicePreview:
    title: str
    recipient: Recipient
    period: Period
    note: str
    bill: Bill
    lines: list[tuple[LineText, Decimal]]


@dataclass(frozen=True)
class Preview:
    # Each with whether it is a warning.
    sentences: list[tuple[str, bool]]
    invoices: list[InvoicePreview]

    @property
    def fingerprint(self) -> str:
        return sha256(repr(self).encode()).hexdigest()


def invoice_preview(invoice: Invoice) -> InvoicePreview:
    bill = invoice.as_bill()
    lines = [(describe(line, invoice.currency), line.amount) for line in bill.lines]
    title = invoice.get_kind_display()
    return InvoicePreview(title, invoice.recipient, invoice.period, invoice.note, bill, lines)


def _preview_of(event: Event) -> Preview:
    invoices = event.invoices.order_by("pk")
    warns = (note["key"] in WARNINGS for note in event.notes)
    sentences = list(zip(event.sentences, warns, strict=True))
    return Preview(sentences, [invoice_preview(invoice) for invoice in invoices])


@transaction.atomic
def rehearse(step: Step) -> Preview:
    """Nothing is kept, and no invoice number is used."""
    preview = _preview_of(step())
    transaction.set_rollback(True)
    return preview


@transaction.atomic
def confirm(utility: Utility, step: Step, *, seen: str, token: UUID) -> Event | None:
    """Do the step, once for each token. None if it is no longer the preview that was `seen`."""
    lock_books(utility)
    if done := Event.objects.filter(token=token, contract__utility=utility).first():
        return done
    event = step()
    if _preview_of(event).fingerprint != seen:
        transaction.set_rollback(True)
        return None
    event.token = token
    event.save(update_fields=["token"])
    return event
