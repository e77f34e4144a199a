from datetime import date
from decimal import Decimal

import pytest
from django.db import connection

from billing.accounting.accounts import Account
from billing.accounting.journal import journal
from billing.accounting.revenue import RevenueReport
from billing.accounting.verifying import book_problems
from billing.delivery.content import cover_context
from billing.invoices.audit import calculation_problems
from billing.invoices.correctable import correctable_lines
from billing.invoices.models import InvoiceLine
from billing.lifecycle.capacity import change_capacity
from billing.lifecycle.commissioning import has_fees_to_invoice
from billing.lifecycle.connection_fees import fee_charged
from billing.lifecycle.crediting import correct, grant_goodwill
from billing.lifecycle.invoicing import Item, invoice_customer
from billing.payments.adjusting import write_off
from billing.payments.assigning import refund
from billing.payments.balances import credit_of, total_of
from billing.payments.collecting import amount_to_collect, collectable
from billing.reminders.levels import adopt_standard_levels
from billing.reminders.proposing import propose_reminders
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from contracts.core.guards import remove_guards
from contracts.metering.estimates import estimate_reading
from contracts.pricing.periods import Period
from heatportal.portal.dues import still_to_pay
from tests import builders
from tests.billing.debits.stories import send
from tests.billing.delivery.stories import settle, with_advances
from tests.billing.lifecycle.stories import bill, commissioned
from tests.billing.payments.stories import ISSUED, invoice_of, left, mandate_for, owed, pay
from tests.billing.runs.stories import flex_contract

TODAY = date(2024, 2, 5)
YEAR = Period(date(2024, 1, 1), date(2024, 12, 31))


@pytest.fixture
def invoice(utility):
    """CHF 3241.50 for 2023, at 7.7 % VAT."""
    return builders.settlement(utility)


def credit(invoice, amount, kind="energy", today=TODAY):
    position = invoice.lines.filter(kind=kind).first().position
    return correct(invoice, {position: Decimal(amount)}, reason="Ausfall", today=today)


def work(customer, *items):
    return invoice_customer(customer, items, supplied_on=ISSUED, today=ISSUED)


def give_up(invoice):
    write_off(invoice.entries.get(kind="invoice"), Decimal(left(invoice)), on=TODAY)


def written_off(customer):
    return str(-total_of(customer.entries.filter(kind="write_off")))


def postings(document):
    [(_entry, rows)] = journal(document.entries.filter(kind="invoice"))
    return {(row.account, row.vat_percent): str(row.amount) for row in rows}


def test_a_correction_credits_a_line_at_its_rate_and_to_its_account(utility, invoice):
    correction = credit(invoice, 100)

    assert (correction.number, correction.corrects) == ("G2024-00001", invoice)
    assert (correction.due_on, correction.reference, correction.kwh) == (None, "", 0)
    assert postings(correction) == {
        (Account.RECEIVABLES, None): "-107.70",
        (Account.ENERGY, Decimal("7.7")): "100.00",
        (Account.VAT, Decimal("7.7")): "7.70",
    }
    assert bill(utility, "2023-12-31").issued == 0
    assert list(book_problems(utility)) == []


def test_only_the_rest_of_that_invoice_is_asked_for_although_another_is_older(utility):
    customer = builders.customer(utility)
    mandate_for(customer)
    older = invoice_of(utility, 500, customer=customer, on=date(2024, 1, 2))
    invoice = builders.settlement(utility, customer=customer)
    send(invoice)

    terms = cover_context(credit(invoice, 100))["terms"]

    assert (left(older), left(invoice)) == ("500.00", "3133.80")
    assert f"corrects invoice {invoice} of 15.01.2024" in terms
    assert "133.80 is still due" in terms
    assert still_to_pay(invoice, TODAY).amount.amount == Decimal("3133.80")
    item = collectable(utility, TODAY).get(invoice=invoice)
    assert amount_to_collect(item).amount == Decimal("3133.80")


def test_a_reminder_asks_for_the_rest(utility, invoice):
    adopt_standard_levels(utility)
    send(invoice)
    credit(invoice, 100)

    propose_reminders(utility, date(2024, 4, 1))

    assert utility.reminders.get().open_amount.amount == Decimal("3133.80")


def test_no_more_than_is_left_of_a_line_is_credited(invoice):
    whole = invoice.lines.get(kind="energy").amount.amount
    first = credit(invoice, whole - 10)

    with pytest.raises(Refusal, match=r"Only CHF.10\.00 is left to credit of “Energy price”"):
        credit(invoice, "10.01")
    cancel(first, on=TODAY)

    assert credit(invoice, whole).net.amount == -whole


def test_small_corrections_add_up_to_exactly_the_invoice(utility):
    invoice = work(builders.customer(utility), Item("Arbeit", Decimal("3.18")))

    totals = [credit(invoice, "1.06", "fee").total.amount for _ in range(2)]
    cancel(invoice.corrections.earliest("pk"), on=TODAY)
    totals += [credit(invoice, "1.06", "fee").total.amount for _ in range(2)]

    assert sum(totals[1:]) == -invoice.total.amount == Decimal("-3.45")
    assert sum(each.vat.amount for each in invoice.corrections.standing()) == Decimal("-0.26")
    assert list(book_problems(utility)) == []


@pytest.mark.parametrize(("bears_vat", "message"), [(True, "Only CHF.60"), (False, "more than")])
def test_a_discount_is_not_credited_as_if_it_had_been_charged(utility, bears_vat, message):
    discount = Item("Rabatt", Decimal(-40), bears_vat=bears_vat)
    invoice = work(builders.customer(utility), Item("Arbeit", Decimal(100)), discount)

    with pytest.raises(Refusal, match=message):
        credit(invoice, 100, "fee")


def test_unusable_input_is_refused(utility, invoice):
    for amounts, reason, message in [
        ({}, "Ausfall", "at least one line"),
        ({1: Decimal(1)}, " ", "Enter the reason"),
        ({1: Decimal(-1)}, "Ausfall", "above zero"),
        ({1: Decimal("1.001")}, "Ausfall", "two decimals"),
        ({1: Decimal("0.01")}, "Ausfall", "rounded away"),
        ({9: Decimal(1)}, "Ausfall", "charges nothing"),
    ]:
        with pytest.raises(Refusal, match=message):
            correct(invoice, amounts, reason=reason, today=TODAY)
    with pytest.raises(Refusal, match="Only an invoice"):
        credit(credit(invoice, 10), 1)


def test_a_write_off_shrinks_before_credit_arises_and_returns_on_cancellation(utility, invoice):
    customer = invoice.customer
    pay(invoice, 3100)
    give_up(invoice)

    credit(invoice, 100)
    assert (written_off(customer), owed(customer)) == ("33.80", "0.00")
    second = credit(invoice, 100)
    assert (written_off(customer), owed(customer)) == ("0.00", "-73.90")
    cancel(second, on=TODAY)

    assert (written_off(customer), owed(customer)) == ("33.80", "0.00")
    assert list(book_problems(utility)) == []


def test_writing_off_the_rest_takes_back_no_vat_that_a_correction_gave_back(utility):
    items = Item("Arbeit", Decimal(1000)), Item("Gebühr", Decimal(1000), bears_vat=False)
    invoice = work(builders.customer(utility), *items)
    credit(invoice, 1000, "fee")

    give_up(invoice)

    assert RevenueReport(utility, YEAR).rows == []


def test_the_original_is_cancelled_only_after_its_corrections(utility, invoice):
    pay(invoice)
    correction = credit(invoice, 100)
    refund(invoice.customer, Decimal("107.70"), on=TODAY)

    with pytest.raises(Refusal, match=f"Correction {correction} has credited part"):
        cancel(invoice, on=TODAY)
    cancel(correction, on=TODAY)
    cancel(invoice, on=TODAY)

    assert owed(invoice.customer) == "-3133.80"
    with pytest.raises(Refusal, match="already cancelled"):
        credit(invoice, 1)
    assert list(book_problems(utility)) == []


def test_a_settlement_s_correction_shrinks_the_write_off_of_an_advance_that_it_deducts(utility):
    contract = with_advances(utility, 800)
    *paid, unpaid = contract.invoices.order_by("pk")
    with pytest.raises(Refusal, match="An advance is not corrected"):
        credit(unpaid, 1, "advance")
    settlement = settle(contract, 2023)
    for each in [*paid, settlement]:
        pay(each)
    give_up(unpaid)

    credit(settlement, 500)

    assert (written_off(contract.customer), credit_of(contract.customer)) == ("261.50", 0)
    assert list(book_problems(utility)) == []


def test_a_true_up_does_not_take_a_correction_back(utility):
    tariff = builders.tariff(utility, settlement_months=6)
    readings = {**builders.YEAR_2023, "2023-06-30": 9000}
    corrected, other = (builders.contract(utility, readings, tariff=tariff) for _ in range(2))
    bill(utility, "2023-06-30")
    credit(corrected.invoices.get(), 100, today=date(2023, 7, 1))

    bill(utility, "2023-12-31")

    assert Decimal(owed(other.customer)) - Decimal(owed(corrected.customer)) == Decimal("107.70")


def test_estimated_heat_is_left_to_the_next_real_reading(utility):
    tariff = builders.tariff(utility, settlement_months=6)
    contract = builders.contract(utility, {"2022-12-31": 0}, tariff=tariff)
    half = date(2023, 6, 30)
    estimate_reading(contract.connection.meters.get(), half, today=half, kwh=Decimal(9000))
    bill(utility, "2023-06-30")
    first = contract.invoices.get()

    with pytest.raises(Refusal, match="This heat is estimated"):
        credit(first, 100)
    assert credit(first, 100, "capacity").net.amount == -100


def test_lines_with_a_flex_rebate_are_not_corrected(utility):
    invoice = settle(flex_contract(utility, builders.YEAR_2023), 2023)

    assert all("Flex rebate depends" in line.obstacle for line in correctable_lines(invoice))
    with pytest.raises(Refusal, match="Cancel the invoice and bill again"):
        credit(invoice, 1)


def test_a_corrected_connection_fee_counts_as_charged_only_with_its_rest(utility):
    contract = commissioned(utility)
    first, charged = contract.invoices.get(), fee_charged(contract.connection)
    cancel(credit(first, 500, "connection_fee"), on=TODAY)
    assert not has_fees_to_invoice(contract)
    correction = credit(first, 1000, "connection_fee")
    assert fee_charged(contract.connection) == charged - 1000

    increase = change_capacity(contract, Decimal(40), on=TODAY, today=TODAY).invoices.get()

    assert increase.lines.get(kind="connection_charged").amount.amount == 1000 - charged
    with pytest.raises(Refusal, match=f"{increase} has deducted this fee"):
        credit(first, 1, "connection_fee")
    with pytest.raises(Refusal, match=f"Cancel {increase} first"):
        cancel(correction, on=TODAY)
    assert correctable_lines(increase)[0].left == increase.net.amount


def test_verify_notices_a_correction_beyond_its_line(utility, invoice):
    correction = credit(invoice, 100)
    connection.check_constraints()
    remove_guards("default")
    InvoiceLine.objects.filter(invoice=correction).update(amount=-9000)

    problems = list(calculation_problems(utility))

    assert f"More is credited of invoice {invoice} than it charged." in problems
    assert any(f"Invoice {correction} states" in problem for problem in problems)


def goodwill(customer, amount, **options):
    options = {"reason": "Ausfall", "supplied_on": TODAY, "today": TODAY} | options
    return grant_goodwill(customer, Decimal(amount), **options)


@pytest.mark.parametrize(
    ("options", "net", "vat"),
    [
        ({}, "-92.51", "-7.49"),
        ({"supplied_on": date(2023, 12, 1)}, "-92.85", "-7.15"),
        ({"bears_vat": False}, "-100", "0"),
    ],
)
def test_goodwill_includes_the_vat_of_its_supply(utility, options, net, vat):
    document = goodwill(builders.customer(utility), 100, **options)

    assert (document.net.amount, document.vat.amount) == (Decimal(net), Decimal(vat))
    assert (document.number, document.lines.get().kind) == ("G2024-00001", "goodwill")
    assert credit_of(document.customer) == 100
    assert list(book_problems(utility)) == []


def test_goodwill_settles_what_is_open_until_it_is_cancelled(utility, invoice):
    document = goodwill(invoice.customer, 100, contract=invoice.contract)
    assert left(invoice) == "3141.50"

    cancel(document, on=TODAY)

    assert left(invoice) == "3241.50"
    assert list(book_problems(utility)) == []


def test_goodwill_needs_a_reason_an_amount_and_the_customer_s_own_contract(utility):
    customer = builders.customer(utility)
    for amount, options, message in [
        (1, {"reason": ""}, "Enter the reason"),
        (0, {}, "above zero"),
        (10**9, {}, "must be below"),
        (1, {"contract": builders.contract(utility)}, "another customer's"),
    ]:
        with pytest.raises(Refusal, match=message):
            goodwill(customer, amount, **options)
