from io import BytesIO

import pytest
from django.urls import reverse
from openpyxl import load_workbook

from billing.payments.models import Entry, OpenItem
from tests import builders
from tests.billing.payments.stories import invoice_of, left, owed, pay, post, shown
from tests.contracts.documents.pdfs import pdf_text
from tests.forms import submit

YEAR = {"start": "2024-01-01", "end": "2024-12-31"}
REPORT = "accounting_chartofaccounts_"


@pytest.fixture
def invoice(utility):
    invoice = invoice_of(utility, "100", vat="8.1")
    pay(invoice, "100")
    return invoice


def test_the_account_shows_and_prints_the_statement(desk, invoice):
    page = shown(desk, "payments_entry_statement", invoice.customer_id, **YEAR)
    assert "Balance CHF\xa08.10" in page
    table = shown(desk, "payments_entry_statement", invoice.customer_id, format="csv", **YEAR)
    assert table.splitlines()[1:] == [
        "2024-01-01;Brought forward;;0.00",
        "2024-01-15;Invoice 2024-00001;108.10;108.10",
        "2024-02-01;Payment (2024-00001);-100.00;8.10",
    ]
    url = reverse("admin:payments_entry_statement", args=[invoice.customer_id])
    assert "Open: CHF 8.10" in pdf_text(desk.get(url, YEAR | {"format": "pdf"}).content)


def test_another_utilitys_account_is_not_found(desk):
    url = reverse("admin:payments_entry_statement", args=[builders.customer(builders.utility()).pk])
    assert desk.get(url).status_code == 404


def test_a_rest_is_written_off_as_it_was_seen_and_taken_back(desk, invoice):
    item = OpenItem.objects.get()
    assert "has changed" in post(desk, "payments_openitem_write_off", item.pk, seen="108.10")
    assert "Take back" in post(desk, "payments_openitem_write_off", item.pk, seen="8.10")
    assert left(invoice) == "0.00"
    post(desk, "payments_entry_undo", Entry.objects.get(kind="write_off").pk)
    assert left(invoice) == "8.10"


def test_opening_credit_is_offset(desk, invoice):
    customer = invoice.customer
    page = post(desk, "payments_entry_opening", customer.pk, amount="-50", on="2024-01-01")
    assert "Offset credit" in page
    post(desk, "payments_entry_offset", customer.pk)
    assert (left(invoice), owed(customer)) == ("0.00", "-41.90")


def test_open_items_are_filtered(desk, invoice):
    assert invoice.number in shown(desk, "payments_openitem_changelist", state="overdue")
    assert invoice.number not in shown(desk, "payments_openitem_changelist", state="credit")
    for term, found in [(invoice.number, True), (str(invoice.customer), True), ("Nobody", False)]:
        assert ("CHF\xa08.10" in shown(desk, "payments_openitem_changelist", q=term)) == found


def test_the_journal_has_the_utilitys_own_account_numbers(desk, invoice):
    assert "standard account numbers" in shown(desk, f"{REPORT}journal")
    submit(desk, reverse(f"admin:{REPORT}add"), {"receivables": "01101"})
    assert desk.get(reverse(f"admin:{REPORT}add")).status_code == 403
    lines = shown(desk, f"{REPORT}journal", format="csv", **YEAR).splitlines()
    assert [line.split(";", 6)[6] for line in lines[1:]] == [
        "01101;Receivables;108.10;;CHF;",
        "3600;Surcharges and other fees;;100.00;CHF;8.1",
        "2200;VAT payable;;8.10;CHF;8.1",
        "01101;Receivables;;100.00;CHF;",
        "1020;Bank;100.00;;CHF;",
    ]
    response = desk.get(reverse(f"admin:{REPORT}journal"), YEAR | {"format": "xlsx"})
    rows = list(load_workbook(BytesIO(response.content)).active.values)
    assert (len(rows), rows[1][6:9]) == (6, ("01101", "Receivables", 108.1))


def test_the_reports_show_and_export(desk, invoice):
    assert "CHF\xa0108.10" in shown(desk, f"{REPORT}ageing", day="2024-01-31")
    assert ";108.10;8.10;CHF" in shown(desk, f"{REPORT}ageing", format="csv")
    assert "8.1 %" in shown(desk, f"{REPORT}revenue", **YEAR)
    table = shown(desk, f"{REPORT}revenue", format="csv", **YEAR)
    assert table.splitlines()[1:] == ["2024-01-01;2024-03-31;8.1;100.00;8.10;108.10"]


@pytest.mark.parametrize("report", ["ageing", "revenue", "journal"])
@pytest.mark.parametrize("start", ["", "soon", "0001-01-01"])
def test_a_wrong_date_is_a_form_error(desk, report, start):
    assert "errorlist" in shown(desk, REPORT + report, day=start, start=start, format="csv")


def test_a_period_cannot_end_before_it_starts(desk):
    assert "before the start" in shown(desk, f"{REPORT}revenue", end="1999-12-31")


def test_staff_check_the_books(desk, invoice):
    assert "Check the books" in shown(desk, f"{REPORT}books")
    assert "The books are in order." in post(desk, f"{REPORT}verify")
    OpenItem.objects.all().delete()
    assert "Problems found: 1." in post(desk, f"{REPORT}verify")
