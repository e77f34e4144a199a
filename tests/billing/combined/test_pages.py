import pytest
from django.urls import reverse

from billing.combined.choosing import is_combining
from tests import builders
from tests.billing.combined.stories import combined_for, invoices_to, landlord
from tests.billing.payments.stories import pay, post, shown
from tests.heatportal.portal.stories import session_of, user_of

CHOOSE = "combined_combinedinvoice_choose"


def test_with_one_contract_nobody_is_offered_it(utility, desk):
    customer = builders.contract(utility).customer
    portal = session_of(user_of(customer))
    assert "combined" not in portal.get(reverse("portal:details", args=[customer.pk])).text
    portal.post(reverse("portal:combining", args=[customer.pk]), {"bills": "combined"})
    assert "Combined invoices:" not in shown(desk, "supply_customer_change", customer.pk)
    assert "need several contracts" in post(desk, CHOOSE, customer.pk, wanted="on")
    assert not is_combining(customer)


def test_the_customer_chooses_it_and_staff_turn_it_off(utility, desk):
    customer = landlord(utility, combining=False)
    portal, url = session_of(user_of(customer)), reverse("portal:combining", args=[customer.pk])
    assert "Together, as a combined" in portal.post(url, {"bills": "combined"}, follow=True).text
    assert is_combining(customer)
    assert "Combined invoices: off" in post(desk, CHOOSE, customer.pk)


@pytest.mark.usefixtures("blank_pdfs")
def test_the_portal_asks_for_what_is_open_of_the_combined_invoice(utility, desk):
    customer = landlord(utility)
    first, second = invoices_to(customer, "500", "300")
    combined = combined_for(customer)
    pay(first, "100")
    portal = session_of(user_of(customer))
    page = portal.get(reverse("portal:bill", args=[second.pk])).text
    assert "all that is open of it: CHF\xa0700.00" in page
    assert combined.reference in page.replace(" ", "")
    assert second.reference not in page.replace(" ", "")
    pdf = portal.get(reverse("portal:bill_pdf", args=[second.pk]))
    assert pdf.content == combined.document.read()
    assert combined.number in shown(desk, "invoices_invoice_change", second.pk)
    assert "700.00" in shown(desk, "combined_combinedinvoice_change", combined.pk)
