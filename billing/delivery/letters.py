"""What goes into one envelope or email: an invoice, or several that a package above combines."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from django.db.models import Q
from django.template.loader import render_to_string
from django.utils import translation

from billing.delivery.closed_advances import closed_context, is_closed
from billing.delivery.content import cover_context
from billing.delivery.pdfs import filename_of, invoice_pdf, render_closed_advance
from billing.invoices.models import Invoice
from contracts.documents.models import Document
from contracts.documents.storage import store_pdf


class Letter(Protocol):
    @property
    def invoice_ids(self) -> Sequence[int]:
        """Return the invoices that count as sent with it."""

    def prepare(self) -> bytes:
        """Return the PDF. This is the slow part, so the books are not locked."""

    def store(self) -> Document:
        """Return the prepared PDF as it is kept. It is called under the lock, and may refuse."""

    def wording(self) -> tuple[str, str]:
        """Return the subject and text of the email that carries it."""


class Combiner(Protocol):
    def combine(self, invoice_ids: Sequence[int]) -> list[Letter]:
        """Return the letters that hold several invoices, at least one of them among these."""

    def sent_with(self, invoice_ids: Sequence[int]) -> list[int]:
        """Return the invoices of the earlier combined letters that hold one of these."""

    def is_enclosed(self, invoice_path: str) -> Q:
        """Return the condition that an invoice follows another one in the same letter."""


_combiner: Combiner | None = None


def set_combiner(combiner: Combiner) -> None:
    global _combiner
    _combiner = combiner


@dataclass
class SingleLetter:
    invoice_id: int
    _document: Document = field(init=False)
    _closed_copy: bytes = field(init=False, default=b"")

    @property
    def invoice_ids(self) -> Sequence[int]:
        return [self.invoice_id]

    def prepare(self) -> bytes:
        invoice = Invoice.objects.get(pk=self.invoice_id)
        self._document = invoice_pdf(invoice)
        if is_closed(invoice):
            self._closed_copy = render_closed_advance(invoice)
        return self._closed_copy or self._document.read()

    def store(self) -> Document:
        if not self._closed_copy:
            return self._document
        invoice = Invoice.objects.get(pk=self.invoice_id)
        # No row refers to the copy, so an erasure finds it by the customer's number at the end.
        name = f"{filename_of(invoice).removesuffix('.pdf')}-{invoice.customer.number}.pdf"
        return store_pdf(invoice.utility, self._closed_copy, filename=name)

    def wording(self) -> tuple[str, str]:
        invoice = Invoice.objects.get(pk=self.invoice_id)
        with translation.override(invoice.locale):
            context = cover_context(invoice) | (closed_context() if is_closed(invoice) else {})
            text = render_to_string("delivery/invoice_mail.txt", context)
        return f"{context['title']} – {invoice.sender.name}", text


def letters_for(invoice_ids: Sequence[int]) -> list[Letter]:
    """Return the letters that deliver these invoices, in their order."""
    combined = _combiner.combine(invoice_ids) if _combiner else []
    letter_of = {pk: letter for letter in combined for pk in letter.invoice_ids}
    letters = (letter_of.get(pk) or SingleLetter(pk) for pk in invoice_ids)
    return list({letter.invoice_ids[0]: letter for letter in letters}.values())


def with_companions(invoice_ids: Sequence[int]) -> list[int]:
    """Return these invoices, and those that share a letter with one of them."""
    return sorted({*invoice_ids, *(_combiner.sent_with(invoice_ids) if _combiner else ())})


def is_enclosed(invoice_path: str) -> Q:
    """Return the condition that the invoice at that lookup path is no letter of its own."""
    return _combiner.is_enclosed(invoice_path) if _combiner else Q(pk=None)
