"""The payer says what money is for, even if that was written off."""

from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.revenue import RevenueReport
from billing.payments.adjusting import book_opening_balance
from billing.payments.assigning import record_payment
from billing.payments.balances import amount_due
from tests import builders
from tests.billing.accounting.stories import YEARS, write_off
from tests.billing.payments.stories import ISSUED, PAID, invoice_of, left, pay

MARCH = date(2024, 3, 1)


@pytest.mark.parametrize(
    ("amount", "is_named", "later_left", "vat"),
    [
        ("500", True, "500.00", "37.47"),
        ("1181", True, "400.00", "81"),
        ("100", False, "400.00", "0"),
    ],
)
def test_named_money_reverses_the_write_off_before_it_pays_other_debts(
    utility, time_machine, amount, is_named, later_left, vat
):
    time_machine.move_to(MARCH)
    lost = invoice_of(utility, "1000", vat="8.1")
    write_off(lost, PAID)
    later = invoice_of(utility, "500", customer=lost.customer, on=PAID)
    record_payment(lost.customer, Decimal(amount), on=MARCH, invoice=lost if is_named else None)
    assert (left(lost), left(later)) == ("0.00", later_left)
    assert RevenueReport(utility, YEARS).total.vat == Decimal(vat)


def test_the_written_off_invoice_comes_before_what_it_brought_forward(utility):
    book_opening_balance(customer := builders.customer(utility), Decimal(40), on=ISSUED)
    lost = invoice_of(utility, "100", customer=customer)
    write_off(lost, PAID)
    pay(lost, "110", on=MARCH)
    assert amount_due(lost).brought_forward == 30
    assert not lost.entries.standing().filter(kind="write_off").exists()
