"""A customer's invoices: the list, one with its explanation, and its PDF."""

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from billing.delivery.payment_parts import SMALLEST, PaymentPart
from billing.delivery.pdfs import invoice_pdf
from billing.invoices.models import Invoice
from billing.payments.balances import open_amount, open_fees, payment_status, with_payment_status
from billing.payments.posting import payment_request
from contracts.documents.storage import serve
from contracts.supply.models import Customer
from heatportal.portal.access import invoices_of
from heatportal.portal.explanation import explain_lines
from heatportal.portal.last_year import against_last_year
from heatportal.portal.pages import customer_page, invoice_page, paged, pdf_or_apology, portal_page


def bill_rows(request: HttpRequest, customer: Customer) -> QuerySet[Invoice]:
    """With their payment status, the newest first."""
    own = invoices_of(request.user).filter(customer=customer)
    own = own.defer("inputs_copy", "sender_copy", "recipient_copy")
    return with_payment_status(own, customer.utility.today()).order_by("-issued_on", "-pk")


@require_safe
@customer_page
def bills(request: HttpRequest, customer: Customer) -> HttpResponse:
    page = paged(request, bill_rows(request, customer))
    return portal_page(request, "bills", customer, {"page": page}, tab="bills")


def _how_to_pay(invoice: Invoice) -> dict[str, object]:
    """For what is open now, which may be less than the PDF asks for."""
    fees = open_fees(invoice)
    to_pay = open_amount(invoice) + fees
    if to_pay.amount < SMALLEST:
        return {}
    mandate = payment_request(invoice).mandate
    today = invoice.utility.today()
    if mandate and invoice.due_on and today <= min(invoice.due_on, mandate.last_day or today):
        return {"to_pay": to_pay, "mandate": mandate}
    part = PaymentPart(
        creditor=invoice.sender,
        debtor=invoice.recipient,
        amount=to_pay,
        reference=invoice.reference,
    )
    return {"to_pay": to_pay, "fees": fees, "part": part}


@require_safe
@invoice_page
def bill(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    stored = invoice.as_bill()
    lines = explain_lines(invoice, stored)
    context = {
        "invoice": invoice,
        "bill": stored,
        "lines": lines,
        "status": payment_status(invoice, invoice.utility.today()),
        "credit_note": invoices_of(request.user).filter(cancels=invoice).first(),
        "last_year": against_last_year(invoice),
        "is_illustrative": any(line.origin and line.origin.is_illustrative for line in lines),
    }
    subject = invoice.contract or invoice.customer
    return portal_page(request, "bill", subject, context | _how_to_pay(invoice), tab="bills")


@require_safe
@invoice_page
def bill_pdf(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    back = reverse("portal:bill", args=[invoice.pk])
    return pdf_or_apology(request, lambda: serve(invoice_pdf(invoice)), back)
