"""A secret code, such as the portal's, joins an invoice only on its way to the customer.

Staff can open the stored PDF and the stored print file, so these only leave room for it.
"""

from collections.abc import Sequence
from typing import Protocol

from django.contrib.auth.base_user import AbstractBaseUser
from django.db.models import QuerySet
from django.template.loader import render_to_string

from billing.delivery.inserts import Insert
from billing.delivery.models import Dispatch
from billing.invoices.models import Invoice
from contracts.documents.models import Document, Mail
from contracts.documents.rendering import html_to_pdf
from contracts.documents.stamping import MarkedPdf

STYLESHEETS = ["delivery/invoice.css", "delivery/codes.css"]


class CodeSource(Protocol):
    def heading(self, invoice: Invoice) -> str:
        """Return the stored line above the code, or nothing if the invoice needs no room."""

    def codes(
        self, dispatches: Sequence[Dispatch], *, shown_to: AbstractBaseUser | None
    ) -> dict[Dispatch, Insert]:
        """Return code and text for those that get one. A code given earlier must stay valid."""


_source: CodeSource | None = None


def set_code_source(source: CodeSource) -> None:
    global _source
    _source = source


def _place(invoice_id: int) -> str:
    return f"code-of-{invoice_id}"


def room_for_code(invoice: Invoice) -> dict[str, str] | None:
    """Return what the invoice's template needs to leave room, if a code is to follow."""
    heading = _source.heading(invoice) if _source else ""
    return {"heading": heading, "place": _place(invoice.pk)} if heading else None


def _with_codes(
    content: bytes, dispatches: QuerySet[Dispatch], shown_to: AbstractBaseUser | None
) -> bytes:
    letters = list(dispatches.select_related("utility", "invoice__customer").order_by("pk"))
    if not (_source and letters):
        return content
    pdf = MarkedPdf(content)
    with_room = [letter for letter in letters if pdf.has_place(_place(letter.invoice_id))]
    codes = _source.codes(with_room, shown_to=shown_to) if with_room else {}
    if not codes:
        return content
    html = render_to_string("delivery/codes.html", {"codes": codes.items()})
    places = [_place(letter.invoice_id) for letter in codes]
    return pdf.stamped(places, html_to_pdf(html, STYLESHEETS))


def add_code_to_mail(mail: Mail, document: Document, content: bytes) -> bytes:
    """Return the attachment with its code, if the mail delivers invoices."""
    dispatches = Dispatch.objects.filter(mail=mail)
    return _with_codes(content, dispatches, shown_to=None)


def printable(print_file: Document, *, by: AbstractBaseUser) -> bytes:
    """Return the print file with its codes. The caller has checked that `by` may send."""
    return _with_codes(print_file.read(), print_file.dispatches.all(), shown_to=by)
