"""What became of a combined invoice after it was sent."""

from django.http import HttpResponse
from djmoney.money import Money

from billing.combined.content import payment_part_for
from billing.combined.models import CombinedInvoice
from billing.delivery.payment_parts import PaymentPart
from billing.delivery.pdfs import serve_invoice
from billing.invoices.models import Invoice
from billing.payments.balances import amounts_due
from contracts.documents.storage import serve
from contracts.pricing.rounding import ZERO


def combined_of(invoice: Invoice) -> CombinedInvoice | None:
    """Return the combined invoice that this invoice was sent in."""
    return CombinedInvoice.objects.filter(items__invoice=invoice).first()


def still_open(combined: CombinedInvoice) -> Money:
    """Return what is left to pay of the invoices that it asked for, with fees and interest."""
    due = amounts_due([item.invoice_id for item in combined.items.all() if item.amount])
    return Money(sum((one.total for one in due.values()), ZERO), combined.total.currency)


def joint_payment_part(invoice: Invoice) -> PaymentPart | None:
    """Return a payment part for what is open of the combined invoice that asked for this one."""
    asking = CombinedInvoice.objects.filter(items__invoice=invoice, items__amount__gt=0)
    if not (combined := asking.first()) or not (amount := still_open(combined)):
        return None
    return payment_part_for(combined, combined.items.latest("position").invoice, amount)


def serve_as_sent(invoice: Invoice) -> HttpResponse:
    """Return the PDF to show the customer, who must not get a second payment part."""
    combined = combined_of(invoice)
    return serve(combined.document) if combined and combined.document else serve_invoice(invoice)
