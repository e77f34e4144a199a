"""Steps that the tests of payments, reminders and the books share."""

from datetime import date
from decimal import Decimal

from django.urls import reverse

from billing.invoices.drafting import build_draft, save_drafts
from billing.invoices.models import Invoice
from billing.payments.assigning import record_payment
from billing.payments.balances import balance, open_amount
from billing.payments.models import Creditor
from billing.runs.issuing import issue
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import Period
from contracts.pricing.rounding import CENT
from contracts.pricing.totals import total_up
from tests import builders

ISSUED, DUE, PAID = date(2024, 1, 15), date(2024, 2, 14), date(2024, 2, 1)


def invoice_of(utility, net, *, customer=None, on=ISSUED, vat=None):
    """An issued invoice with one line, by default without VAT."""
    period, percent = Period(on, on), vat and Decimal(vat)
    line = Line(kind=LineKind.FEE, period=period, amount=Decimal(net), vat_percent=percent)
    customer = customer or builders.customer(utility, language="en")
    draft = build_draft(
        Invoice.Kind.ONE_OFF, total_up([line], CENT), customer=customer, period=period
    )
    return issue(save_drafts([draft]), on=on)[0]


def pay(invoice, amount=None, on=PAID, **options):
    amount = invoice.total.amount if amount is None else Decimal(amount)
    return record_payment(invoice.customer, amount, on=on, invoice=invoice, **options)


def left(invoice):
    return str(open_amount(invoice).amount)


def owed(customer):
    return str(balance(customer).amount)


def mandate_for(customer, **fields):
    Creditor.objects.get_or_create(utility=customer.utility, identifier="AT61ZZZ01234567890")
    defaults = {
        "reference": f"M-{customer.number}",
        "holder": customer.full_name,
        "iban": "AT483200000012345864",
        "signed_on": date(2023, 1, 1),
    }
    return customer.mandates.create(utility=customer.utility, **defaults | fields)


def shown(client, name, *arguments, **query):
    response = client.get(reverse(f"admin:{name}", args=arguments), query)
    assert response.status_code == 200
    return response.text


def post(client, name, *arguments, **values):
    """The page on which staff end up."""
    response = client.post(reverse(f"admin:{name}", args=arguments), values, follow=True)
    assert response.status_code == 200
    return response.text
