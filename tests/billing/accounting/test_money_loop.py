"""Whatever staff, customers and the bank do, in whatever order, the books add up."""

from collections import Counter
from datetime import date
from decimal import Decimal
from itertools import count

import pytest
from django.db import transaction
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from billing.accounting.accounts import Account
from billing.accounting.ageing import Ageing
from billing.accounting.journal import journal
from billing.accounting.revenue import RevenueReport
from billing.accounting.verifying import book_problems
from billing.delivery.unsent import unsent_invoices
from billing.invoices.credit_notes import dependant_of
from billing.payments import adjusting, assigning
from billing.payments.balances import balance, credit_of, total_of
from billing.reminders.proposing import propose_reminders
from billing.reminders.releasing import release
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import cancel
from billing.runs.settling import run_billing
from contracts.pricing.periods import DAY, Period
from tests import builders
from tests.billing.debits.stories import send
from tests.billing.lifecycle.stories import flex_contract
from tests.billing.payments.camt import imported, single

START = date(2023, 1, 1)
READINGS = {"2022-12-31": 0, "2023-12-31": 18000, "2024-12-31": 21000, "2025-12-31": 70000}
picks = st.integers(0, 50)
shares = st.sampled_from(["1", "1", "0.333", "1.5", "4"])


def one_of(rows, pick):
    rows = list(rows.order_by("-pk"))
    return rows[pick % len(rows)]


class MoneyLoop(RuleBasedStateMachine):
    """Keeps its own sums from what it asked for, and holds the books against them."""

    def __init__(self, utility, clock):
        super().__init__()
        self.savepoint = transaction.savepoint()
        self.utility, self.today, self.bank_ids = utility, START, count()
        self.clock = clock
        self.customers = list(utility.customers.order_by("pk"))
        self.received, self.past = Counter(), {}
        self.invoice_advances(1)

    def teardown(self):
        try:
            assert list(book_problems(self.utility)) == []
            assert {day: self.open_on(day) for day in self.past} == self.past
        finally:
            transaction.savepoint_rollback(self.savepoint)

    def open_on(self, day):
        return {entry.pk: entry.cents for entry in Ageing(self.utility, day).entries}

    def pass_days(self, days):
        self.past[self.today] = {
            item.pk: item.amount.amount * 100 for item in self.utility.open_items.all()
        }
        self.today += days * DAY
        self.clock.move_to(self.today)

    def live_payments(self):
        return self.utility.payments.filter(status="assigned", amount__gt=0)

    @rule(days=st.sampled_from([45, 185]))
    def invoice_advances(self, days):
        self.pass_days(days)
        issue_due_advances(self.utility, self.today)

    @rule(next_year=st.booleans())
    def settle(self, next_year):
        if next_year:
            self.pass_days((date(self.today.year + 1, 1, 15) - self.today).days)
        run_billing(self.utility, through=self.today, issue_on=self.today)

    @precondition(lambda self: self.utility.invoices.standing().exists())
    @rule(pick=picks)
    def cancel(self, pick):
        invoice = one_of(self.utility.invoices.standing(), pick)
        while later := dependant_of(invoice):
            invoice = later
        cancel(invoice, on=self.today)

    @rule(pick=picks, share=shares, typed=st.booleans())
    def pay(self, pick, share, typed):
        invoice = one_of(self.utility.invoices.filter(cancels=None, total__gt=1), pick)
        amount = round(invoice.total.amount * Decimal(share), 2)
        if typed:
            assigning.record_payment(invoice.customer, amount, on=self.today, method="cash")
        else:
            entry = single(amount, invoice.reference, on=self.today, id=f"T{next(self.bank_ids)}")
            assert imported(self.utility, entry) == {"matched": 1}
            assert imported(self.utility, entry) == {"known": 1}
        self.received[invoice.customer_id] += amount

    @precondition(lambda self: self.live_payments().exists())
    @rule(pick=picks, charges=st.sampled_from([0, 5]))
    def reverse(self, pick, charges):
        payment = one_of(self.live_payments(), pick)
        assigning.record_return(payment, on=self.today, charges=Decimal(charges))
        self.received[payment.customer_id] -= payment.amount.amount + charges

    @precondition(lambda self: self.live_payments().exists())
    @rule(pick=picks, to=st.integers(0, 1))
    def assign_anew(self, pick, to):
        payment, customer = one_of(self.live_payments(), pick), self.customers[to]
        self.received[payment.customer_id] -= payment.amount.amount
        assigning.take_back(payment, on=self.today)
        assigning.assign(payment, customer)
        self.received[customer.pk] += payment.amount.amount

    @precondition(lambda self: self.utility.open_items.filter(amount__lt=0).exists())
    @rule(pick=picks)
    def refund(self, pick):
        customer = one_of(self.utility.open_items.filter(amount__lt=0), pick).customer
        assigning.refund(customer, credit := credit_of(customer), on=self.today)
        self.received[customer.pk] -= credit

    @rule()
    def remind(self):
        for invoice in unsent_invoices(self.utility):
            send(invoice, invoice.issued_on)
        self.pass_days(45)
        propose_reminders(self.utility, self.today)
        for reminder in self.utility.reminders.filter(status="proposed")[:2]:
            release(reminder, on=self.today)

    @precondition(lambda self: self.utility.open_items.exists())
    @rule(pick=picks)
    def write_off(self, pick):
        item = one_of(self.utility.open_items, pick)
        adjusting.write_off(item.entry, item.amount.amount, on=self.today)

    @invariant()
    def what_is_open_is_what_was_invoiced_and_not_paid(self):
        for customer in self.customers:
            invoiced = sum(invoice.total.amount for invoice in customer.invoices.standing())
            adjusted = total_of(customer.entries.filter(kind__in=["fee", "write_off"]))
            assert balance(customer).amount == invoiced + adjusted - self.received[customer.pk]

    @invariant()
    def no_credit_beyond_what_was_paid_stands_beside_a_write_off(self):
        for customer in self.customers:
            if customer.entries.standing().filter(kind="write_off", amount__lt=0).exists():
                assert -balance(customer).amount <= max(self.received[customer.pk], 0)

    @invariant()
    def the_journal_balances_and_agrees_with_the_reports(self):
        accounts = Counter()
        for _entry, postings in journal(self.utility.entries.all()):
            assert sum(posting.amount for posting in postings) == 0
            for posting in postings:
                accounts[posting.account] += posting.amount
        assert accounts[Account.RECEIVABLES] == total_of(self.utility.open_items.all())
        assert accounts[Account.BANK] + accounts[Account.CASH] == self.received.total()
        report = RevenueReport(self.utility, Period(START, self.today))
        assert report.total.vat == -accounts[Account.VAT]
        assert all(net == -accounts[account] for account, net in report.by_account)


@pytest.mark.slow
@pytest.mark.usefixtures("blank_letters")
def test_the_books_always_add_up(utility, time_machine):
    for contract in (builders.contract(utility, READINGS), flex_contract(utility, READINGS)):
        set_advance(contract, months=6, amount=Decimal(1700), starts_on=START)
    limits = settings(max_examples=8, stateful_step_count=20)
    run_state_machine_as_test(lambda: MoneyLoop(utility, time_machine), settings=limits)
