from datetime import date

from billing.debits.collecting import create_collection
from billing.laws.checks.sending import find_unsent_invoices
from billing.runs.corrections import cancel
from tests.billing.debits.stories import debited, send
from tests.billing.laws.stories import found
from tests.billing.payments.stories import DUE, invoice_of

TODAY = date(2024, 6, 1)


def reminded(invoice, status="released"):
    amounts = dict.fromkeys(("open_amount", "earlier_fees", "fee"), invoice.rounding)
    invoice.reminders.create(utility=invoice.utility, level=1, status=status, **amounts)
    return invoice


def test_a_reminded_invoice_is_found_until_it_is_marked_as_delivered(utility):
    invoice = reminded(invoice_of(utility, "0.05"))
    reminded(invoice_of(utility, "100"), "proposed")
    cancel(reminded(invoice_of(utility, "100")), on=TODAY)
    [finding] = found(find_unsent_invoices, utility, TODAY)
    assert finding.text == f"Invoice {invoice.number} was reminded, but never sent from here."
    send(invoice, TODAY)
    assert found(find_unsent_invoices, utility, TODAY) == []


def test_a_debited_invoice_is_found_if_it_was_never_sent(austrian_utility):
    invoice = debited(austrian_utility)
    create_collection(austrian_utility, collect_on=DUE, today=date(2024, 2, 9))
    assert found(find_unsent_invoices, austrian_utility, TODAY) == []
    invoice.dispatches.all().delete()
    [finding] = found(find_unsent_invoices, austrian_utility, TODAY)
    assert "direct debit file" in finding.text
