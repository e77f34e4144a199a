from datetime import date

from billing.accounting.closing import reopen_books
from billing.laws.checks.closed_periods import find_changed_reports
from contracts.core.guards import remove_guards
from tests import builders
from tests.billing.accounting.stories import close, write_off
from tests.billing.payments.stories import invoice_of, pay


def test_books_that_go_on_after_their_closings_raise_nothing(utility):
    invoice = builders.settlement(utility)
    close(utility, date(2024, 3, 31))
    write_off(invoice, date(2024, 5, 10))
    close(utility)
    pay(invoice)
    assert list(find_changed_reports(utility)) == []


def test_a_changed_report_is_found_until_the_books_are_closed_anew(utility, monkeypatch):
    invoice = invoice_of(utility, "1000", vat="8.1")
    closing = close(utility)
    remove_guards()
    with monkeypatch.context() as script:
        script.setattr("billing.payments.ledger.first_open_day", lambda utility: date.min)
        write_off(invoice, date(2024, 5, 10))

    journal, revenue, ageing = find_changed_reports(utility)

    assert revenue.key == f"closed:{closing.pk}:revenue:1081.00"
    assert "“Journal” has changed" in journal.text
    assert "was CHF\xa01,081.00 is now CHF\xa00.00" in ageing.text
    reopen_books(closing)
    close(utility)
    assert list(find_changed_reports(utility)) == []
