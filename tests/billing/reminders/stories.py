"""Invoices that have reached their customer, as a reminder requires."""

from tests.billing.debits.stories import send
from tests.billing.payments.stories import invoice_of


def deliver(invoice, on=None):
    return send(invoice, on or invoice.issued_on)


def sent_invoice(utility, net, **options):
    return deliver(invoice_of(utility, net, **options))
