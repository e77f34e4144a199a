from billing.reminders.requesting import request_payment
from tests.billing.payments.stories import ISSUED, shown
from tests.billing.payments.test_carrying import indebted, words


def test_staff_see_a_payment_request_with_what_it_asks_for(desk, utility):
    request = request_payment(indebted(utility), on=ISSUED)
    listed = words(shown(desk, "invoices_invoice_changelist", payment="open"))
    assert "Payment request" in listed
    assert "CHF 40.00" in listed
    assert "Open amount CHF 40.00" in words(shown(desk, "invoices_invoice_change", request.pk))
