"""The name and amount under which an invoice is listed. A payment request has its own."""

from django.utils.translation import gettext as _
from djmoney.money import Money

from billing.invoices.models import Invoice


def is_payment_request(invoice: Invoice) -> bool:
    """Return whether it charges nothing, and only asks for debts that it brings forward."""
    return invoice.kind == Invoice.Kind.ONE_OFF and not invoice.total and not invoice.lines.exists()


def kind_label(invoice: Invoice) -> str:
    return _("Payment request") if is_payment_request(invoice) else invoice.get_kind_display()


def listed_amount(invoice: Invoice) -> Money:
    """Return the invoice's total, or what a payment request asks for."""
    if not is_payment_request(invoice):
        return invoice.total
    return sum((row.amount for row in invoice.carryovers.all()), invoice.total)
