"""A debt that no document asks for is brought forward onto the next invoice, once."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.template.loader import render_to_string
from django.utils.html import strip_tags

from billing.accounting.journal import journal
from billing.accounting.verifying import book_problems
from billing.debits.collecting import create_collection
from billing.delivery.content import cover_context, invoice_context
from billing.delivery.pdfs import invoice_html
from billing.payments import adjusting, assigning
from billing.payments.balances import amount_due, overdue_items, payment_status
from billing.payments.interest import principals
from billing.payments.posting import payment_request
from billing.payments.suggesting import suggestions
from billing.reminders.proposing import propose_reminders
from billing.reminders.releasing import release, reminders_to_print
from billing.reminders.requesting import request_payment
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import bill_again, cancel
from billing.runs.issuing import issue
from contracts.core.errors import Refusal
from contracts.metering.recording import correct_reading
from heatportal.portal.dues import Dues, still_to_pay
from tests import builders
from tests.billing.debits.stories import send
from tests.billing.payments.camt import imported, single
from tests.billing.payments.stories import (
    DUE,
    ISSUED,
    invoice_of,
    left,
    mandate_for,
    owed,
    pay,
    post,
    shown,
)

BEFORE, LATER = date(2024, 1, 1), date(2024, 3, 1)
REMINDED = date(2024, 2, 24)


@pytest.fixture(autouse=True)
def _books_stay_in_order(utility, monkeypatch):
    monkeypatch.setattr("contracts.documents.rendering.html_to_pdf", lambda html, _: html.encode())
    yield
    assert list(book_problems(utility)) == []


def asked(invoice):
    return str(payment_request(invoice).amount)


def words(html):
    return " ".join(strip_tags(html.replace("><", "> <")).split())


def indebted(utility, amount="40"):
    customer = builders.customer(utility, language="en")
    adjusting.book_opening_balance(customer, Decimal(amount), on=BEFORE)
    return customer


def remind(invoice, day=REMINDED):
    assert propose_reminders(invoice.utility, day) == 1
    release(reminder := invoice.reminders.get(status="proposed"), on=day)
    return reminder


def refund_and_bill_again(utility):
    """A settlement of −902.00 is refunded, cancelled, and billed again at 450.30."""
    customer = builders.customer(utility, language="en")
    contract = builders.contract(
        utility, {"2022-12-31": 0, "2023-12-31": Decimal("8966.7")}, customer=customer
    )
    set_advance(contract, months=12, amount=Decimal("2791.20"), starts_on=date(2023, 1, 1))
    issue_due_advances(utility, date(2023, 1, 1))
    pay(contract.invoices.get(), on=date(2023, 1, 20))
    builders.run_billing(utility, through=date(2023, 12, 31), issue_on=date(2024, 1, 5))
    first = contract.invoices.settlements().get()
    assert str(first.total.amount) == "-902.00"
    assigning.refund(customer, Decimal(902), on=date(2024, 1, 8))
    cancel(first, on=ISSUED)
    reading = contract.connection.meters.get().readings.get(date=date(2023, 12, 31))
    correct_reading(reading, reading.date, Decimal(18000), today=ISSUED)
    return issue([bill_again(first, on=ISSUED)], on=ISSUED)[0]


def test_a_refund_whose_settlement_was_cancelled_is_asked_for_everywhere(utility):
    invoice = send(refund_and_bill_again(utility))

    assert (str(invoice.total.amount), asked(invoice)) == ("450.30", "1352.30")
    letter = words(invoice_html(invoice))
    assert "Debt brought forward (Our refund of 08.01.2024, for credit" in letter
    assert "Amount to pay CHF 1,352.30" in letter
    assert "902.00" in render_to_string("delivery/invoice_mail.txt", cover_context(invoice))
    amounts = (
        invoice_context(invoice)["payment_part"].amount,
        still_to_pay(invoice, DUE).part.amount,
        remind(invoice).total,
    )
    assert {str(money.amount) for money in amounts} == {"1352.30"}
    [(_entry, postings)] = journal(invoice.entries.filter(kind="invoice"))
    assert str(postings[0].amount) == "450.30"


def test_the_asked_amount_settles_it_all_and_leaves_older_invoices_alone(utility):
    older = invoice_of(utility, "500", on=date(2023, 6, 1))
    adjusting.book_opening_balance(older.customer, Decimal(40), on=BEFORE)
    invoice = invoice_of(utility, "100", customer=older.customer)
    unnamed = utility.payments.model(utility=utility, booked_on=DUE, amount=invoice.total * 14 / 10)
    assert [(s.item.invoice, s.reasons) for s in suggestions(unnamed)] == [
        (invoice, ("same amount",))
    ]
    pay(invoice, "140")
    assert (payment_status(invoice, LATER), left(older)) == ("paid", "500.00")


def test_a_debt_is_brought_forward_once_and_again_after_a_cancellation(utility):
    customer = indebted(utility)
    first, second = (invoice_of(utility, "100", customer=customer) for _ in range(2))
    note = cancel(first, on=LATER)
    third = invoice_of(utility, "100", customer=customer, on=LATER)
    assert [asked(one) for one in (first, second, note, third)] == [
        "140.00",
        "100.00",
        "0.00",
        "140.00",
    ]
    assert still_to_pay(first, LATER) is None
    assert "brought forward is still owed" in cover_context(note)["terms"]
    with pytest.raises(IntegrityError), transaction.atomic():
        third.carryovers.update(amount=1)


def test_whoever_pays_only_the_total_is_reminded_of_the_rest(utility):
    invoice = send(invoice_of(utility, "100", customer=indebted(utility)))
    pay(invoice)
    assert [payment_status(invoice, day) for day in (DUE, LATER)] == ["partly_paid", "overdue"]
    assert [overdue_items(utility, day).count() for day in (DUE, LATER)] == [0, 1]
    assert [bill.number for bill in Dues.of(invoice.customer).unpaid] == [invoice.number]
    reminder = remind(invoice)
    assert "Opening balance of 01.01.2024 CHF 40.00 Paid or offset" in words(
        reminder.document.read().decode()
    )
    assert (reminder.total.amount, list(reminders_to_print(utility))) == (40, [reminder])
    assert asked(invoice_of(utility, "10", customer=invoice.customer, on=LATER)) == "10.00"


def test_a_fee_moves_on_only_once_its_invoice_is_closed(utility):
    utility.reminder_levels.create(number=1, fee=10)
    first = send(invoice_of(utility, "100"))
    remind(first)
    assert asked(invoice_of(utility, "50", customer=first.customer, on=LATER)) == "50.00"
    pay(first, on=LATER)
    last = invoice_of(utility, "50", customer=first.customer, on=LATER)
    assert (asked(last), amount_due(first).total, amount_due(last).total) == ("60.00", 0, 60)


@pytest.mark.parametrize(("paid", "rest"), [("140", "0.00"), ("100", "50.00")])
def test_a_fee_falls_only_if_all_that_was_asked_had_been_paid(utility, paid, rest):
    utility.reminder_levels.create(number=1, fee=10)
    invoice = send(invoice_of(utility, "100", customer=indebted(utility)))
    remind(invoice)
    pay(invoice, paid, on=DUE)
    assert owed(invoice.customer) == rest


def test_a_banks_charges_and_a_debt_that_grew_are_brought_forward(utility):
    customer = indebted(utility, "100")
    payment = assigning.record_payment(customer, Decimal(60), on=BEFORE)
    first = invoice_of(utility, "10", customer=customer)
    assigning.record_return(payment, on=DUE, charges=Decimal(5))
    second = invoice_of(utility, "10", customer=customer, on=LATER)
    assert (asked(first), asked(second), owed(customer)) == ("50.00", "75.00", "125.00")
    assert (amount_due(first).total, amount_due(second).total) == (50, 75)
    assigning.record_payment(customer, Decimal(40), on=DUE)
    bears_interest = principals([first.pk, second.pk])
    assert [bears_interest[one.pk].owed_on(LATER) for one in (first, second)] == [10, 70]


def test_an_invoice_in_the_customers_favour_asks_for_what_it_does_not_cover(utility):
    invoice = send(invoice_of(utility, "-700", customer=indebted(utility, "902")))
    assert "Please pay CHF 202.00" in words(invoice_html(invoice))
    assert remind(invoice).total.amount == 202


def test_credit_is_printed_with_its_origin_and_netted_against_debts(utility):
    customer = indebted(utility, "902")
    adjusting.book_opening_balance(customer, Decimal(-150), on=date(2024, 1, 2))
    invoice = invoice_of(utility, "100", customer=customer)
    assert (asked(invoice), owed(customer)) == ("852.00", "852.00")
    expected = "Less your credit brought forward (Opening balance of 02.01.2024) -100.00"
    assert expected in words(invoice_html(invoice)).replace("−", "-")


def test_money_for_a_carried_debt_that_was_written_off_is_no_credit(utility):
    customer = indebted(utility)
    invoice = invoice_of(utility, "100", customer=customer)
    adjusting.write_off(customer.entries.get(kind="opening"), Decimal(40), on=ISSUED)
    pay(invoice, "140")
    assert owed(customer) == "0.00"


def test_credit_that_reduced_a_write_off_is_not_said_to_have_paid_open_invoices(utility):
    lost = invoice_of(utility, "100")
    adjusting.write_off(lost.entries.get(), Decimal(100), on=DUE)
    letter = words(invoice_html(invoice_of(utility, "-60", customer=lost.customer, on=LATER)))
    assert f"Set against an unpaid amount (Invoice {lost.number} of 15.01.2024)" in letter
    assert "Nothing is left to refund." in letter
    assert "open invoices" not in letter


def test_a_direct_debit_collects_what_the_invoice_announced(austrian_utility):
    customer = mandate_for(indebted(austrian_utility)).customer
    invoice = send(invoice_of(austrian_utility, "100", customer=customer))
    assert "140" in cover_context(invoice)["terms"]
    collection = create_collection(austrian_utility, collect_on=DUE, today=date(2024, 2, 9))
    assert collection.total.amount == 140


def test_a_payment_request_is_reminded_and_matched_like_an_invoice(utility):
    customer = indebted(utility)
    request = send(request_payment(customer, on=ISSUED))
    with pytest.raises(Refusal, match="on an invoice already"):
        request_payment(customer, on=ISSUED)
    letter = words(invoice_html(request))
    assert f"Payment request {request.number}" in letter
    assert "Please pay CHF 40.00 by 14.02.2024." in letter
    assert (payment_status(request, DUE), remind(request).total.amount) == ("open", 40)
    imported(utility, single("40", request.reference, on=LATER))
    assert owed(customer) == "0.00"


def test_staff_request_a_payment_from_the_account_and_can_cancel_it(desk, utility):
    customer = indebted(utility)
    assert "Request payment" in shown(desk, "payments_entry_statement", customer.pk)
    assert "Opening balance of" in shown(desk, "reminders_reminder_request", customer.pk)
    assert "waits to be sent" in post(desk, "reminders_reminder_request", customer.pk)
    assert "Request payment" not in shown(desk, "payments_entry_statement", customer.pk)
    note = cancel(customer.invoices.get(), on=utility.today())
    assert "revokes" in invoice_html(note)
    assert asked(request_payment(customer, on=utility.today())) == "40.00"


def test_credit_that_covers_part_of_a_payment_request_names_the_rest(desk, utility):
    request = request_payment(indebted(utility, "333.95"), on=ISSUED)
    invoice = invoice_of(utility, "-193.65", customer=request.customer)
    assert "CHF 140.30 remain to be paid" in words(invoice_html(invoice))
    page = words(shown(desk, "invoices_invoice_change", request.pk))
    assert "Open amount CHF 140.30" in page
    assert "Correct in part" not in page


def test_the_open_amount_that_staff_see_includes_debts_brought_forward(desk, utility):
    invoice = invoice_of(utility, "100", customer=indebted(utility))
    assert "Open amount CHF 140.00" in words(shown(desk, "invoices_invoice_change", invoice.pk))
