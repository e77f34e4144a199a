from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from billing.accounting.verifying import book_problems
from billing.payments import adjusting, assigning
from billing.payments.balances import payment_status, total_of
from billing.payments.models import Allocation, Entry, Payment
from billing.payments.posting import payment_request
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import bill_again, cancel
from billing.runs.issuing import issue
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.payments.camt import imported, single
from tests.billing.payments.stories import DUE, PAID, invoice_of, left, owed, pay

LATER = date(2024, 3, 1)


@pytest.fixture(autouse=True)
def _books_stay_in_order(utility):
    yield
    assert list(book_problems(utility)) == []


@pytest.fixture
def invoice(utility):
    return invoice_of(utility, "100")


def another(invoice, net, on=LATER):
    return invoice_of(invoice.utility, net, customer=invoice.customer, on=on)


def test_part_payments_add_up(invoice):
    assert payment_status(invoice, DUE) == "open"
    pay(invoice, "33.35")
    assert (left(invoice), payment_status(invoice, DUE)) == ("66.65", "partly_paid")
    assert payment_status(invoice, date(2024, 2, 15)) == "overdue"
    pay(invoice, "66.65")
    assert (left(invoice), payment_status(invoice, LATER)) == ("0.00", "paid")


def test_a_payment_settles_its_own_invoice_and_then_the_oldest(invoice):
    second, third = another(invoice, "100", date(2024, 1, 20)), another(invoice, "100")
    pay(third, "130", on=LATER)
    assert [left(each) for each in (invoice, second, third)] == ["70.00", "100.00", "0.00"]


def test_an_overpayment_is_deducted_from_the_next_invoice(invoice):
    pay(invoice, "130")
    assert owed(invoice.customer) == "-30.00"
    following = another(invoice, "80")
    pay(following, "10", on=LATER)
    request = payment_request(following)
    assert (request.amount, request.credit_applied, left(following)) == (50, 30, "40.00")


@pytest.fixture
def overpaid_year(utility):
    """Four paid advances of 900.00, and a settlement of 3241.50 before them."""
    contract = builders.contract(utility, builders.YEAR_2023)
    set_advance(contract, months=3, amount=Decimal(900), starts_on=date(2023, 1, 1))
    for month in (1, 4, 7, 10):
        issue_due_advances(utility, date(2023, month, 1))
        pay(contract.invoices.first(), on=date(2023, month, 20))
    builders.run_billing(utility, through=date(2023, 12, 31), issue_on=date(2024, 1, 15))
    return contract.invoices.settlements().get()


def test_a_settlement_in_the_customers_favour_is_carried_forward(overpaid_year):
    assert (left(overpaid_year), payment_status(overpaid_year, LATER)) == ("-358.50", "credit")
    assert payment_request(overpaid_year).amount == 0
    assert payment_request(another(overpaid_year, "400")).amount == Decimal("41.50")
    assert payment_status(overpaid_year, LATER) == "offset"


def test_credit_is_refunded_once(overpaid_year):
    customer = overpaid_year.customer
    assigning.refund(customer, Decimal("358.50"), on=PAID)
    assert owed(customer) == "0.00"
    with pytest.raises(Refusal, match=r"credit of only CHF\s0\.00"):
        assigning.refund(customer, Decimal("0.01"), on=PAID)


def test_a_refund_is_owed_again_when_its_settlement_is_cancelled(overpaid_year):
    assigning.refund(overpaid_year.customer, Decimal("358.50"), on=PAID)
    cancel(overpaid_year, on=LATER)
    assert owed(overpaid_year.customer) == "358.50"
    issue([bill_again(overpaid_year, on=LATER)], on=LATER)
    assert not overpaid_year.customer.open_items.exists()


def test_a_payment_follows_a_correction(utility):
    wrong = builders.settlement(utility)
    pay(wrong, "3000")
    cancel(wrong, on=LATER)
    assert (payment_status(wrong, LATER), owed(wrong.customer)) == ("cancelled", "-3000.00")
    [right] = issue([bill_again(wrong, on=LATER)], on=LATER)
    assert (left(right), payment_request(right).amount) == ("241.50", Decimal("241.50"))


def test_paying_a_cancelled_invoice_settles_its_replacement(invoice):
    cancel(invoice, on=PAID)
    replacement = another(invoice, "90", PAID)
    pay(invoice)
    assert (left(replacement), owed(invoice.customer)) == ("0.00", "-10.00")


def test_a_return_reopens_the_invoice_and_leaves_the_charges_open(invoice):
    payment = pay(invoice)
    reversal = assigning.record_return(payment, on=LATER, charges=Decimal(5))
    assert (left(invoice), owed(invoice.customer)) == ("100.00", "105.00")
    with pytest.raises(Refusal, match="Returned"):
        assigning.record_return(payment, on=LATER)
    assert Payment.objects.count() == 2

    assigning.take_back(reversal, on=LATER)
    payment.refresh_from_db()
    assert (payment.status, left(invoice), owed(invoice.customer)) == ("assigned", "0.00", "0.00")


def test_a_return_cannot_precede_its_payment(invoice):
    with pytest.raises(Refusal, match="before it was made"):
        assigning.record_return(pay(invoice), on=date(2024, 1, 31))


def test_a_payment_moves_to_another_customer_without_changing_the_past(utility, invoice):
    payment, other = pay(invoice), invoice_of(utility, "100")
    assigning.take_back(payment, on=LATER)
    assigning.assign(payment, other.customer)
    assert (left(invoice), left(other)) == ("100.00", "0.00")
    assert [entry.date for entry in payment.entries.all()] == [PAID, LATER, LATER]


def test_a_payment_stays_with_its_utility_and_its_invoices_customer(utility, invoice):
    payment = pay(invoice)
    assigning.take_back(payment, on=LATER)
    with pytest.raises(Refusal, match="another utility"):
        assigning.assign(payment, builders.customer(builders.utility()))
    with pytest.raises(Refusal, match="not an issued invoice of"):
        assigning.assign(payment, builders.customer(utility), invoice)


def test_a_write_off_never_becomes_credit(invoice):
    pay(invoice, "99")
    adjusting.write_off(invoice.open_item.entry, Decimal(1), on=PAID)
    assert payment_status(invoice, LATER) == "written_off"
    cancel(invoice, on=LATER)
    assert owed(invoice.customer) == "-99.00"


def test_only_adjustments_are_taken_back_and_only_once(invoice):
    adjusting.book_opening_balance(invoice.customer, Decimal(40), on=PAID)
    opening = Entry.objects.get(kind="opening")
    adjusting.undo(opening, on=LATER)
    for entry in Entry.objects.all():
        with pytest.raises(Refusal, match="cannot be taken back"):
            adjusting.undo(entry, on=LATER)
    assert owed(invoice.customer) == "100.00"


@pytest.mark.parametrize("model", [Entry, Allocation, Payment])
def test_the_database_keeps_the_ledger_as_it_was_booked(invoice, model):
    pay(invoice)
    rows = model.objects.all()
    for change in (lambda: rows.update(amount=1), lambda: rows._raw_delete(rows.db)):
        with pytest.raises(IntegrityError, match="changed"), transaction.atomic():
            change()


def test_the_database_keeps_customers_money_apart(utility, invoice):
    credit = pay(invoice_of(utility, "100")).entries.get()
    with pytest.raises(IntegrityError, match="one customer"), transaction.atomic():
        Allocation.objects.create(debt=invoice.open_item.entry, credit=credit, date=PAID, amount=1)


@pytest.mark.parametrize(
    ("amount", "credit", "lost"), [("100", "0.00", 0), ("30", "0.00", 70), ("120", "-20.00", 0)]
)
def test_paying_what_was_written_off_gives_no_credit(invoice, amount, credit, lost):
    adjusting.write_off(invoice.open_item.entry, Decimal(100), on=PAID)
    pay(invoice, amount, on=LATER)
    assert (left(invoice), owed(invoice.customer)) == ("0.00", credit)
    assert total_of(Entry.objects.filter(kind="write_off")) == -lost


def test_instalments_in_one_file_each_lessen_a_write_off(utility, invoice):
    adjusting.write_off(invoice.open_item.entry, Decimal(100), on=LATER)
    imported(utility, single("30", invoice.reference), single("50", invoice.reference))
    assert not invoice.customer.open_items.exists()
    assert total_of(Entry.objects.filter(kind="write_off")) == -20


def test_a_standing_order_with_an_old_reference_leaves_its_write_off_alone(invoice):
    pay(invoice, "99")
    adjusting.write_off(invoice.open_item.entry, Decimal(1), on=PAID)
    following = another(invoice, "99")
    pay(invoice, "99", on=LATER)
    assert left(following) == "0.00"
