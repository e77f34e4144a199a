from decimal import Decimal

from django.urls import reverse

from billing.payments.adjusting import book_opening_balance, undo, write_off
from billing.payments.balances import payment_status
from billing.reminders.requesting import request_payment
from tests import builders
from tests.billing.payments.stories import pay
from tests.billing.payments.test_carrying import words
from tests.heatportal.portal.stories import TODAY, session_of, user_of


def requested(utility):
    customer = builders.contract(utility).customer
    book_opening_balance(customer, Decimal(40), on=TODAY)
    return request_payment(customer, on=TODAY)


def test_the_portal_names_a_payment_request_and_shows_what_it_asks_for(utility):
    request = requested(utility)
    portal = session_of(user_of(request.customer))
    page = words(portal.get(reverse("portal:bill", args=[request.pk])).text)
    assert f"Payment request {request.number}" in page
    assert "Amount CHF 40.00" in page
    assert "Opening balance of 10.07.2024 CHF 40.00" in page
    assert "CHF 0.00" not in page
    listed = words(portal.get(reverse("portal:bills", args=[request.customer_id])).text)
    assert f"Payment request 10.07.2024 {request.number} CHF 40.00" in listed
    assert str(request.entries.get()) == f"Payment request {request.number}"


def test_its_status_follows_its_debts(utility):
    request = requested(utility)
    write_off(request.carryovers.get().entry, Decimal(40), on=TODAY)
    assert payment_status(request, TODAY) == "written_off"
    undo(utility.entries.get(kind="write_off"), on=TODAY)
    pay(request, "40", on=TODAY)
    assert payment_status(request, TODAY) == "paid"
