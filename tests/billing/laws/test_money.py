from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from unittest.mock import patch

import pytest

from billing.laws.checks.money import find_unasked_debts, find_unpaid_refunds
from billing.payments import adjusting, assigning
from billing.reminders.requesting import request_payment
from billing.runs.corrections import cancel
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.payments.stories import DUE, ISSUED, invoice_of, pay
from tests.billing.payments.test_carrying import indebted, refund_and_bill_again, remind
from tests.billing.payments.test_write_offs import LATER, START, advance, give_up, settle
from tests.billing.reminders.stories import sent_invoice

__all__ = ["advance"]


@contextmanager
def earlier_release():
    """It neither reduced write-offs nor brought debts forward."""
    with (
        patch("billing.payments.posting.reduce_write_offs"),
        patch("billing.payments.assigning.reduce_write_offs"),
        patch("billing.payments.posting.bring_forward"),
    ):
        yield


def amounts(check, utility):
    return [(f.key.split(":")[0], f.key.split(":")[2]) for f in found(check, utility, LATER)]


@pytest.mark.parametrize("paid_before", [False, True])
def test_credit_beside_a_write_off_is_found_until_it_is_offset(utility, advance, paid_before):
    if paid_before:
        pay(invoice_of(utility, "5000", customer=advance.customer, on=START), on=START)
    give_up(advance)
    with earlier_release():
        settle(advance)
    assert amounts(find_unpaid_refunds, utility) == [("unpaid-credit", "785.70")]
    assert found(find_unpaid_refunds, utility, LATER)[0].contract == advance.contract
    adjusting.offset_credit(advance.customer, on=LATER)
    assert amounts(find_unpaid_refunds, utility) == []


@pytest.mark.parametrize("paid_before", [False, True])
def test_a_refund_of_it_is_found_until_the_write_off_is_taken_back(utility, advance, paid_before):
    if paid_before:
        pay(invoice_of(utility, "5000", customer=advance.customer, on=START), on=START)
    give_up(advance)
    with earlier_release():
        settle(advance)
        assigning.refund(advance.customer, Decimal("785.70"), on=LATER)
    assert amounts(find_unpaid_refunds, utility) == [("over-refunded", "785.70")]
    adjusting.undo(advance.entries.get(kind="write_off"), on=LATER)
    assert amounts(find_unpaid_refunds, utility) == []


def test_a_reduced_write_off_and_the_refund_of_an_overpayment_are_sound(utility, advance):
    give_up(advance)
    settle(advance)
    assigning.record_payment(advance.customer, Decimal(50), on=LATER)
    assigning.refund(advance.customer, Decimal(30), on=LATER)
    assert amounts(find_unpaid_refunds, utility) == []


def test_goodwill_and_credit_that_was_taken_over_may_be_refunded(utility):
    customer = indebted(utility, "-20")
    invoice_of(utility, "-50", customer=customer)
    assigning.refund(customer, Decimal(70), on=ISSUED)
    give_up(invoice_of(utility, "100", customer=customer), on=LATER)
    assert amounts(find_unpaid_refunds, utility) == []


def test_a_refund_that_the_next_invoice_left_out_is_found_until_it_is_requested(utility):
    with earlier_release():
        invoice = refund_and_bill_again(utility)
    [finding] = found(find_unasked_debts, utility, LATER)
    assert (finding.contract, "902.00" in finding.text) == (invoice.contract, True)
    request_payment(invoice.customer, on=LATER)
    assert amounts(find_unasked_debts, utility) == []


def test_debts_that_wait_for_the_next_invoice_are_sound(utility, monkeypatch):
    monkeypatch.setattr("contracts.documents.rendering.html_to_pdf", lambda html, _: html.encode())
    utility.reminder_levels.create(number=1, fee=10)
    customer = builders.contract(utility, builders.YEAR_2023).customer
    credit = invoice_of(utility, "-60", customer=customer)
    assigning.refund(customer, Decimal(60), on=ISSUED)
    remind(reminded := sent_invoice(utility, "100", customer=customer))
    invoice_of(utility, "100", customer=customer, on=LATER)
    pay(reminded, on=LATER)
    cancel(credit, on=LATER)
    adjusting.book_opening_balance(customer, Decimal(40), on=DUE)
    assert customer.open_items.filter(invoice=None).count() == 3
    assert amounts(find_unasked_debts, utility) == []


def test_a_debt_is_found_if_no_invoice_will_come(utility):
    end = date(2023, 12, 31)
    contract = builders.contract(utility, builders.YEAR_2023, end=end)
    builders.run_billing(utility, through=end, issue_on=ISSUED)
    adjusting.book_opening_balance(contract.customer, Decimal(40), on=DUE)
    assert amounts(find_unasked_debts, utility) == [("unasked", "40.00")]
    adjusting.write_off(contract.customer.entries.get(kind="opening"), Decimal(40), on=LATER)
    assert amounts(find_unasked_debts, utility) == []
