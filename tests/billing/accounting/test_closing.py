from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse
from django.utils import timezone
from djmoney.money import Money

from billing.accounting.accounts import chart_of
from billing.accounting.closing import close_books, reopen_books
from billing.accounting.verifying import book_problems
from billing.payments import adjusting, assigning
from billing.payments.models import Allocation
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from heatportal.erasure.erasing import erase_customer
from tests import builders
from tests.billing.accounting.stories import (
    END_OF_JUNE,
    FIRST_OF_JULY,
    close,
    declared,
    reports,
    write_off,
)
from tests.billing.delivery.stories import with_advances
from tests.billing.payments.camt import imported, single
from tests.billing.payments.stories import PAID, invoice_of, left, owed, pay, post, shown
from tests.billing.reminders.stories import sent_invoice
from tests.billing.reminders.test_reminders import FIRST, SECOND, remind

pytestmark = pytest.mark.usefixtures("blank_letters")
MAY, JUNE_28, DECEMBER = date(2024, 5, 10), date(2024, 6, 28), date(2024, 12, 5)
PAGE = "accounting_chartofaccounts_"


@pytest.mark.parametrize("is_closed", [True, False])
def test_a_late_payment_leaves_the_vat_of_a_write_offs_quarter(utility, time_machine, is_closed):
    invoice = invoice_of(utility, "1000", vat="8.1")
    write_off(invoice, MAY)
    if is_closed:
        close(utility, date(2024, 9, 30))
    time_machine.move_to(DECEMBER)

    payment = pay(invoice, "540.50", on=JUNE_28)

    assert declared(utility) == [
        "2024-01, 8.1: 1000.00 + 81.00",
        "2024-04, 8.1: -1000.00 + -81.00",
        "2024-10, 8.1: 500.00 + 40.50",
    ]
    assert payment.booked_on == JUNE_28
    assert payment.entries.get().date == (date(2024, 10, 1) if is_closed else JUNE_28)
    assert (owed(invoice.customer), list(book_problems(utility))) == ("0.00", [])


def test_whatever_is_entered_for_closed_days_is_booked_on_the_first_open_one(utility):
    paid, overpaid, lost, kept, wrong = (invoice_of(utility, "100", vat="8.1") for _ in range(5))
    reminded, payment = sent_invoice(utility, "100"), pay(paid)
    pay(overpaid, "200")
    write_off(lost, MAY)
    adjusting.book_opening_balance(wrong.customer, Decimal(-5), on=MAY)
    close(utility)
    before, last = reports(utility), utility.entries.latest("pk").pk

    assigning.record_return(payment, on=MAY)
    assigning.refund(overpaid.customer, Decimal(50), on=MAY)
    adjusting.undo(lost.entries.get(kind="write_off"), on=MAY)
    adjusting.offset_credit(wrong.customer, on=MAY)
    adjusting.book_opening_balance(paid.customer, Decimal(7), on=MAY)
    assert imported(utility, single("8.10", kept.reference, on=MAY)) == {"matched": 1}
    write_off(kept, MAY)
    remind(reminded, FIRST, SECOND)
    note, late = cancel(wrong, on=MAY), invoice_of(utility, "1", on=MAY)

    assert reports(utility) == before
    assert [entry.date for entry in utility.entries.filter(pk__gt=last)] == [FIRST_OF_JULY] * 9
    assert (note.issued_on, late.issued_on) == (FIRST_OF_JULY, FIRST_OF_JULY)
    assert late.due_on == date(2024, 7, 31)
    assert list(book_problems(utility)) == []


def test_advances_for_a_closed_year_are_numbered_in_the_open_one(utility):
    close(utility, date(2023, 12, 31))
    numbers = with_advances(utility, 500).invoices.order_by("pk").values_list("number", "issued_on")
    assert list(numbers) == [(f"2024-0000{n}", date(2024, 1, 1)) for n in (1, 2, 3, 4)]


def test_a_payments_real_day_decides_whether_a_fee_was_due(utility):
    invoice = sent_invoice(utility, "100")
    remind(invoice, FIRST, SECOND)
    close(utility)
    pay(invoice, on=PAID)
    assert owed(invoice.customer) == "0.00"


def test_account_numbers_and_names_stay_as_they_were_closed(utility):
    customer = invoice_of(utility, "100", vat="8.1").customer
    close(utility)
    before = reports(utility)
    chart = chart_of(utility)
    chart.receivables, customer.name, customer.number = "1109", "Umbenannt", "K-NEU"
    chart.save()
    customer.save()
    invoice_of(utility, "5", customer=customer)

    assert reports(utility) == before
    journal = reports(utility, DECEMBER)[0]
    assert journal[:3] == before[0]
    assert (journal[3][3], journal[3][4], journal[3][6]) == ("K-NEU", customer.full_name, "1109")


def test_an_erasure_takes_the_name_out_of_closed_reports_and_leaves_the_figures(utility):
    customer = pay(invoice_of(utility, "100", vat="8.1")).customer
    close(utility)
    before, name = reports(utility)[0], customer.name
    customer.name = "Umbenannt"
    customer.save()
    erase_customer(customer, today=DECEMBER)
    after = reports(utility)[0]
    assert name in str(before)
    assert name not in str(after)
    assert [row[5:] for row in after] == [row[5:] for row in before]


def test_a_closing_reaches_neither_today_nor_closed_days(utility):
    with pytest.raises(Refusal, match="before today"):
        close_books(utility, END_OF_JUNE, today=END_OF_JUNE)
    close(utility)
    with pytest.raises(Refusal, match="closed through"):
        close(utility)


def test_only_the_last_closing_is_taken_back(utility):
    first, last = close(utility, MAY), close(utility)
    with pytest.raises(Refusal, match="not the last"):
        reopen_books(first)
    reopen_books(last)
    with pytest.raises(Refusal, match="taken back"):
        reopen_books(last)
    assert invoice_of(utility, "1").issued_on == date(2024, 5, 11)
    assert invoice_of(builders.utility(), "1").issued_on == date(2024, 1, 15)


def test_the_database_keeps_closed_days_closed(utility):
    invoice, draft = invoice_of(utility, "100"), builders.settlement(utility, issue_on=None)
    debt, credit = invoice.entries.get(), pay(invoice, "10").entries.get()
    method = utility.vat_methods.create(valid_from=MAY)
    later = utility.vat_methods.create(valid_from=FIRST_OF_JULY)
    first, last = close(utility, MAY), close(utility)
    one = {"date": END_OF_JUNE, "amount": Money(1, "CHF")}
    issued = {"status": "issued", "sequence": 9, "number": "9", "issued_on": END_OF_JUNE}
    attempts = [
        lambda: utility.entries.create(customer=invoice.customer, kind="opening", **one),
        lambda: Allocation.objects.create(debt=debt, credit=credit, **one),
        lambda: utility.invoices.filter(pk=draft.pk).update(**issued),
        lambda: utility.vat_methods.create(valid_from=END_OF_JUNE),
        lambda: utility.vat_methods.filter(pk=method.pk).update(valid_from=DECEMBER),
        lambda: utility.vat_methods.filter(pk=later.pk).update(valid_from=END_OF_JUNE),
        method.delete,
        lambda: utility.closings.create(last_day=JUNE_28),
        lambda: utility.closings.filter(pk=last.pk).update(last_day=JUNE_28),
        lambda: utility.closings.filter(pk=last.pk).update(figures={}),
        lambda: utility.closings.filter(pk=first.pk).update(reopened_at=timezone.now()),
        last.delete,
    ]
    for attempt in attempts:
        with pytest.raises(IntegrityError, match="clos"), transaction.atomic():
            attempt()
    assert left(invoice) == "90.00"


def test_a_clerk_closes_and_an_administrator_takes_it_back(desk, client, clerk, utility):
    utility.payments.create(booked_on=JUNE_28, amount=Money(50, "CHF"))
    assert "Payments to be assigned" not in shown(desk, f"{PAGE}closings", day=MAY)
    assert "Payments to be assigned" in shown(desk, f"{PAGE}closings", day=END_OF_JUNE)
    assert "before today" in post(desk, f"{PAGE}close", last_day=utility.today())

    page = post(desk, f"{PAGE}close", last_day=END_OF_JUNE)

    closing = utility.closings.get()
    assert (closing.last_day, closing.closed_by) == (END_OF_JUNE, clerk)
    assert f"<td>{clerk}</td>" in page
    assert desk.post(reverse(f"admin:{PAGE}reopen", args=[closing.pk])).status_code == 403
    client.force_login(administrator := builders.staff(utility, "administrator"))
    assert f"by {administrator}" in post(client, f"{PAGE}reopen", closing.pk)
    assert not utility.closings.active().exists()
