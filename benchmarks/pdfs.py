"""Invoice PDFs in one process, against qrbill's SVG and a fresh WeasyPrint set-up each time."""

from collections.abc import Callable, Iterable
from io import StringIO
from time import perf_counter

from django.contrib.staticfiles import finders
from django.template import engines
from django.utils import translation
from qrbill import QRBill
from weasyprint import CSS, HTML
from weasyprint.text.fonts import FontConfiguration

from billing.delivery.content import invoice_context
from billing.delivery.payment_parts import PaymentPart
from billing.delivery.pdfs import STYLESHEETS, render_invoice
from billing.invoices.models import Invoice
from billing.payments.posting import payment_request
from contracts.documents.parties import Party
from contracts.documents.pictures import data_uri
from contracts.documents.rendering import SHARED_STYLESHEETS

WITH_SVG = engines["django"].from_string(
    """{% extends "delivery/invoice.html" %}{% block payment_part %}
    <div class="qr-room"><img class="qr-bill" src="{{ svg }}"></div>{% endblock %}"""
)


def _address(party: Party) -> dict[str, str]:
    names = {"house_num": party.house_number, "pcode": party.postal_code, "city": party.town}
    return {"name": party.name, "street": party.street, "country": party.country, **names}


def as_qrbill(part: PaymentPart, language: str = "en") -> QRBill:
    return QRBill(
        account=part.account,
        creditor=_address(part.creditor),
        debtor=_address(part.debtor),
        amount=part.amount.amount,
        reference_number=part.reference or None,
        additional_information=part.message,
        language=language,
    )


def render_baseline(invoice: Invoice) -> bytes:
    with translation.override(invoice.locale):
        context, svg = invoice_context(invoice), StringIO()
        as_qrbill(context["payment_part"], invoice.locale[:2]).as_svg(svg)
        picture = data_uri(svg.getvalue().encode(), "image/svg+xml")
        html = WITH_SVG.render({**context, "svg": picture})
    fonts = FontConfiguration()
    names = (*SHARED_STYLESHEETS, *STYLESHEETS)
    sheets = [CSS(filename=finders.find(name), font_config=fonts) for name in names]
    return HTML(string=html).write_pdf(stylesheets=sheets, font_config=fonts)


def _milliseconds(render: Callable[[Invoice], bytes], invoices: list[Invoice]) -> float:
    start = perf_counter()
    for invoice in invoices:
        render(invoice)
    return (perf_counter() - start) * 1000


def measure(invoices: Iterable[Invoice]) -> dict[str, float]:
    """Sizes are of all the issued `invoices`, times of those with a QR-bill. None is stored."""
    chosen = list(invoices)
    largest = max(len(render_invoice(invoice)) for invoice in chosen)
    swiss = [one for one in chosen if one.currency == "CHF" and payment_request(one).amount]
    render_baseline(swiss[0])  # so that neither pays for imports
    ours = baseline = 0.0
    # In turns, so that a change in the machine's load falls on both.
    for start in range(0, len(swiss), 10):
        ours += _milliseconds(render_invoice, swiss[start : start + 10])
        baseline += _milliseconds(render_baseline, swiss[start : start + 10])
    return {
        "pdfs_timed": len(swiss),
        "pdf_ms": round(ours / len(swiss), 1),
        "pdf_baseline_ms": round(baseline / len(swiss), 1),
        "pdf_speedup": round(baseline / ours, 2),
        "pdf_largest_bytes": largest,
    }
