"""What a combined invoice and its email say, in the active language."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _
from djmoney.money import Money

from billing.combined.models import CombinedInvoice, CombinedItem
from billing.delivery.closed_advances import closed_context, is_closed
from billing.delivery.codes import room_for_code
from billing.delivery.content import invoice_context, title_of
from billing.delivery.payment_parts import PaymentPart
from billing.delivery.pdfs import STYLESHEETS
from billing.invoices.models import Invoice
from billing.payments.balances import PaymentStatus
from billing.payments.posting import PaymentRequest, payment_requests
from contracts.core.formats import format_day, format_money
from contracts.documents.rendering import html_to_pdf, merge_pdfs
from contracts.pricing.rounding import ZERO


@dataclass(frozen=True)
class Row:
    item: CombinedItem
    title: str
    note: str


def _note(item: CombinedItem, request: PaymentRequest) -> str:
    """Return why the amount to pay is not the invoice's total."""
    invoice = item.invoice
    if invoice.cancels:
        return _("Cancels invoice %(number)s.") % {"number": invoice.cancels.number}
    if not item.amount and is_closed(invoice):
        return f"{PaymentStatus.CLOSED.label}."
    if request.mandate and request.amount and invoice.due_on:
        message = _("We collect %(amount)s by direct debit on %(day)s.")
        amount = format_money(request.amount, invoice.currency)
        return message % {"amount": amount, "day": format_day(invoice.due_on)}
    if invoice.total.amount < 0 and not item.amount:
        return _("In your favour. It is set against open and future invoices.")
    settled = max(invoice.total.amount, ZERO) + request.brought_forward - item.amount.amount
    parts = (
        (_("%(amount)s are settled already, by credit or payment."), settled),
        (_("%(amount)s are brought forward from earlier."), request.brought_forward),
    )
    return " ".join(
        message % {"amount": format_money(amount, invoice.currency)}
        for message, amount in parts
        if amount > 0
    )


def _terms(combined: CombinedInvoice) -> str:
    if not combined.due_on:
        return _("There is nothing to transfer.")
    values = {"amount": format_money(combined.total), "day": format_day(combined.due_on)}
    return _("Please pay %(amount)s by %(day)s.") % values


def payment_part_for(combined: CombinedInvoice, latest: Invoice, amount: Money) -> PaymentPart:
    """Return a payment part with the cover's reference, between the parties of its last invoice."""
    return PaymentPart(
        creditor=latest.sender,
        debtor=latest.recipient,
        amount=amount,
        reference=combined.reference,
        message=combined.title,
    )


def _context(combined: CombinedInvoice, items: Sequence[CombinedItem]) -> dict[str, object]:
    latest, requests = items[-1].invoice, payment_requests([item.invoice for item in items])
    return {
        "combined": combined,
        "title": combined.title,
        "sender": latest.sender,
        "recipient": latest.recipient,
        "rows": [
            Row(item, title_of(item.invoice), _note(item, requests[item.invoice.pk]))
            for item in items
        ],
        "terms": _terms(combined),
    }


def cover_html(combined: CombinedInvoice, items: Sequence[CombinedItem]) -> str:
    latest = items[-1].invoice
    rooms = (room_for_code(item.invoice) for item in items)
    with translation.override(latest.locale):
        part = payment_part_for(combined, latest, combined.total) if combined.total else None
        own = {"payment_part": part, "room_for_code": next(filter(None, rooms), None)}
        return render_to_string("combined/cover.html", _context(combined, items) | own)


def enclosure_html(combined: CombinedInvoice, invoice: Invoice) -> str:
    """Return the invoice as it goes behind the cover, which has the payment part and the code."""
    with translation.override(invoice.locale):
        context = invoice_context(invoice)
        if is_closed(invoice):
            context |= closed_context()
        elif context["payment_part"]:
            terms = _(
                "Please do not pay this invoice separately. "
                "It is part of combined invoice %(number)s."
            )
            context["terms"] = terms % {"number": combined.number}
        context.update(payment_part=None, room_for_code=None)
        return render_to_string("delivery/invoice.html", context)


def render_combined(combined: CombinedInvoice, items: Sequence[CombinedItem]) -> bytes:
    """Return one PDF: the cover, and behind it each invoice."""
    pages = [cover_html(combined, items), *(enclosure_html(combined, i.invoice) for i in items)]
    return merge_pdfs(html_to_pdf(html, STYLESHEETS) for html in pages)


def mail_wording(combined: CombinedInvoice, items: Sequence[CombinedItem]) -> tuple[str, str]:
    latest = items[-1].invoice
    with translation.override(latest.locale):
        text = render_to_string("combined/mail.txt", _context(combined, items))
        return f"{combined.title} – {latest.sender.name}", text
