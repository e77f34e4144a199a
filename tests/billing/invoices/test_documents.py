"""Documents that staff write themselves, as staff and customers see them."""

from datetime import date
from decimal import Decimal

import pytest
from django.template.loader import render_to_string
from django.urls import reverse

from billing.accounting.verifying import book_problems
from billing.delivery.content import cover_context, invoice_context
from billing.delivery.unsent import unsent_invoices
from billing.invoices.models import InvoiceLine
from billing.lifecycle.crediting import correct, grant_goodwill
from billing.lifecycle.invoicing import Item, invoice_customer
from billing.reminders.levels import adopt_standard_levels
from billing.reminders.proposing import propose_reminders
from contracts.core.errors import Refusal
from heatportal.erasure.erasing import complete_due_erasures, erase_customer
from tests import builders
from tests.billing.debits.stories import send
from tests.billing.lifecycle.pages import text_of
from tests.billing.payments.camt import imported, single
from tests.billing.payments.stories import ISSUED, owed, shown
from tests.heatportal.portal.stories import session_of, url, user_of

pytestmark = pytest.mark.usefixtures("quick_pdfs")

REPAIR = {"supplied_on": "2024-01-15", "item-0-text": "Reparatur", "item-0-price": "200"}


@pytest.fixture
def customer(utility):
    return builders.customer(utility, language="en")


@pytest.fixture
def documents(customer):
    """216.20 for work, less a correction of 54.05 and goodwill of 12.15."""
    dates = {"supplied_on": ISSUED, "today": ISSUED}
    invoice = invoice_customer(customer, [Item("Reparatur", Decimal(200))], **dates)
    correction = correct(invoice, {1: Decimal(50)}, reason="Zu viel", today=ISSUED)
    return invoice, correction, grant_goodwill(customer, Decimal("12.15"), reason="Lärm", **dates)


def preview(desk, page, row, answers):
    """The address, and what the confirming button would send to it."""
    address = reverse(f"admin:invoices_invoice_{page}", args=[row.pk])
    context = desk.post(address, answers).context
    assert "preview" in context, context["form"].errors
    return address, answers | {"seen": context["preview"].fingerprint, "after": context["after"]}


def test_staff_write_an_invoice_which_is_issued_once(desk, customer):
    exempt = {"item-1-text": "Gebühr", "item-1-price": "50", "item-1-is_exempt": "on"}
    address, confirmation = preview(desk, "write", customer, REPAIR | exempt)
    assert address in shown(desk, "supply_customer_change", customer.pk)
    assert not customer.invoices.exists()

    first, second = (desk.post(address, confirmation) for _ in range(2))

    invoice = customer.invoices.get()
    assert (invoice.contract, invoice.total.amount) == (None, Decimal("266.20"))
    assert first.url == second.url


def test_nothing_is_issued_that_differs_from_the_preview(desk, customer):
    address, confirmation = preview(desk, "write", customer, REPAIR)

    response = desk.post(address, confirmation | {"item-0-price": "300"})

    assert "the outcome has changed" in text_of(response)
    assert not customer.invoices.exists()


def test_staff_correct_an_invoice_and_give_goodwill(desk, utility):
    invoice = builders.settlement(utility)
    goodwill = {"amount": "50", "reason": "Lärm", "supplied_on": "2024-01-15"}

    desk.post(*preview(desk, "correct", invoice, {"line_1": "100", "reason": "Ausfall"}))
    desk.post(*preview(desk, "goodwill", invoice.customer, goodwill))

    assert owed(invoice.customer) == "3083.80"
    correction = invoice.corrections.get()
    assert correction.number in shown(desk, "invoices_invoice_change", invoice.pk)
    assert "Correct in part" not in shown(desk, "invoices_invoice_change", correction.pk)
    address = reverse("admin:invoices_invoice_correct", args=[invoice.pk])
    assert "is left to credit" in text_of(desk.post(address, {"line_1": "9999", "reason": "x"}))


def test_each_is_listed_waits_to_be_sent_and_says_what_to_do(desk, utility, documents):
    listed = shown(desk, "invoices_invoice_changelist", q=documents[0].customer.number)
    assert set(unsent_invoices(utility)) == set(documents)
    expected = ["Please pay", "162.15 is still due", "set against open invoices"]
    for document, words in zip(documents, expected, strict=True):
        assert document.number in listed
        assert words in render_to_string("delivery/invoice_mail.txt", cover_context(document))
        assert bool(invoice_context(document)["payment_part"]) is not document.is_credit


def test_a_customer_without_a_contract_sees_them_in_the_portal(customer, documents):
    portal = session_of(user_of(customer))

    pages = [text_of(portal.get(url("bill", document))) for document in documents]

    assert "150.00" in text_of(portal.get("/", follow=True))
    assert "54.05 of this bill" in pages[0]
    assert f"corrects bill {documents[0]}" in pages[1]
    assert "Lärm" in pages[2]


def test_the_rest_is_reminded_and_matched_and_the_customer_erased(utility, customer, documents):
    invoice = documents[0]
    adopt_standard_levels(utility)
    send(invoice)
    propose_reminders(utility, date(2024, 4, 1))
    assert utility.reminders.get().open_amount.amount == 150
    imported(utility, single("150.00", invoice.reference))
    assert owed(customer) == "0.00"

    erase_customer(customer, today=date(2025, 1, 1))
    with pytest.raises(Refusal, match="erased"):
        grant_goodwill(customer, Decimal(1), reason="Lärm", supplied_on=ISSUED, today=ISSUED)
    assert complete_due_erasures(utility, date(2040, 1, 1)) == 1

    assert set(customer.invoices.values_list("note", flat=True)) == {""}
    assert set(InvoiceLine.objects.values_list("text", flat=True)) == {""}
    assert list(book_problems(utility)) == []
