from base64 import b64decode
from datetime import date
from decimal import Decimal
from io import BytesIO

import zxingcpp
from PIL import Image

from billing.payments.assigning import record_payment
from billing.reminders.proposing import propose_reminders
from billing.reminders.releasing import release
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import cancel
from tests import builders
from tests.billing.reminders.stories import deliver
from tests.contracts.documents.pdfs import pdf_text
from tests.contracts.indexation.builders import example
from tests.heatportal.portal import stories
from tests.heatportal.portal.stories import TODAY, session_of, url, user_of, words


def latest(contract):
    return contract.invoices.latest("period_end")


def test_the_list_shows_each_bill_with_its_status(portal, contract):
    first = contract.invoices.earliest("period_end")
    deliver(latest(contract))
    record_payment(contract.customer, Decimal("3184.40"), on=TODAY, invoice=first)
    page = words(portal.get(url("bills", contract.customer)))
    assert f"{latest(contract).number} CHF 3,241.50 Overdue" in page
    assert f"{first.number} CHF 3,184.40 Paid" in page


def test_the_payment_code_asks_for_what_is_still_open(portal, contract):
    invoice = latest(contract)
    record_payment(contract.customer, Decimal(3000), on=TODAY, invoice=invoice)
    response = portal.get(url("bill", invoice))
    png = b64decode(response.context["to_pay"].part.code_uri.partition(",")[2])
    payload = zxingcpp.read_barcode(Image.open(BytesIO(png))).text.splitlines()
    assert {"241.50", invoice.reference} <= set(payload)
    assert "Still to pay CHF 241.50" in words(response)


def test_a_cancelled_bill_asks_for_nothing_and_names_its_credit_note(portal, contract):
    invoice = latest(contract)
    note = cancel(invoice, on=TODAY)
    page = words(portal.get(url("bill", invoice)))
    assert f"You do not have to pay it. Credit note {note.number}" in page
    assert "Pay now" not in page
    assert f"cancels bill {invoice.number}" in words(portal.get(url("bill", note)))


def test_the_pdf_is_the_invoice(portal, contract):
    invoice = latest(contract)
    assert invoice.number in pdf_text(portal.get(url("bill_pdf", invoice)).content)


def test_a_reminder_is_shown_to_its_customer_once_it_is_released(portal, contract):
    invoice = deliver(latest(contract))
    propose_reminders(contract.utility, TODAY)
    letter = url("reminder", invoice, 1)
    assert letter not in portal.get(url("bill", invoice)).text
    assert portal.get(letter).status_code == 404
    release(invoice.reminders.get(), on=TODAY)
    assert letter in portal.get(url("bill", invoice)).text
    assert "CHF 3'241.50" in pdf_text(portal.get(letter).content)
    assert session_of(user_of()).get(letter).status_code == 404


def test_a_line_opens_down_to_readings_formula_and_index_values(utility):
    contract = stories.two_years(utility, tariff=example(utility, "belp"))
    page = words(session_of(user_of(contract.customer)).get(url("bill", latest(contract))))
    assert "18,000 kWh × 13.90 Rp./kWh = CHF 2,502.00" in page
    assert "At the end of 31.12.2023 38,000 kWh At the start of 01.01.2023 20,000 kWh" in page
    assert "Value used (June 2022) from a secondary source 127.7" in page
    assert "Base value 115.0" in page
    assert "By the formula 13.90" in page


def test_the_change_from_last_year_adds_up(portal, contract):
    response = portal.get(url("bill", latest(contract)))
    reasons = {reason.title: str(reason.amount) for reason in response.context["last_year"].reasons}
    # 2000 kWh less at 12.5 Rp.; 1.4 Rp. more on 18,000 kWh and CHF 3.40 more on 15 kW.
    assert reasons == {
        "Consumption": "-250.00",
        "Prices": "303.00",
        "VAT": "4.08",
        "Rounding": "0.02",
    }
    assert "CHF 57.10 more" in words(response)


def settled_after_advances(utility):
    contract = builders.contract(utility, stories.READINGS, start=date(2022, 1, 1))
    utility.advance_rules.create(months=6, starts_on=date(2023, 1, 1))
    stories.settle(utility, 2022)
    assert issue_due_advances(utility, date(2023, 7, 1)) == 2
    stories.settle(utility, 2023)
    return contract


def test_advances_come_off_as_they_were_invoiced_after_the_costs_with_their_vat(utility):
    contract = settled_after_advances(utility)
    settlement = contract.invoices.latest("pk")
    page = words(session_of(user_of(contract.customer)).get(url("bill", settlement)))
    assert "VAT 7.7 % on CHF 3,009.75 CHF 231.75 Costs of the period CHF 3,241.50" in page
    totals = [advance.total.amount for advance in contract.invoices.advances()]
    assert [f"-{total:,.2f}" in page for total in totals] == [True, True]
    assert settlement.total.amount == Decimal("3241.50") - sum(totals)


def test_advances_do_not_distort_the_comparison(utility):
    contract = settled_after_advances(utility)
    portal = session_of(user_of(contract.customer))
    assert "CHF 57.10 more" in words(portal.get(url("bill", contract.invoices.latest("pk"))))
    advance = contract.invoices.advances().first()
    # Not the next one: last year's settlement comes after January's advance.
    assert "from the settlement for its period" in words(portal.get(url("bill", advance)))
