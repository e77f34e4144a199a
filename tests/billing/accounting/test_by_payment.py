from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from billing.accounting.journal import journal, vat_written_off
from billing.accounting.revenue import RevenueReport
from billing.invoices.drafting import build_draft, save_drafts
from billing.laws.checks.closed_periods import find_changed_reports
from billing.payments import adjusting, assigning
from billing.payments.balances import credit_of
from billing.payments.ledger import open_ledger
from billing.runs.corrections import cancel
from billing.runs.issuing import issue
from billing.runs.settling import run_billing
from contracts.networks.closed_days import first_open_day
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import DAY, Period
from contracts.pricing.totals import total_up
from tests import builders
from tests.billing.accounting.stories import YEARS, close, declared, reports, write_off
from tests.billing.accounting.test_reports import postings
from tests.billing.delivery.stories import with_advances
from tests.billing.payments.stories import ISSUED, PAID, invoice_of, pay, shown

APRIL, MAY, AUGUST, NOVEMBER = (date(2024, month, 1) for month in (4, 5, 8, 11))


@pytest.fixture
def taxed(utility):
    utility.vat_methods.create(valid_from=YEARS.start, basis="payment")
    return utility


def invoice_with(customer, nets, on=ISSUED):
    """`nets` maps rates to net amounts. The total is rounded to 0.05."""
    day = Period(on, on)
    lines = [Line(LineKind.FEE, day, Decimal(n), p and Decimal(p)) for p, n in nets.items()]
    bill = total_up(lines, Decimal("0.05"))
    draft = build_draft("one_off", bill, customer=customer, period=day)
    return issue(save_drafts([draft]), on=on)[0]


def test_part_payments_and_a_return_count_by_rate_and_a_write_off_not_at_all(taxed, desk):
    invoice = invoice_with(builders.customer(taxed), {"7.7": 1000, "8.1": 2000})
    assert declared(taxed) == []
    pay(invoice, "809.75", on=MAY)
    second = pay(invoice, "809.75", on=MAY)
    assigning.record_return(second, on=AUGUST, charges=Decimal(5))
    write_off(invoice, NOVEMBER)
    assert declared(taxed) == [
        "2024-04, 7.7: 500.00 + 38.50",
        "2024-04, 8.1: 1000.00 + 81.00",
        "2024-07, 7.7: -250.00 + -19.25",
        "2024-07, 8.1: -500.00 + -40.50",
    ]
    page = shown(desk, "accounting_chartofaccounts_revenue", start=APRIL, end=MAY)
    assert "By the date of payment" in page
    assert "Difference from reporting by payment" in page


def test_a_credit_note_gives_the_vat_back_when_the_money_is_refunded(taxed):
    invoice = invoice_of(taxed, "1000", vat="8.1")
    pay(invoice)
    cancel(invoice, on=MAY)
    assigning.refund(invoice.customer, Decimal(1081), on=AUGUST)
    assert declared(taxed) == ["2024-01, 8.1: 1000.00 + 81.00", "2024-07, 8.1: -1000.00 + -81.00"]


def test_a_prepayment_is_taxed_on_receipt_and_then_takes_its_invoices_rate(taxed):
    customer = builders.customer(taxed)
    assigning.record_payment(customer, Decimal(1081), on=PAID)
    invoice_of(taxed, "100", vat="8.1", customer=customer, on=MAY)
    invoice_of(taxed, "108.10", customer=customer, on=AUGUST)
    assert declared(taxed) == [
        "2024-01, 8.1: 1000.00 + 81.00",
        "2024-07, 8.1: -100.00 + -8.10",
        "2024-07, None: 108.10 + 0.00",
    ]


def test_a_closed_prepayment_keeps_its_rate_when_the_rates_are_corrected(taxed):
    assigning.record_payment(builders.customer(taxed), Decimal(1081), on=PAID)
    close(taxed)
    taxed.vat_rates.filter(percent=Decimal("8.1")).update(percent=10)
    assert declared(taxed) == [
        "2024-01, 8.1: 1000.00 + 81.00",
        "2024-07, 8.1: -1000.00 + -81.00",
        "2024-07, 10: 982.73 + 98.27",
    ]


def test_advances_count_when_they_are_paid_and_a_settlements_credit_when_refunded(taxed):
    contract = with_advances(taxed, 1077)
    for advance in contract.invoices.all():
        pay(advance, on=date(2023, 12, 1))
    run_billing(taxed, through=date(2023, 12, 31), issue_on=ISSUED)
    assigning.refund(contract.customer, credit_of(contract.customer), on=MAY)
    assert declared(taxed) == ["2023-10, 7.7: 4000.00 + 308.00", "2024-04, 7.7: -990.25 + -76.25"]


def test_an_advances_lapse_takes_back_its_share_and_is_no_money(utility):
    advance = with_advances(utility, 1077).invoices.latest("pk")
    pay(advance, "538.50", on=PAID)
    with open_ledger(utility, [advance.customer_id]) as ledger:
        lapse = ledger.add("lapse", advance.customer_id, Decimal("-538.50"), MAY, invoice=advance)
        ledger.offset(lapse, [ledger.item(advance.entries.get(kind="invoice"))], MAY)
    assert [rate.vat for rate in vat_written_off(lapse.entry)] == [Decimal("-38.50")]
    assert postings(utility.entries.filter(kind="lapse")) == [
        {"receivables": "-538.50", "advances": "500.00", "vat": "38.50"}
    ]
    assert declared(utility)[-1] == "2024-04, 7.7: -500.00 + -38.50"
    utility.vat_methods.create(valid_from=YEARS.start, basis="payment")
    assert declared(utility) == ["2024-01, 7.7: 500.00 + 38.50"]


@pytest.mark.parametrize(
    ("country", "methods", "quarters"),
    [
        ("CH", {YEARS.start: "payment", APRIL: "invoice"}, {4: 10}),
        ("AT", {YEARS.start: "payment", APRIL: "invoice"}, {4: 10}),
        ("CH", {APRIL: "payment"}, {1: 10, 4: -10, 7: 10}),
        ("AT", {APRIL: "payment"}, {1: 10}),
    ],
)
def test_an_invoice_that_is_open_at_a_change_is_taxed_once(db, country, methods, quarters):
    utility = builders.utility(country)
    for day, basis in methods.items():
        utility.vat_methods.create(valid_from=day, basis=basis)
    pay(invoice_of(utility, "100", vat="10"), on=AUGUST)
    rows = RevenueReport(utility, YEARS).rows
    assert {row.period.start.month: row.vat for row in rows} == quarters


def take_step(customer, step, amount, on):
    utility = customer.utility
    invoice, item = customer.invoices.standing().first(), customer.open_items.first()
    payment = customer.payments.filter(status="assigned", amount__gt=0).first()
    if step == "invoice":
        invoice_with(customer, {"7.7": amount, "8.1": 70 - 2 * amount, None: "33.33"}, on)
    elif step == "pay":
        assigning.record_payment(customer, amount, on=on, invoice=invoice)
    elif step == "return" and payment:
        assigning.record_return(payment, on=max(on, payment.booked_on), charges=Decimal(2))
    elif step == "refund":
        adjusting.offset_credit(customer, on=on)
        if credit := min(credit_of(customer), amount):
            assigning.refund(customer, credit, on=on)
    elif step == "cancel" and invoice:
        cancel(invoice, on=on)
    elif step == "write off" and item:
        adjusting.write_off(item.entry, item.amount.amount, on=on)
    elif step == "close" and on >= first_open_day(utility):
        close(utility, on)
        return {on: reports(utility, on)}
    return {}


KINDS = ["invoice", "pay", "return", "refund", "cancel", "write off", "close"]
DAYS = st.dates(date(2024, 1, 1), date(2024, 6, 30))
AMOUNTS = st.decimals("0.01", "200", places=2)


@settings(
    max_examples=5,
    phases=[Phase.generate],
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
@given(
    methods=st.dictionaries(DAYS, st.sampled_from(["payment", "invoice"]), max_size=2),
    steps=st.lists(st.tuples(st.sampled_from(KINDS), AMOUNTS, DAYS), min_size=8, max_size=12),
    country=st.sampled_from(["CH", "AT"]),
)
def test_both_methods_give_the_same_sum_once_nothing_is_open(
    db, time_machine, methods, steps, country
):
    time_machine.move_to(date(2024, 7, 15))
    with transaction.atomic():
        utility, closed = builders.utility(country), {}
        for day, basis in {date(2024, 1, 1) - DAY: "payment", **methods}.items():
            utility.vat_methods.create(valid_from=day, basis=basis)
        customer = builders.customer(utility)
        for step in [("invoice", Decimal(10), ISSUED), *steps]:
            closed |= take_step(customer, *step)
        adjusting.offset_credit(customer, on=utility.today())
        while item := customer.open_items.first():
            if item.amount.amount > 0:
                assigning.record_payment(customer, item.amount.amount, on=utility.today())
            else:
                adjusting.write_off(item.entry, item.amount.amount, on=utility.today())

        reported = RevenueReport(utility, YEARS)
        by_invoice = [
            (posting.vat_percent, posting.amount)
            for _entry, each in journal(utility.entries.all())
            for posting in each
            if posting.account == "vat"
        ]
        for row in reported.by_rate:
            assert row.vat == -sum(vat for percent, vat in by_invoice if percent == row.percent)
        assert reported.total.vat == -sum(vat for _percent, vat in by_invoice)
        assert reported.total.net == sum(net for _account, net in reported.by_account)
        assert {day: reports(utility, day) for day in closed} == closed
        assert list(find_changed_reports(utility)) == []
        transaction.set_rollback(True)
