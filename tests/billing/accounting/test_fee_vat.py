from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.verifying import book_problems
from billing.payments import adjusting
from tests import builders
from tests.billing.accounting.stories import declared
from tests.billing.accounting.test_reports import postings
from tests.billing.payments.stories import PAID, pay
from tests.billing.reminders.stories import sent_invoice
from tests.billing.reminders.test_reminders import FIRST, SECOND, remind

pytestmark = pytest.mark.usefixtures("db", "blank_letters")
MAY = date(2024, 5, 10)
INVOICE, FEE = "2024-01, None: 100.00 + 0.00", "2024-01, 8.1: 9.25 + 0.75"


def reminder_of(utility):
    return remind(sent_invoice(utility, "100"), FIRST, SECOND)


@pytest.mark.parametrize(
    ("fields", "net", "vat"),
    [
        ({}, "9.25", "0.75"),
        ({"reminder_fee_vat": "exempt"}, "10.00", None),
        ({"vat_registered": False}, "10.00", None),
        ({"vat_changes": ["2024-07-01"]}, "10.00", None),
        ({"country": "AT"}, "10.00", None),
        ({"country": "AT", "reminder_fee_vat": "taxable"}, "8.33", "1.67"),
    ],
)
def test_the_letter_and_the_journal_agree_on_the_vat_within_a_fee(fields, net, vat):
    utility = builders.utility(**fields)
    reminder = reminder_of(utility)
    [fee] = postings(utility.entries.filter(kind="fee"))
    booked = {"receivables": "10.00", "reminder_fees": f"-{net}"}
    assert fee == booked | ({"vat": f"-{vat}"} if vat else {})
    letter = reminder.document.read().decode()
    assert reminder.total.amount == 110
    assert f"% {vat})" in letter if vat else "(net" not in letter


def test_a_waiver_takes_back_the_vat_that_was_booked(utility):
    fee = reminder_of(utility).fee_entry
    utility.reminder_fee_vat = "exempt"
    utility.save()
    adjusting.undo(fee, on=MAY)
    assert declared(utility) == [FEE, INVOICE, "2024-04, 8.1: -9.25 + -0.75"]


def test_a_write_off_takes_back_the_vat_of_the_fees_unpaid_rest(utility):
    reminder = reminder_of(utility)
    pay(reminder.invoice, "104", on=MAY)
    adjusting.write_off(reminder.fee_entry, Decimal(6), on=MAY)
    assert declared(utility) == [FEE, INVOICE, "2024-04, 8.1: -5.55 + -0.45"]
    adjusting.undo(utility.entries.get(kind="write_off"), on=MAY)
    assert (declared(utility), list(book_problems(utility))) == ([FEE, INVOICE], [])


def test_a_fee_that_a_late_entered_payment_disproves_is_corrected_today(utility, time_machine):
    reminder = reminder_of(utility)
    time_machine.move_to(MAY)
    pay(reminder.invoice, on=PAID)
    assert declared(utility) == [FEE, INVOICE, "2024-04, 8.1: -9.25 + -0.75"]
