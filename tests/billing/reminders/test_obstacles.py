from decimal import Decimal

import pytest

from billing.reminders.proposing import propose_reminders, reminders_to_release
from billing.reminders.releasing import release
from contracts.core.errors import Refusal
from tests.billing.debits.stories import noon
from tests.billing.payments.stories import ISSUED, invoice_of, pay, shown
from tests.billing.reminders.stories import deliver, sent_invoice
from tests.billing.reminders.test_reminders import FIRST


def test_an_invoice_is_reminded_only_once_it_was_sent(utility):
    invoice = invoice_of(utility, "100")
    assert propose_reminders(utility, FIRST) == 0
    deliver(invoice)
    assert propose_reminders(utility, FIRST) == 1


def test_an_email_must_have_been_accepted(utility):
    mail = utility.mails.create(key="invoice", status="failed")
    invoice_of(utility, "100").dispatches.create(utility=utility, channel="email", mail=mail)
    assert propose_reminders(utility, FIRST) == 0
    utility.mails.update(status="sent", sent_at=noon(ISSUED))
    assert propose_reminders(utility, FIRST) == 1


@pytest.mark.parametrize(("paid", "count"), [("99.95", 0), ("95.01", 0), ("95", 1)])
def test_a_rest_below_five_francs_is_not_reminded(utility, paid, count):
    pay(sent_invoice(utility, "100"), paid)
    assert propose_reminders(utility, FIRST) == count


def test_a_stored_proposal_below_the_utilitys_smallest_amount_is_not_released(utility):
    sent_invoice(utility, "10")
    propose_reminders(utility, FIRST)
    utility.smallest_reminder = Decimal(20)
    utility.save()
    assert not reminders_to_release(utility).exists()
    with pytest.raises(Refusal, match=r"left out\. Less is open"):
        release(utility.reminders.get(), on=FIRST)
    propose_reminders(utility, FIRST)
    assert not utility.reminders.exists()


def test_staff_see_why_an_overdue_invoice_is_not_reminded(desk, utility):
    held, reminded = sent_invoice(utility, "100"), sent_invoice(utility, "100")
    held.customer.reminder_holds.create(reason="Instalments")
    reasons = {
        invoice_of(utility, "100"): "has not been sent",
        sent_invoice(utility, "0.05"): "than the smallest amount",
        held: "has a reminder hold",
    }
    assert "Overdue invoices that get no reminder: 3" in shown(
        desk, "reminders_reminder_changelist"
    )
    page = shown(desk, "payments_openitem_changelist", state="unreminded")
    assert reminded.number not in page
    for invoice, reason in reasons.items():
        assert reason in next(row for row in page.split("<tr") if invoice.number in row)
