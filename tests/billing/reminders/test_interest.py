"""At 5 %, an invoice of 7,300.00 costs 1.00 a day. It is due on 14 February."""

from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.journal import journal
from billing.accounting.revenue import RevenueReport
from billing.accounting.verifying import book_problems
from billing.lifecycle.crediting import correct
from billing.payments import adjusting, assigning
from billing.payments.balances import amount_due, total_of
from billing.payments.posting import payment_request
from billing.reminders.proposing import propose_reminders
from billing.reminders.releasing import preview, release
from billing.runs.corrections import cancel
from contracts.pricing.periods import Period
from tests import builders
from tests.billing.debits.stories import debited
from tests.billing.payments.stories import DUE, ISSUED, invoice_of, owed, pay, shown
from tests.billing.payments.test_carrying import words
from tests.billing.reminders.stories import deliver, sent_invoice
from tests.billing.reminders.test_reminders import FIRST, SECOND, THIRD, remind

pytestmark = pytest.mark.usefixtures("blank_letters")


@pytest.fixture(autouse=True)
def _five_percent(utility):
    utility.interest_rates.create(valid_from=date(2020, 1, 1), percent=5)
    yield
    assert list(book_problems(utility)) == []


@pytest.fixture
def invoice(utility):
    return sent_invoice(utility, "7300")


def charged(invoice):
    return str(total_of(invoice.entries.filter(kind="interest")))


def test_each_day_is_charged_once_and_never_on_interest_or_fees(invoice):
    reminders = [remind(invoice, day) for day in (FIRST, SECOND, THIRD)]
    assert [reminder.interest for reminder in reminders] == [10, 20, 20]
    assert [reminder.total.amount for reminder in reminders] == [7310, 7340, 7380]
    assert owed(invoice.customer) == "7380.00"


@pytest.mark.postgres
def test_the_letter_shows_part_payments_and_rate_changes(utility, invoice):
    pay(invoice, "3650", on=date(2024, 2, 18))
    utility.interest_rates.create(valid_from=date(2024, 2, 22), percent=Decimal("7.5"))
    letter = words(remind(invoice, FIRST).document.read().decode())
    assert "15.02.2024 – 18.02.2024: CHF 7,300.00 × 5 % × 4/365 days CHF 4.00" in letter
    assert "19.02.2024 – 21.02.2024: CHF 3,650.00 × 5 % × 3/365 days CHF 1.50" in letter
    assert "22.02.2024 – 24.02.2024: CHF 3,650.00 × 7.5 % × 3/365 days CHF 2.25" in letter
    assert "Please pay CHF 3,657.75" in letter


def test_days_without_a_rate_are_free(utility, invoice):
    utility.interest_rates.update(valid_from=date(2024, 2, 20))
    utility.interest_rates.create(valid_from=date(2024, 2, 23), percent=0)
    assert remind(invoice, FIRST).interest == 3


def test_a_proposal_stays_while_its_interest_grows_until_the_release(desk, utility, invoice):
    propose_reminders(utility, FIRST)
    assert propose_reminders(utility, date(2024, 2, 25)) == 0
    assert "11.00" in shown(desk, "reminders_reminder_changelist")
    assert b"12/365" in preview(invoice.reminders.get(), date(2024, 2, 26))[0]
    release(invoice.reminders.get(), on=date(2024, 2, 27))
    assert (invoice.reminders.get().interest, charged(invoice)) == (13, "13.00")


def test_a_late_sending_moves_the_reminder_and_the_interest(utility):
    invoice = deliver(invoice_of(utility, "7300"), on=date(2024, 3, 1))
    assert propose_reminders(utility, date(2024, 4, 9)) == 0
    reminder = remind(invoice, date(2024, 4, 10))
    assert reminder.interest == 10
    assert b"due on 31.03.2024" in reminder.document.read()


def test_a_debit_that_we_never_collected_bears_interest_only_after_a_reminder(austrian_utility):
    austrian_utility.interest_rates.create(valid_from=ISSUED, percent=4)
    invoice = debited(austrian_utility, "9125", last_day=date(2024, 2, 1))
    assert [remind(invoice, day).interest for day in (FIRST, SECOND)] == [0, 10]


@pytest.mark.postgres
def test_a_debt_brought_forward_bears_interest_but_interest_brought_forward_does_not(
    utility, invoice
):
    remind(invoice, FIRST)
    pay(invoice, on=FIRST)
    adjusting.book_opening_balance(invoice.customer, Decimal(3650), on=ISSUED)
    later = sent_invoice(utility, "3650", customer=invoice.customer, on=date(2024, 3, 1))
    assert payment_request(later).amount == 7310
    assert remind(later, date(2024, 4, 10)).interest == 10


def test_a_returned_payment_never_counted(invoice):
    assigning.record_return(pay(invoice, on=DUE), on=date(2024, 2, 20))
    assert remind(invoice, FIRST).interest == 10


def test_waived_days_are_not_charged_again(invoice):
    remind(invoice, FIRST)
    pay(invoice, "3650", on=date(2024, 2, 18))
    adjusting.undo(invoice.entries.get(kind="interest", reduces=None), on=FIRST)
    assert (charged(invoice), owed(invoice.customer)) == ("0.00", "3650.00")
    assert remind(invoice, SECOND).interest == 10


def test_interest_falls_with_its_invoice(invoice):
    remind(invoice, FIRST, SECOND)
    pay(invoice, "7340", on=date(2024, 3, 1))
    cancel(invoice, on=THIRD)
    assert (charged(invoice), owed(invoice.customer)) == ("0.00", "-7340.00")


@pytest.mark.parametrize(
    ("payments", "interest", "balance"),
    [
        ([("7300", DUE)], "0.00", "0.00"),
        ([("7300", date(2024, 2, 18))], "0.00", "0.00"),
        ([("3650", date(2024, 2, 18))], "7.00", "3657.00"),
        ([("3650", date(2024, 2, 20)), ("3650", date(2024, 2, 18))], "0.00", "0.00"),
        ([("7300", FIRST)], "10.00", "10.00"),
        # The customer paid the reminder too, and then the first payment turns up.
        ([("7310", SECOND), ("7300", DUE)], "0.00", "-7310.00"),
    ],
)
@pytest.mark.postgres
def test_a_payment_entered_late_shrinks_the_interest(invoice, payments, interest, balance):
    remind(invoice, FIRST)
    for amount, day in payments:
        pay(invoice, amount, on=day)
    assert (charged(invoice), owed(invoice.customer)) == (interest, balance)


def test_interest_that_was_written_off_does_not_become_credit(invoice):
    remind(invoice, FIRST)
    adjusting.write_off(invoice.entries.get(kind="interest"), Decimal(10), on=FIRST)
    pay(invoice, on=DUE)
    assert owed(invoice.customer) == "0.00"


@pytest.mark.parametrize("kinds", [["invoice"], ["invoice", "interest", "fee"]])
def test_money_that_came_in_time_undoes_all_charges_and_write_offs(utility, kinds):
    invoice = sent_invoice(utility, "338.10")
    remind(invoice, date(2024, 2, 27), date(2024, 3, 20))
    assert invoice.reminders.get(level=1).interest == Decimal("0.60")
    for entry in invoice.entries.filter(kind__in=kinds):
        adjusting.write_off(entry, entry.amount.amount, on=THIRD)
    pay(invoice, on=date(2024, 2, 10))
    assert not invoice.customer.open_items.exists()
    assert not invoice.customer.entries.standing().filter(kind="write_off").exists()


def test_interest_that_is_still_justified_stays_written_off(invoice):
    remind(invoice, FIRST)
    adjusting.write_off(invoice.entries.get(kind="interest"), Decimal(10), on=FIRST)
    pay(invoice, "3650", on=date(2024, 2, 18))
    lost = total_of(invoice.customer.entries.filter(kind="write_off"))
    assert (charged(invoice), lost, owed(invoice.customer)) == ("7.00", -7, "3650.00")


def test_a_reminder_that_was_paid_before_the_next_leaves_nothing_of_the_next(invoice):
    remind(invoice, FIRST, SECOND)
    pay(invoice, "7310", on=date(2024, 2, 29))
    assert charged(invoice) == "10.00"
    assert not invoice.customer.open_items.exists()


def test_interest_has_its_own_account_and_no_vat(utility):
    invoice = sent_invoice(utility, "6752.99", vat="8.1", customer=builders.customer(utility))
    remind(invoice, FIRST)
    [(_entry, postings)] = journal(invoice.entries.filter(kind="interest"))
    assert [(p.account, p.amount, p.vat_percent) for p in postings] == [
        ("receivables", 10, None),
        ("interest", -10, None),
    ]
    total = RevenueReport(utility, Period(FIRST, FIRST)).total
    assert (total.net, total.vat) == (10, 0)


@pytest.mark.parametrize("is_paid", [False, True])
@pytest.mark.postgres
def test_what_a_correction_credits_never_bore_interest(invoice, is_paid):
    remind(invoice, FIRST)
    if is_paid:
        pay(invoice, on=FIRST)

    correct(invoice, {1: Decimal(3650)}, reason="Half was wrong.", today=FIRST)

    assert charged(invoice) == "5.00"
    assert owed(invoice.customer) == ("-3645.00" if is_paid else "3655.00")


def test_interest_that_a_cancelled_correction_had_reduced_is_not_charged_again(invoice):
    remind(invoice, FIRST)
    correction = correct(invoice, {1: Decimal(3650)}, reason="Too much", today=date(2024, 3, 1))
    cancel(correction, on=date(2024, 3, 2))
    assert (charged(invoice), owed(invoice.customer)) == ("5.00", "7305.00")

    # The new term ends on 1 April. Ten days later, the reminder adds 10.00 and a fee of 10.00.
    reminder = remind(invoice, date(2024, 4, 11))
    assert (reminder.interest, reminder.total.amount) == (10, 7325)
    assert owed(invoice.customer) == "7325.00"


def test_interest_that_a_cancelled_correction_had_paid_is_asked_for_as_reduced(utility, invoice):
    remind(invoice, FIRST)
    pay(invoice, on=date(2024, 2, 28))
    correction = correct(invoice, {1: Decimal(3650)}, reason="Too much", today=date(2024, 3, 1))
    cancel(correction, on=date(2024, 3, 2))
    assert amount_due(invoice).total == 5
    later = invoice_of(utility, "100", customer=invoice.customer, on=date(2024, 3, 3))
    assert payment_request(later).amount == 105
    assert amount_due(invoice).total == 0
