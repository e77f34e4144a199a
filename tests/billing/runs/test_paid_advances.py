"""A settlement that deducts what was paid, closes the rest, and asks for one amount."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from billing.accounting.accounts import Account
from billing.accounting.revenue import RevenueReport
from billing.accounting.verifying import book_problems
from billing.delivery.pdfs import render_invoice
from billing.invoices.numbering import StaleDraft
from billing.payments.adjusting import write_off
from billing.payments.balances import PaymentStatus, payment_status
from billing.payments.posting import payment_request
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import bill_again, cancel
from billing.runs.forecast import prospects
from billing.runs.issuing import issue
from billing.runs.models import AdvancePlan
from billing.runs.settling import draft_contract
from contracts.networks.models import Utility
from contracts.pricing.advances import as_paid
from contracts.pricing.inputs import Advance
from contracts.pricing.periods import Period
from tests import builders
from tests.billing.payments.stories import left, owed, pay
from tests.billing.runs.stories import END_2023, JANUARY, rule, settle
from tests.contracts.documents.pdfs import pdf_text

COST = Decimal("3241.50")
ALL_TIME = Period(date(2023, 1, 1), date(2024, 12, 31))


@pytest.fixture
def utility(db):
    return builders.utility(advances_deducted=Utility.Advances.PAID)


@pytest.fixture
def advances(utility):
    """Two of 1,000.00 for 2023, which costs 3,241.50. Of the first, 600.00 are paid."""
    customer = builders.customer(utility, language="en")
    contract = builders.contract(utility, builders.YEAR_2023, customer=customer)
    rule(utility, months=6, starts_on=date(2023, 1, 1))
    AdvancePlan.objects.create(contract=contract, yearly_amount=Decimal(2000))
    for month in (1, 7):
        issue_due_advances(utility, date(2023, month, 1))
    first, second = contract.invoices.order_by("pk")
    pay(first, "600", on=date(2023, 2, 1))
    return first, second


def assert_only_the_heat_is_revenue(utility):
    report = RevenueReport(utility, ALL_TIME)
    assert list(book_problems(utility)) == []
    assert (report.total.gross, report.total.vat) == (COST, Decimal("231.75"))
    assert not {Account.ADVANCES, Account.WRITE_OFFS} & dict(report.by_account).keys()


def test_a_new_utility_starts_with_its_countrys_way(db):
    assert not builders.utility("CH").deducts_paid_advances
    assert builders.utility("AT").deducts_paid_advances


def test_the_settlement_asks_for_all_that_is_unpaid(utility, advances):
    invoice = settle(utility, END_2023, JANUARY)

    assert invoice.total.amount == payment_request(invoice).amount == Decimal("2641.50")
    assert [left(advance) for advance in advances] == ["0.00", "0.00"]
    assert payment_status(advances[1], JANUARY) == PaymentStatus.CLOSED
    assert owed(invoice.customer) == "2641.50"
    assert_only_the_heat_is_revenue(utility)
    text = " ".join(pdf_text(render_invoice(invoice)).split())
    assert "Advances paid" in text
    assert "Please do not pay an advance for this period any more" in text


def test_a_late_payment_for_a_closed_advance_pays_the_settlement(utility, advances):
    invoice = settle(utility, END_2023, JANUARY)

    pay(advances[1], on=date(2024, 1, 20))

    assert left(invoice) == owed(invoice.customer) == "1641.50"


def test_a_payment_after_the_review_makes_the_draft_stale(advances):
    drafts = draft_contract(advances[0].contract, through=END_2023)
    pay(advances[1], on=date(2024, 1, 10))

    with pytest.raises(StaleDraft):
        issue(drafts, on=JANUARY)


def test_a_written_off_advance_is_not_paid(utility, advances):
    write_off(advances[1].entries.get(), Decimal(1000), on=date(2023, 11, 1))

    invoice = settle(utility, END_2023, JANUARY)

    assert owed(invoice.customer) == left(invoice) == "2641.50"
    assert_only_the_heat_is_revenue(utility)


def test_cancelling_the_settlement_opens_the_advances_with_a_new_term(utility, advances):
    invoice = settle(utility, END_2023, JANUARY)

    cancel(invoice, on=date(2024, 2, 1))

    assert [left(advance) for advance in advances] == ["400.00", "1000.00"]
    assert payment_status(advances[1], date(2024, 3, 1)) == PaymentStatus.OPEN
    pay(advances[1], on=date(2024, 2, 2))
    [again] = issue([bill_again(invoice, on=date(2024, 2, 3))], on=date(2024, 2, 3))
    assert owed(invoice.customer) == left(again) == "1641.50"
    assert_only_the_heat_is_revenue(utility)


def test_the_forecast_counts_on_the_advances_being_paid(advances):
    contract = advances[0].contract
    contract.expected_kwh = Decimal(18000)
    contract.save()

    assert prospects(contract, date(2023, 8, 1))[1].advances == Decimal(2000)


CENTS = st.integers(1, 500_000).map(lambda cents: Decimal(cents) / 100)


@given(st.lists(CENTS, min_size=1, max_size=2), st.fractions(0, 1))
def test_what_is_deducted_and_what_is_closed_add_up_to_the_advance(nets, fraction):
    shares = [Advance("1", ALL_TIME, net, Decimal(20), round(net / 5, 2)) for net in nets]
    total = sum(share.net + share.vat for share in shares)
    unpaid = round(total * fraction.numerator / fraction.denominator, 2)

    paid = as_paid(shares, unpaid)

    assert sum(share.net + share.vat for share in paid) == total - unpaid
    assert sum(share.unpaid for share in paid) == unpaid
    assert all(share.net >= 0 and share.vat >= 0 for share in paid)
