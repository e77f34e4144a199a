"""From an empty installation to a paid invoice, in German, by clicking what the pages offer."""

from decimal import Decimal

import pytest
from django.utils import translation
from playwright.sync_api import expect

from billing.invoices.models import Invoice
from heatportal.accounts.first_user import setup_link
from tests import builders

pytestmark = pytest.mark.browser

PASSWORD = "warm durch den Winter"


def german(english):
    with translation.override("de-ch"):
        return translation.gettext(english)


def fill(page, **values):
    for name, value in values.items():
        page.fill(f"form [name={name}]", value)


def press(page, english):
    page.locator("#main").locator("a, button").get_by_text(
        german(english), exact=True
    ).first.click()


def choose(page, name, text):
    page.click(f"[name={name}] + .select2")
    page.get_by_role("option", name=text).last.click()


def menu(page, english):
    page.locator("#nav-sidebar-apps").get_by_role("link", name=german(english)).click()


def found_the_utility(page):
    page.goto(setup_link())
    fill(page, email="buero@example.org", name="Testbüro", password1=PASSWORD, password2=PASSWORD)
    page.click("main form button")
    fill(page, name="Wärme Testdorf AG", **builders.ADDRESS, **builders.BANKING["CH"])
    press(page, "Create utility")
    press(page, "Choose an example")
    page.set_input_files("[name=file]", {"name": "a.yaml", "mimeType": "text/yaml", "buffer": b"a"})
    expect(page.locator("[name=key]")).to_be_empty()
    page.set_input_files("[name=file]", [])
    page.select_option("[name=example]", "belp")
    page.click("#content form button")


def enter_the_contract(page):
    menu(page, "Start page")
    press(page, "New customer")
    fill(page, name="Testkunde Übel", **builders.ADDRESS)
    press(page, "Save")
    menu(page, "Start page")
    press(page, "New connection")
    page.select_option("[name=network]", label="Bern")
    fill(page, **builders.ADDRESS)
    press(page, "Save")
    menu(page, "Start page")
    press(page, "New contract")
    page.select_option("[name=tariff]", index=1)
    choose(page, "customer", "Testkunde Übel")
    choose(page, "connection", "Testweg 1")
    fill(page, capacity_kw="15")
    press(page, "Save")


def take_step(page, title, **values):
    press(page, title)
    fill(page, **values)
    press(page, "Show what will happen")
    page.click("button[name=seen]")


def test_a_clerk_gets_from_nothing_to_a_paid_invoice(page):
    page.set_viewport_size({"width": 1400, "height": 900})
    found_the_utility(page)
    enter_the_contract(page)
    take_step(page, "Record the signing", on="2023-01-01")
    take_step(page, "Commission", first_day="2023-01-01", number="WZ-4711", value="0")

    menu(page, "Start page")
    press(page, "Enter a reading")
    choose(page, "meter", "WZ-4711")
    fill(page, day="2023-12-31", value="18'000")
    page.click("#content form button.hp-primary")

    menu(page, "Start page")
    press(page, "Start a billing run")
    fill(page, through="2023-12-31")
    press(page, "Check and draft")
    menu(page, "Start page")
    page.get_by_role("link", name=german("Drafts to review and issue")).click()
    page.click("#issue button")

    menu(page, "Start page")
    expect(page.get_by_text(german("Your way to the first invoice"))).to_have_count(0)
    expect(page.get_by_text("18'000 kWh")).to_be_visible()
    page.get_by_role("link", name=german("Invoices to send")).click()
    press(page, "Send as each customer prefers")
    menu(page, "Start page")
    expect(page.get_by_text(german("Invoices to send"))).to_have_count(0)

    invoice = Invoice.objects.settlements().get()
    assert invoice.total.amount == Decimal("3241.50")
    menu(page, "Payments")
    press(page, "Enter a payment")
    fill(page, invoice=invoice.number, amount="3241.50")
    page.click("#content form button.hp-primary")
    page.get_by_role("searchbox", name=german("Search everything")).fill(invoice.reference)
    page.keyboard.press("Enter")
    page.get_by_role("link", name=invoice.number).first.click()
    expect(page.locator("#content").get_by_text("Bezahlt").first).to_be_visible()
