"""A debt that staff write off after a refund is a known loss, and no finding."""

from decimal import Decimal

import pytest

from billing.laws.checks.money import find_unpaid_refunds
from billing.lifecycle.crediting import grant_goodwill
from billing.payments import adjusting, assigning
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.laws.test_money import amounts, earlier_release
from tests.billing.payments.stories import ISSUED, invoice_of, pay
from tests.billing.payments.test_write_offs import LATER, START, advance, give_up, settle

__all__ = ["advance"]


def test_goodwill_that_is_refunded_cancelled_and_written_off(utility):
    customer, amount = builders.customer(utility), Decimal(900)
    goodwill = grant_goodwill(customer, amount, reason="Ausfall", supplied_on=ISSUED, today=ISSUED)
    assigning.refund(customer, amount, on=ISSUED)
    cancel(goodwill, on=LATER)
    assert found(find_unpaid_refunds, utility, LATER) == []

    adjusting.write_off(customer.entries.get(kind="refund"), amount, on=LATER)

    assert found(find_unpaid_refunds, utility, LATER) == []


def test_a_refund_that_is_owed_back_is_not_paid_out_a_second_time(utility):
    customer, amount = builders.customer(utility), Decimal(900)
    goodwill = grant_goodwill(customer, amount, reason="Ausfall", supplied_on=ISSUED, today=ISSUED)
    assigning.refund(customer, amount, on=ISSUED)
    cancel(goodwill, on=ISSUED)
    invoice = invoice_of(utility, "1647", customer=customer)
    pay(invoice)
    cancel(invoice, on=LATER)

    with pytest.raises(Refusal, match=r"only CHF\s747\.00"):
        assigning.refund(customer, Decimal(1647), on=LATER)


def test_a_refund_whose_payment_comes_back_and_is_written_off(utility, advance):
    payment = pay(advance, on=START)
    settle(advance)
    assigning.refund(advance.customer, Decimal("785.70"), on=LATER)
    assigning.record_return(payment, on=LATER)
    give_up(advance, on=LATER)

    assert found(find_unpaid_refunds, utility, LATER) == []


def test_the_banks_charges_for_a_return_are_no_refund(utility):
    customer = builders.customer(utility)
    assigning.record_payment(customer, Decimal(500), on=ISSUED)
    returned = assigning.record_payment(customer, Decimal(500), on=ISSUED)
    assigning.refund(customer, Decimal(500), on=ISSUED)
    assigning.record_return(returned, on=LATER, charges=Decimal(8))
    debt = customer.open_items.get()
    adjusting.write_off(debt.entry, Decimal(8), on=LATER)

    assert found(find_unpaid_refunds, utility, LATER) == []


def test_a_refund_that_came_of_a_write_off_is_found_though_that_is_entered_anew(utility, advance):
    give_up(advance)
    with earlier_release():
        settle(advance)
        assigning.refund(advance.customer, Decimal("785.70"), on=LATER)
    adjusting.undo(advance.entries.get(kind="write_off"), on=LATER)
    give_up(advance, on=LATER)

    assert amounts(find_unpaid_refunds, utility) == [("over-refunded", "785.70")]
