import json
from datetime import date
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from billing.accounting.verifying import book_problems
from billing.payments.models import OpenItem
from billing.reminders.models import Reminder
from contracts.core.guards import remove_guards
from contracts.documents.storage import store_pdf
from tests import builders
from tests.billing.lifecycle.stories import flex_contract
from tests.billing.payments.stories import invoice_of, pay


@pytest.fixture
def books(utility):
    """Invoice 1 is a settlement and partly paid, 2 a one-off invoice, 3 has a Flex rebate."""
    pay(builders.settlement(utility), "1000")
    invoice_of(utility, "100", vat="8.1")
    flex_contract(utility, builders.YEAR_2023)
    builders.run_billing(utility, through=date(2023, 12, 31), issue_on=date(2024, 1, 20))
    return utility


def damage(sql):
    """As someone with access to the database could."""
    connection.check_constraints()
    remove_guards()
    with connection.cursor() as cursor:
        cursor.execute(sql)
        assert cursor.rowcount


def verify(*arguments):
    output = StringIO()
    try:
        call_command("verify", "--json", *arguments, stdout=output)
    except CommandError:
        assert json.loads(output.getvalue())["problems"]
    else:
        assert not json.loads(output.getvalue())["problems"]
    return json.loads(output.getvalue())


def test_sound_books_have_no_problems(books):
    assert verify() == {"problems": [], "findings": [], "invoices": 3}


FIRST = "number = '2024-00001'"


@pytest.mark.parametrize(
    ("sql", "reported"),
    [
        (
            f"UPDATE invoices_invoice SET total = 3241.55 WHERE {FIRST}",
            "2024-00001 states CHF\xa03,241.55, but recalculates to CHF\xa03,241.50",
        ),
        (
            f"UPDATE invoices_invoice SET inputs_copy = '{{\"kw\": 1}}' WHERE {FIRST}",
            "2024-00001 cannot be recalculated",
        ),
        (
            "UPDATE invoices_invoiceline SET amount = amount + 1 WHERE kind = 'energy'",
            "The lines or the VAT of invoice 2024-00001 differ",
        ),
        (
            "UPDATE invoices_invoiceline SET amount = amount + 1 WHERE kind = 'fee'",
            "2024-00002: Debit and credit differ by CHF\xa01.00",
        ),
        (
            "UPDATE invoices_invoiceline SET kind = 'unknown' WHERE kind = 'fee'",
            "Journal: The check could not be finished",
        ),
        (
            "UPDATE invoices_invoice SET sequence = 4, number = '2024-00004' WHERE sequence = 2",
            "Missing from the number series: 2024-00002",
        ),
        ("UPDATE invoices_numberseries SET last = 2", "counter of the number series is behind"),
        ("UPDATE supply_flexstage SET credit = 10 WHERE position = 1", "Flex stage 1 has"),
        (
            "UPDATE payments_entry SET amount = 108 WHERE amount = 108.10",
            "2024-00002 is not on its customer's account",
        ),
        (
            "UPDATE payments_openitem SET amount = 2241.45 WHERE amount = 2241.50",
            "leaves CHF\xa02,241.50 of CHF\xa03,241.50 open, the list has CHF\xa02,241.45",
        ),
        ("DELETE FROM payments_openitem WHERE amount = 108.10", "the list has CHF\xa00.00"),
        ("DELETE FROM payments_allocation", "leaves CHF\xa03,241.50 of CHF\xa03,241.50 open"),
        ("UPDATE payments_openitem SET due_on = '2030-01-01'", "another customer, invoice or due"),
        ("UPDATE payments_openitem SET due_on = NULL", "another customer, invoice or due"),
        ("UPDATE payments_payment SET amount = 999", "but the ledger says otherwise"),
        ("UPDATE payments_payment SET status = 'waiting'", "but the ledger says otherwise"),
        (
            "UPDATE payments_entry SET kind = 'fee' WHERE kind = 'payment'",
            "No reminder charged this fee",
        ),
    ],
)
def test_damage_is_reported(books, sql, reported):
    damage(sql)
    assert reported in "\n".join(book_problems(books))


def test_a_fee_that_was_never_booked_is_reported(books):
    item = OpenItem.objects.first()
    amounts = dict.fromkeys(["open_amount", "earlier_fees", "fee"], item.amount)
    books.reminders.create(
        invoice=item.invoice, level=1, status=Reminder.Status.RELEASED, **amounts
    )
    [problem] = book_problems(books)
    assert "Its fee is not on the customer's account" in problem


def test_altered_and_missing_pdfs_are_reported(utility):
    store_pdf(utility, b"%PDF one", filename="one").path.write_bytes(b"%PDF 0ne")
    store_pdf(utility, b"%PDF two", filename="two").path.unlink()
    altered, missing = verify()["problems"]
    assert altered.startswith(f"{utility.key}: The file of one.pdf was altered")
    assert "two.pdf is missing" in missing


def test_missing_guards_are_reported(utility):
    connection.check_constraints()
    remove_guards()
    assert "guard_issued_invoice_update is missing" in "\n".join(verify()["problems"])


def test_one_utility_can_be_checked_alone(books):
    OpenItem.objects.all().delete()
    assert verify("--utility", builders.utility().key) == {
        "problems": [],
        "findings": [],
        "invoices": 0,
    }
