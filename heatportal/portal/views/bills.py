"""A customer's invoices: the list, one with its explanation, its PDF and its reminders."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.http import require_safe

from billing.combined.dues import serve_as_sent
from billing.invoices.models import Invoice
from billing.payments.labels import is_payment_request, listed_amount
from billing.payments.origins import debts_brought_forward, offsets_at_issue
from contracts.documents.storage import serve
from contracts.supply.models import Customer
from heatportal.portal.access import invoices_of, reminders_of
from heatportal.portal.dues import bills_of, still_to_pay
from heatportal.portal.explanation import explain
from heatportal.portal.last_year import against_last_year
from heatportal.portal.pages import customer_page, invoice_page, paged, pdf_or_apology, portal_page
from heatportal.portal.statuses import as_the_customer_sees


@require_safe
@customer_page
def bills(request: HttpRequest, customer: Customer) -> HttpResponse:
    page = paged(request, bills_of(customer))
    page.object_list = as_the_customer_sees(page.object_list, customer.utility.today())
    return portal_page(request, "bills", customer, {"page": page}, tab="bills")


@require_safe
@invoice_page
def bill(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    today = invoice.utility.today()
    [listed] = as_the_customer_sees(bills_of(invoice.customer).filter(pk=invoice.pk), today)
    is_charged = invoice.total.amount > 0 and not invoice.cancels_id
    context = {
        "invoice": invoice,
        "amount": listed_amount(invoice),
        "requested": debts_brought_forward(invoice) if is_payment_request(invoice) else [],
        "explained": explain(invoice),
        "status": listed.payment_status,
        "credits": offsets_at_issue(invoice) if is_charged else [],
        "to_pay": still_to_pay(invoice, today),
        "reminders": reminders_of(request.user).filter(invoice=invoice),
        "credit_note": invoices_of(request.user).filter(cancels=invoice).first(),
        "last_year": against_last_year(invoice),
    }
    # A vacancy that was dropped has no pages of its own.
    subject = invoice.contract if invoice.contract and invoice.contract.start else invoice.customer
    return portal_page(request, "bill", subject, context, tab="bills")


@require_safe
@invoice_page
def bill_pdf(request: HttpRequest, invoice: Invoice) -> HttpResponse:
    back = reverse("portal:bill", args=[invoice.pk])
    return pdf_or_apology(request, lambda: serve_as_sent(invoice), back)


@require_safe
@invoice_page
def reminder(request: HttpRequest, invoice: Invoice, level: int) -> HttpResponse:
    sent = get_object_or_404(reminders_of(request.user), invoice=invoice, level=level)
    assert sent.document
    return serve(sent.document)
