from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.audit import balance_problems
from billing.combined.dues import still_open
from billing.delivery.sending import mark_as_delivered
from billing.payments.adjusting import book_opening_balance, write_off
from billing.payments.assigning import assign, take_back
from billing.payments.suggesting import suggestions
from billing.runs.corrections import cancel
from tests import builders
from tests.billing.combined.stories import combined_for, invoices_to, landlord
from tests.billing.payments.camt import imported, single
from tests.billing.payments.stories import PAID, left, owed, pay, post


class Story:
    """An older invoice of 40.00, and a combined invoice for 500.00 and 300.00."""

    def __init__(self, utility):
        self.utility, self.customer = utility, landlord(utility)
        [self.older] = invoices_to(self.customer, "40", on=date(2024, 1, 2))
        mark_as_delivered(utility, utility.invoices.all())
        self.first, self.second = invoices_to(self.customer, "500", "300")
        self.combined = combined_for(self.customer)

    def transfer(self, amount, **options):
        return imported(self.utility, single(amount, self.combined.reference, **options))

    @property
    def left(self):
        assert list(balance_problems(self.utility)) == []
        return [left(invoice) for invoice in (self.older, self.first, self.second)]


@pytest.fixture
def story(utility, blank_pdfs):
    return Story(utility)


def test_a_payment_settles_exactly_its_invoices_and_a_return_reopens_them(story):
    assert story.transfer("800") == {"matched": 1}
    assert story.left == ["40.00", "0.00", "0.00"]
    assert story.transfer("-800", reversal=True) == {"matched": 1}
    assert story.left == ["40.00", "500.00", "300.00"]


def test_part_payments_go_through_the_invoices_and_too_much_goes_on(story):
    story.transfer("600")
    assert (story.left, still_open(story.combined).amount) == (["40.00", "0.00", "200.00"], 200)
    story.transfer("250")
    assert (story.left, owed(story.customer)) == (["0.00", "0.00", "0.00"], "-10.00")


@pytest.mark.parametrize("meanwhile", [pay, lambda invoice: cancel(invoice, on=PAID)])
def test_an_invoice_that_was_paid_or_cancelled_meanwhile_is_passed_over(story, meanwhile):
    meanwhile(story.first)
    assert still_open(story.combined).amount == 300
    story.transfer("300")
    assert story.left == ["40.00", "0.00", "0.00"]
    assert story.utility.payments.latest("pk").entries.get().invoice == story.second


def test_a_debt_that_is_brought_forward_is_asked_for_and_settled_with_them(story):
    book_opening_balance(story.customer, Decimal(25), on=PAID)
    invoices_to(story.customer, "100", "200", on=PAID)
    later = combined_for(story.customer)
    assert (later.total.amount, still_open(later).amount) == (325, 325)
    imported(story.utility, single("325", later.reference))
    assert (story.left, still_open(later).amount) == (["40.00", "500.00", "300.00"], 0)


def test_money_for_a_written_off_invoice_is_no_credit(story):
    pay(story.older)
    write_off(story.second.open_item.entry, Decimal(300), on=PAID)
    story.transfer("800")
    assert owed(story.customer) == "0.00"


@pytest.mark.parametrize("name", ["number", "reference"])
def test_staff_type_it_and_the_bank_file_does_not_book_it_again(story, desk, name):
    typed = {"invoice": getattr(story.combined, name), "amount": "800", "method": "bank"}
    assert "The payment is booked." in post(desk, "payments_payment_record", on=PAID, **typed)
    assert story.transfer("800") == {"waiting": 1}
    assert story.left == ["40.00", "0.00", "0.00"]


def test_a_waiting_payment_with_the_reference_keeps_to_its_invoices(story):
    story.transfer("800")
    payment = story.utility.payments.get()
    take_back(payment, on=PAID)
    best = suggestions(payment)[0]
    assign(payment, best.customer, best.item.invoice)
    assert story.left == ["40.00", "0.00", "0.00"]


def test_another_utility_on_the_same_account_does_not_know_the_reference(story):
    assert imported(builders.utility(), single("800", story.combined.reference)) == {"waiting": 1}
