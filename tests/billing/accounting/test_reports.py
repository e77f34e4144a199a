from datetime import date, timedelta
from decimal import Decimal

import pytest

from billing.accounting.accounts import ACCOUNT_OF_LINE
from billing.accounting.ageing import Ageing
from billing.accounting.journal import journal
from billing.accounting.revenue import RevenueReport
from billing.accounting.statements import statement_of
from billing.lifecycle.invoicing import issue_lines
from billing.payments import adjusting, assigning
from billing.runs.corrections import cancel
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import Period
from tests import builders
from tests.billing.payments.stories import DUE, PAID, invoice_of, pay

YEAR, APRIL = Period(date(2024, 1, 1), date(2024, 12, 31)), date(2024, 4, 10)


def ages(utility, day):
    return {age: str(amount) for age, amount in Ageing(utility, day).totals() if amount}


def postings(entries):
    return [{p.account: str(p.amount) for p in each} for _entry, each in journal(entries)]


@pytest.mark.parametrize(
    ("days", "age"),
    [
        (0, "Not yet due"),
        (1, "1 to 30 days"),
        (30, "1 to 30 days"),
        (31, "31 to 60 days"),
        (90, "61 to 90 days"),
        (91, "Over 90 days"),
    ],
)
def test_an_item_ages_from_its_due_date(utility, days, age):
    invoice_of(utility, "100")
    assert ages(utility, DUE + timedelta(days)) == {age: "100.00"}


def test_open_items_are_as_they_were_on_the_day(utility):
    invoice_of(builders.utility(), "999")
    assigning.record_return(pay(invoice_of(utility, "100"), "130"), on=APRIL)
    assert ages(utility, date(2024, 1, 14)) == {}
    assert ages(utility, date(2024, 1, 31)) == {"Not yet due": "100.00"}
    assert ages(utility, PAID) == {"Credit": "-30.00"}
    assert ages(utility, APRIL) == {"31 to 60 days": "100.00"}


def test_a_statement_brings_earlier_entries_forward(utility):
    customer = pay(invoice_of(utility, "100"), "130").customer
    statement = statement_of(customer, Period(PAID, APRIL))
    assert (statement.opening, [balance for _entry, balance in statement.rows]) == (100, [-30])
    assert statement.verdict == "Credit: CHF\xa030.00"


def test_every_kind_of_line_has_an_account():
    assert set(ACCOUNT_OF_LINE) == set(LineKind)


def test_a_credit_note_mirrors_its_settlement_in_the_journal(utility):
    cancel(builders.settlement(utility), on=APRIL)
    settled, cancelled = postings(utility.entries.all())
    assert (settled["receivables"], settled["vat"]) == ("3241.50", "-231.75")
    assert Decimal(settled["capacity"]) + Decimal(settled["energy"]) == Decimal("-3009.75")
    assert cancelled == {account: str(-Decimal(amount)) for account, amount in settled.items()}


def test_a_write_off_takes_back_its_share_of_the_vat(utility):
    invoice = invoice_of(utility, "1000", vat="8.1")
    pay(invoice, "540.50", method="cash")
    adjusting.write_off(invoice.open_item.entry, Decimal("540.50"), on=APRIL)
    assert postings(utility.entries.all())[1:] == [
        {"receivables": "-540.50", "cash": "540.50"},
        {"receivables": "-540.50", "write_offs": "500.00", "vat": "40.50"},
    ]
    assert RevenueReport(utility, YEAR).total.vat == Decimal("40.50")


def test_writing_off_a_rounded_total_takes_back_no_more_than_it_charged(utility):
    lines = [
        Line(LineKind.FEE, YEAR, Decimal(net), Decimal(percent))
        for net, percent in [("3000", "8.1"), ("-2999", "7.7")]
    ]
    [invoice] = issue_lines(builders.customer(utility), None, lines, today=PAID)
    adjusting.write_off(invoice.open_item.entry, Decimal("13.10"), on=APRIL)
    assert RevenueReport(utility, YEAR, months=12).rows == []


def test_revenue_goes_by_quarter_and_rate_and_a_credit_note_by_its_own_date(utility):
    cancel(invoice_of(utility, "1000", vat="7.7"), on=APRIL)
    invoice_of(utility, "200", vat="8.1")
    invoice_of(utility, "100", vat="8.1", on=APRIL)
    report = RevenueReport(utility, YEAR)
    assert [" ".join(map(str, row)) for row in report.table()[1]] == [
        "2024-01-01 2024-03-31 7.7 1000.00 77.00 1077.00",
        "2024-01-01 2024-03-31 8.1 200.00 16.20 216.20",
        "2024-04-01 2024-06-30 7.7 -1000.00 -77.00 -1077.00",
        "2024-04-01 2024-06-30 8.1 100.00 8.10 108.10",
    ]
    assert [(str(row.percent), str(row.vat)) for row in report.by_rate] == [("8.1", "24.30")]
