"""A customer with two contracts who has chosen combined invoices."""

from billing.combined.choosing import choose_combining
from billing.delivery.sending import print_invoices
from billing.delivery.unsent import unsent_invoices
from tests import builders
from tests.billing.payments.stories import ISSUED, invoice_of


def landlord(utility, *, combining=True, **fields):
    customer = builders.customer(utility, **{"language": "en"} | fields)
    example = "belp" if utility.country == "CH" else "sulz"
    tariff = utility.tariffs.first() or builders.tariff(utility, example)
    for _contract in range(2):
        builders.contract(utility, customer=customer, tariff=tariff)
    choose_combining(customer, wanted=combining, today=ISSUED)
    return customer


def invoices_to(customer, *amounts, **options):
    return [invoice_of(customer.utility, net, customer=customer, **options) for net in amounts]


def post_unsent(utility):
    files, failures = print_invoices(utility, unsent_invoices(utility))
    assert failures == []
    return files[0]


def combined_for(customer):
    post_unsent(customer.utility)
    return customer.combined_invoices.first()


def shares(combined):
    return [str(item.amount.amount) for item in combined.items.all()]
