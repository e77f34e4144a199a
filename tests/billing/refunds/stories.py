from decimal import Decimal

from billing.payments.assigning import record_payment
from billing.refunds.accounts import Account
from billing.refunds.refunding import Order, create_refund_file
from tests import builders
from tests.billing.payments.stories import PAID

SWISS, AUSTRIAN = "CH5604835012345678009", "AT483200000012345864"


def in_credit(utility, amount="30", **fields):
    customer = builders.customer(utility, **{"language": "en"} | fields)
    record_payment(customer, Decimal(amount), on=PAID)
    return customer


def order(customer, amount="30", iban=SWISS, holder="Testkonto"):
    return Order(customer, Decimal(amount), Account(holder, iban))


def refunded(customer, *arguments, **options):
    orders = [order(customer, *arguments, **options)]
    return create_refund_file(customer.utility, orders, today=PAID)
