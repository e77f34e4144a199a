"""Advances that are deducted as paid, at a utility that reports VAT by invoice."""

from datetime import date
from decimal import Decimal

import pytest

from billing.accounting.revenue import RevenueReport
from billing.accounting.verifying import book_problems
from billing.combined.content import cover_html, enclosure_html
from billing.combined.drafting import draft_combined
from billing.debits.collecting import create_collection
from billing.delivery import pdfs
from billing.delivery.content import cover_context
from billing.delivery.letters import SingleLetter
from billing.payments.adjusting import book_opening_balance
from billing.payments.assigning import record_return
from billing.payments.balances import amounts_due, balance
from billing.payments.carrying import unasked_items
from billing.payments.collecting import amount_to_collect, collectable, discard_collection
from billing.payments.posting import payment_request
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import cancel
from billing.runs.models import AdvancePlan
from contracts.networks.models import Utility
from contracts.pricing.periods import Period
from tests import builders
from tests.billing.accounting.stories import close, write_off
from tests.billing.debits.stories import send
from tests.billing.payments.stories import invoice_of, left, mandate_for, owed, pay, shown
from tests.billing.reminders.test_reminders import remind
from tests.billing.runs.stories import END_2023, JANUARY, rule, settle

pytestmark = pytest.mark.usefixtures("blank_letters")

NEW_YEAR, MAY, AUGUST = (date(2023, month, 1) for month in (1, 5, 8))
NEXT_MAY = date(2024, 5, 1)


@pytest.fixture
def utility(db):
    return builders.utility(advances_deducted=Utility.Advances.PAID)


@pytest.fixture
def contract(utility):
    """2023 costs 3,241.50, with 231.75 of VAT."""
    customer = builders.customer(utility, language="en")
    return builders.contract(utility, builders.YEAR_2023, customer=customer)


def issue_advance(contract):
    """One of 1,077.00 for the whole year."""
    rule(contract.utility, months=12, starts_on=NEW_YEAR)
    AdvancePlan.objects.create(contract=contract, yearly_amount=Decimal(1077))
    issue_due_advances(contract.utility, NEW_YEAR)
    return contract.invoices.get()


@pytest.fixture
def advance(contract):
    return issue_advance(contract)


def vat(utility):
    rows = RevenueReport(utility, Period(NEW_YEAR, NEXT_MAY)).rows
    return {f"{row.period.start:%Y-%m}": str(row.vat) for row in rows if row.vat}


def deduct(utility, way):
    utility.advances_deducted = way
    utility.save()


def assert_all_is_asked_for_once(customer):
    due = amounts_due(list(customer.invoices.values_list("pk", flat=True)))
    assert sum(one.total for one in due.values()) == balance(customer).amount
    assert not unasked_items([customer.pk]).exists()


@pytest.mark.postgres
def test_an_advance_counts_as_it_is_paid_and_the_settlement_brings_the_rest(utility, advance):
    assert vat(utility) == {}
    pay(advance, "538.50", on=MAY)
    settlement = settle(utility, END_2023, JANUARY)
    assert vat(utility) == {"2023-04": "38.50", "2024-01": "193.25"}
    cancel(settlement, on=NEXT_MAY)
    assert vat(utility) == {"2023-04": "38.50", "2024-01": "193.25", "2024-04": "-193.25"}


def test_an_advance_stays_taxed_on_receipt_until_a_settlement_deducts_it(utility, advance):
    deduct(utility, Utility.Advances.INVOICED)
    assert vat(utility) == {}
    settle(utility, END_2023, JANUARY)
    pay(advance, on=NEXT_MAY)
    assert vat(utility) == {"2024-01": "231.75"}


def test_an_advance_of_the_other_way_stays_reported(utility, contract):
    deduct(utility, Utility.Advances.INVOICED)
    issue_advance(contract)
    deduct(utility, Utility.Advances.PAID)
    settle(utility, END_2023, JANUARY)
    assert vat(utility) == {"2023-01": "77.00", "2024-01": "154.75"}


def test_a_returned_and_written_off_advance_leaves_no_vat(utility, advance):
    record_return(pay(advance, on=MAY), on=AUGUST)
    write_off(advance, date(2023, 11, 1))
    assert vat(utility) == {"2023-04": "77.00", "2023-07": "-77.00"}


def test_money_for_a_cancelled_advance_stays_taxed(utility, advance):
    pay(advance, on=MAY)
    cancel(advance, on=AUGUST)
    assert vat(utility) == {"2023-04": "77.00"}


def test_a_return_after_the_settlement_is_asked_for_and_moves_no_vat(utility, advance):
    payment = pay(advance, "538.50", on=MAY)
    settle(utility, END_2023, JANUARY)
    record_return(payment, on=NEXT_MAY)
    assert (left(advance), owed(advance.customer)) == ("538.50", "3241.50")
    assert_all_is_asked_for_once(advance.customer)
    assert vat(utility) == {"2023-04": "38.50", "2024-01": "193.25"}


def test_closed_books_keep_the_advance_unreported(utility, advance):
    close(utility, date(2023, 3, 31))
    pay(advance, "538.50", on=date(2023, 2, 1))
    assert vat(utility) == {"2023-04": "38.50"}


@pytest.mark.postgres
def test_the_settlement_takes_over_the_advances_charges_and_debts_once(utility, contract):
    utility.interest_rates.create(valid_from=NEW_YEAR, percent=5)
    book_opening_balance(customer := contract.customer, Decimal(40), on=NEW_YEAR)
    reminder = remind(send(issue_advance(contract), NEW_YEAR), MAY, AUGUST)
    settlement = settle(utility, END_2023, JANUARY)
    assert reminder.interest
    assert payment_request(settlement).brought_forward == reminder.total.amount - 1077
    assert payment_request(settlement).amount == balance(customer).amount
    assert_all_is_asked_for_once(customer)
    cancel(settlement, on=NEXT_MAY)
    assert balance(customer) == reminder.total
    assert_all_is_asked_for_once(customer)


def test_a_paid_advance_passes_on_the_unpaid_debt_that_it_brought_forward(utility, contract):
    book_opening_balance(contract.customer, Decimal(40), on=NEW_YEAR)
    pay(issue_advance(contract), on=MAY)
    settlement = settle(utility, END_2023, JANUARY)
    assert payment_request(settlement).amount == Decimal("2204.50")
    assert_all_is_asked_for_once(contract.customer)
    cancel(settlement, on=NEXT_MAY)
    assert list(book_problems(utility)) == []
    assert_all_is_asked_for_once(contract.customer)


def test_late_money_for_a_closed_advance_pays_the_settlement_before_older_debts(utility, advance):
    remind(send(advance, NEW_YEAR), MAY, AUGUST)
    older = invoice_of(utility, "500", customer=advance.customer, on=AUGUST)
    settlement = settle(utility, END_2023, JANUARY)
    pay(advance, on=date(2023, 7, 20))
    assert (left(older), left(settlement)) == ("500.00", "2164.50")
    # The money had come before the reminder with the fee, and before the settlement.
    assert owed(advance.customer) == "2664.50"
    assert vat(utility)["2024-01"] == "154.75"


def test_a_cover_asks_nothing_for_a_closed_advance(utility, advance):
    combined, items = draft_combined([advance, settle(utility, END_2023, JANUARY)], JANUARY)
    assert [item.amount.amount for item in items] == [0, Decimal("3241.50")]
    assert "Closed by the settlement." in cover_html(combined, items)


def advance_in_a_debit_file(utility, kwh):
    """One of 1,200.00, on a contract that ends before the file is collected."""
    customer = mandate_for(builders.customer(utility, language="en")).customer
    tariff, start = builders.tariff(utility, "sulz"), date(2026, 1, 1)
    readings = {"2025-12-31": 0, "2026-06-30": kwh}
    contract = builders.contract(utility, readings, customer=customer, tariff=tariff, start=start)
    rule(utility, months=6, starts_on=start)
    AdvancePlan.objects.create(contract=contract, yearly_amount=Decimal(2400))
    customer.mandates.update(signed_on=start)
    issue_due_advances(utility, start)
    advance = send(contract.invoices.get(), start)
    contract.end = date(2026, 6, 30)
    contract.save()
    create_collection(utility, collect_on=date(2026, 7, 7), today=date(2026, 7, 1))
    return advance


@pytest.mark.postgres
def test_an_advance_in_a_direct_debit_file_is_not_asked_for_again(austrian_utility):
    advance = advance_in_a_debit_file(austrian_utility, 20000)
    customer = advance.customer

    settlement = settle(austrian_utility, advance.contract.end, date(2026, 7, 2))

    assert payment_request(settlement).amount == settlement.before_advances.amount - 1200
    assert left(advance) == "1200.00"
    assert_all_is_asked_for_once(customer)


@pytest.mark.parametrize("kwh", [2000, 20000])
@pytest.mark.parametrize("fate", ["collected", "returned", "discarded"])
def test_later_files_collect_no_more_than_is_owed(austrian_utility, kwh, fate):
    advance, day = advance_in_a_debit_file(austrian_utility, kwh), date(2026, 7, 7)
    settlement = settle(austrian_utility, advance.contract.end, date(2026, 7, 2))
    costs, debit = settlement.before_advances.amount, advance.direct_debit
    assert ("already under way" in cover_context(settlement)["terms"]) == (costs < 1200)

    if fate == "discarded":
        discard_collection(debit.collection)
    else:
        debit.payment = pay(advance, on=day)
        debit.save()
    if fate == "returned":
        record_return(debit.payment, on=day)

    later = sum(amount_to_collect(item).amount for item in collectable(austrian_utility, day))
    assert later == (costs if fate == "discarded" else max(costs - 1200, 0))
    assert balance(advance.customer).amount == costs - (1200 if fate == "collected" else 0)


def test_an_advance_that_was_closed_unsent_asks_for_nothing(desk, utility, advance, monkeypatch):
    monkeypatch.setattr(pdfs, "html_to_pdf", lambda html, _: html.encode())
    as_issued = pdfs.invoice_pdf(advance).read().decode()
    settlement = settle(utility, END_2023, JANUARY)
    letter = SingleLetter(advance.pk)
    for text in (
        shown(desk, "delivery_dispatch_pdf", advance.pk),
        letter.prepare().decode(),
        letter.store().read().decode(),
        letter.wording()[1],
        enclosure_html(draft_combined([advance, settlement], JANUARY)[0], advance),
    ):
        assert "Please do not pay this advance." in text
        assert "Payment part" not in text

    assert letter.store().filename.endswith(f"-{advance.customer.number}.pdf")

    cancel(settlement, on=JANUARY)
    assert "Payment part" in as_issued
    assert shown(desk, "delivery_dispatch_pdf", advance.pk) == as_issued
