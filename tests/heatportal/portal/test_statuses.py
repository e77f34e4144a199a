"""What the portal says of deadlines and credit. Today is 10 July 2024."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.payments.adjusting import book_opening_balance
from billing.payments.assigning import refund
from tests import builders
from tests.billing.debits.stories import send
from tests.billing.payments.stories import ISSUED, invoice_of
from tests.billing.payments.test_carrying import words
from tests.heatportal.portal.stories import TODAY, session_of, user_of


def pages(invoice):
    """The overview, the list and the bill, as one text."""
    portal, customer = session_of(user_of(invoice.customer)), invoice.customer_id
    routes = {"customer": customer, "bills": customer, "bill": invoice.pk}
    urls = (reverse(f"portal:{name}", args=[pk]) for name, pk in routes.items())
    return " ".join(words(portal.get(url, follow=True).text) for url in urls)


@pytest.mark.parametrize(
    ("sent", "said", "is_overdue"),
    [
        (None, "is open.", False),
        (date(2024, 6, 10), "Pay by 10.07.2024", False),
        (date(2024, 6, 9), "was due on 09.07.2024", True),
    ],
)
def test_the_term_runs_from_the_sending(utility, sent, said, is_overdue):
    invoice = invoice_of(utility, "100")
    text = pages(send(invoice, sent) if sent else invoice)
    assert said in text
    assert ("Overdue" in text) == is_overdue
    assert "14.02.2024" not in text


def test_credit_is_not_promised_to_a_bill_that_will_not_come(utility):
    contract = builders.contract(utility, builders.YEAR_2023, end=date(2023, 12, 31))
    builders.run_billing(utility, through=contract.end, issue_on=ISSUED)
    text = pages(invoice_of(utility, "-9000", customer=contract.customer))
    assert "No further bill is planned." in text


def test_credit_comes_off_the_next_bill_of_a_running_contract(utility):
    invoice = invoice_of(utility, "-50", customer=builders.contract(utility).customer)
    assert "It comes off your next bill." in pages(invoice)


def test_a_refunded_credit_says_so(utility):
    credit = invoice_of(utility, "-50")
    refund(credit.customer, Decimal(50), on=TODAY)
    assert pages(credit).count("Refunded") == 3


def test_deducted_credit_has_its_line(utility):
    book_opening_balance(customer := builders.customer(utility), Decimal(-40), on=ISSUED)
    text = pages(invoice_of(utility, "100", customer=customer)).replace("−", "-")
    assert "(Opening balance of 15.01.2024) CHF -40.00 Still to pay CHF 60.00" in text
