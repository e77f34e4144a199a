"""Two clerks at the same moment, each with a connection of their own."""

from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connections

from billing.payments.assigning import refund
from billing.payments.bank.importing import import_file, upload
from contracts.core.errors import Refusal
from tests.billing.payments.camt import camt, single
from tests.billing.payments.stories import PAID, invoice_of, owed, pay

pytestmark = pytest.mark.django_db(transaction=True)


def at_once(work, arguments):
    start = Barrier(len(arguments))

    def run(argument):
        start.wait()
        try:
            return work(argument)
        except Refusal as refusal:
            return refusal
        finally:
            connections.close_all()

    with ThreadPoolExecutor(len(arguments)) as pool:
        return list(pool.map(run, arguments))


def test_a_file_that_is_imported_twice_at_once_is_booked_once(utility):
    invoice = invoice_of(utility, "100")
    files = [upload(utility, name, camt(single("100", invoice.reference))) for name in "ab"]
    plans = at_once(lambda file: import_file(file, on=PAID), files)
    assert (sorted(plan.known for plan in plans), owed(invoice.customer)) == ([0, 1], "0.00")


def test_credit_that_is_refunded_twice_at_once_goes_out_once(utility):
    customer = pay(invoice_of(utility, "100"), "130").customer
    results = at_once(lambda amount: refund(customer, amount, on=PAID), [Decimal(30)] * 2)
    assert (sum(isinstance(result, Refusal) for result in results), owed(customer)) == (1, "0.00")
