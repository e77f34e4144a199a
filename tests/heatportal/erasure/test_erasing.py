from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from billing.accounting.verifying import book_problems
from billing.delivery.codes import printable
from billing.delivery.pdfs import invoice_pdf
from billing.delivery.sending import print_invoices
from billing.invoices.models import Invoice
from billing.lifecycle.endings import change_customer
from billing.lifecycle.flex_ledger import flex_ledger
from billing.lifecycle.invoicing import Item, invoice_items
from billing.payments.adjusting import book_opening_balance
from billing.payments.assigning import record_payment, record_return, refund
from billing.payments.bank.importing import upload
from billing.reminders.proposing import propose_reminders
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from contracts.core.guards import remove_guards
from contracts.core.models import Country
from contracts.documents.outbox import queue_mail
from contracts.supply.models import DiscardedFile, Erasure
from heatportal.accounts.models import User
from heatportal.erasure import erasing
from heatportal.erasure.erasing import complete_due_erasures
from heatportal.erasure.law import STATUTORY_RETENTION
from heatportal.erasure.models import RetentionRule
from heatportal.erasure.obstacles import find_obstacles
from heatportal.erasure.retention import kept_through
from heatportal.erasure.tasks import complete_erasures
from heatportal.portal.invitations import new_code
from tests import builders
from tests.billing.lifecycle.stories import bill, flex_contract, read
from tests.billing.payments.camt import camt, single
from tests.billing.payments.stories import invoice_of, mandate_for, pay
from tests.heatportal.erasure.life import ERASED_ON, on
from tests.heatportal.erasure.searching import everything_stored
from tests.heatportal.onboarding.test_onboarding import take_over
from tests.heatportal.portal.stories import user_of

FREE = date(2035, 1, 1)


@pytest.mark.parametrize(("country", "last_year"), [("CH", 2035), ("AT", 2032)])
def test_the_time_counts_from_the_end_of_the_year_of_the_last_record(db, country, last_year):
    invoice = invoice_of(builders.utility(country), 100, on=date(2024, 12, 1))
    pay(invoice, on=date(2025, 1, 2))
    assert kept_through(invoice.customer) == date(last_year, 12, 31)


def test_every_country_has_a_retention_time():
    assert set(STATUTORY_RETENTION) == set(Country)


def test_a_utility_can_keep_longer_also_after_the_request(invoice, erase):
    erase(invoice.customer)
    RetentionRule.objects.create(utility=invoice.utility, years=20)
    assert complete_due_erasures(invoice.utility, date(2044, 12, 31)) == 0
    assert complete_due_erasures(invoice.utility, date(2045, 1, 1)) == 1


def test_a_repeated_statement_that_reaches_into_the_next_year_is_kept_for_it(invoice, erase):
    utility = invoice.utility
    upload(utility, "both.xml", camt(single(100), single(7, on=date(2025, 1, 3))))
    unrelated = upload(utility, "other.xml", camt(single(8)))
    erase(invoice.customer)
    assert complete_due_erasures(utility, FREE) == 0
    assert kept_through(invoice.customer) == date(2035, 12, 31)
    assert complete_due_erasures(utility, date(2036, 1, 1)) == 1
    assert utility.bank_files.get() == unrelated


def test_a_rehearsal_of_a_later_day_erases_nothing(invoice, erase):
    erase(invoice.customer)
    with on(ERASED_ON):
        assert complete_erasures(invoice.utility, FREE) == 0
    with on(FREE):
        assert complete_erasures(invoice.utility, FREE) == 1


def test_one_who_never_bought_is_erased_whole_at_once(utility, erase):
    customer = builders.contract(utility, start=None).customer
    erase(customer)
    assert (customer.erasure.completed_on, utility.contracts.count()) == (ERASED_ON, 0)


@pytest.mark.parametrize(
    ("fields", "obstacle"),
    [
        ({}, "Contract V has not ended."),
        ({"end": ERASED_ON}, "Contract V has not ended."),
        ({"start": None, "signed_on": date(2024, 1, 1)}, "Contract V has not ended."),
        ({"end": date(2023, 12, 31)}, "Contract V is not billed to its end."),
    ],
)
def test_a_contract_stands_in_the_way(utility, erase, fields, obstacle):
    customer = builders.contract(utility, number="V", **fields).customer
    with pytest.raises(Refusal, match=obstacle):
        erase(customer)
    assert not Erasure.objects.exists()


def test_so_do_drafts_and_running_jobs(utility):
    draft = builders.settlement(utility, issue_on=None, end=date(2023, 12, 31))
    utility.jobs.create(title="Import")
    assert find_obstacles(draft.customer, ERASED_ON)[1:] == [
        "A draft invoice is waiting. Issue or discard it.",
        "A background job is still at work. Wait until it has finished.",
    ]


def test_a_debt_and_a_credit_do_not_cancel_out(utility):
    customer = builders.customer(utility)
    for amount in (10, -10):
        book_opening_balance(customer, Decimal(amount), on=ERASED_ON)
    obstacles = " ".join(find_obstacles(customer, ERASED_ON))
    assert "10.00 are still owed" in obstacles
    assert "has a credit of CHF" in obstacles


@pytest.mark.postgres
def test_a_failure_at_the_end_changes_no_row_and_no_file(invoice, erase, monkeypatch):
    invoice_pdf(invoice)
    user_of(invoice.customer)
    before, erase_records = everything_stored(), erasing._erase_records

    def fail_afterwards(*arguments):
        assert erase_records(*arguments)
        raise OSError

    monkeypatch.setattr(erasing, "_erase_records", fail_afterwards)
    with pytest.raises(OSError):  # noqa: PT011
        erase(invoice.customer, FREE)
    assert sorted(everything_stored()) == sorted(before)


def test_erasing_twice_changes_nothing(invoice, erase):
    erase(invoice.customer)
    before = everything_stored()
    erase(invoice.customer, date(2025, 1, 1))
    assert everything_stored() == before


def test_a_file_that_cannot_be_deleted_is_tried_again(invoice, erase, monkeypatch):
    path = invoice_pdf(invoice).path

    def deny(*arguments, **options):
        raise PermissionError

    with monkeypatch.context() as patch:
        patch.setattr(Path, "unlink", deny)
        erase(invoice.customer, FREE)
        with pytest.raises(Refusal, match="cannot be deleted"):
            complete_due_erasures(invoice.utility, FREE)
    assert (path.exists(), list(book_problems(invoice.utility))) == (True, [])
    complete_due_erasures(invoice.utility, FREE)
    assert (path.exists(), DiscardedFile.objects.count()) == (False, 0)


def test_a_sign_in_stays_if_it_holds_anything_else(utility, erase, clerk):
    customer, other = builders.customer(utility), builders.customer(builders.utility())
    manager, _own, revoked = user_of(customer, other), user_of(customer), user_of(customer)
    revoked.portal_accesses.get().delete()
    customer.portal_accesses.create(user=clerk)
    erase(customer)
    assert set(User.objects.all()) == {clerk, manager}
    assert manager.portal_accesses.get().customer == other


def test_another_customers_mail_to_the_same_address_stays(invoice, erase):
    utility, address = invoice.utility, "verwaltung@example.org"
    utility.customers.update(email=address)
    mail = queue_mail(utility, key="theirs", to=address, subject="Rechnung", text="")
    utility.dispatches.create(invoice=invoice_of(utility, 5), channel="email", mail=mail)
    erase(invoice.customer)
    mail.refresh_from_db()
    assert (mail.recipient, mail.status) == (address, "waiting")


def test_a_returned_payment_is_booked_and_holds_the_records_but_nobody_is_reminded(invoice, erase):
    utility = invoice.utility
    utility.reminder_levels.create(number=1)
    erase(invoice.customer)
    record_return(utility.payments.get(), on=date(2024, 7, 1))
    assert propose_reminders(utility, FREE) == 0
    assert complete_due_erasures(utility, FREE) == 0


def test_a_payment_after_the_end_has_a_retention_time_of_its_own(invoice, erase):
    customer, utility = invoice.customer, invoice.utility
    erase(customer, FREE)
    record_payment(customer, Decimal(5), on=FREE, text="Ehemalig")
    refund(customer, Decimal(5), on=FREE)
    assert complete_due_erasures(utility, date(2045, 12, 31)) == 0
    assert complete_due_erasures(utility, date(2046, 1, 1)) == 1
    assert not utility.payments.exclude(text="").exists()


def test_verify_still_holds_an_erased_settlement_against_its_lines(invoice, erase):
    utility = invoice.utility
    settlement = builders.settlement(utility, end=date(2023, 12, 31))
    pay(settlement)
    erase(settlement.customer, FREE)
    assert list(book_problems(utility)) == []
    connection.check_constraints()  # PostgreSQL alters no table while checks are deferred
    remove_guards()
    settlement.lines.filter(position=1).update(amount=1)
    assert any("recalculates to" in problem for problem in book_problems(utility))


def test_flex_credit_passes_on_and_outlives_the_erased_seller(invoice, erase):
    utility, day = invoice.utility, date(2023, 12, 31)
    contract = flex_contract(utility, builders.YEAR_2023)
    change_customer(contract, builders.customer(utility), last_day=day, today=day, flex_passes=True)
    pay(contract.invoices.get())
    credit = flex_ledger(contract.successor, today=ERASED_ON).entries
    erase(contract.customer, FREE)
    assert flex_ledger(contract.successor, today=ERASED_ON).entries == credit
    read(contract, "2024-12-31", 36000)
    bill(utility, "2024-12-31")
    assert contract.successor.invoices.get().lines.filter(kind="flex_rebate").exists()
    assert list(book_problems(utility)) == []


def test_new_business_is_refused_with_a_message(invoice, erase):
    customer, utility, day = invoice.customer, invoice.utility, date(2023, 12, 31)
    old = builders.contract(utility, customer=customer, end=day, billed_elsewhere_through=day)
    running = builders.contract(utility)
    erase(customer, FREE)
    invoice, items = Invoice.objects.get(), [Item("Arbeit", Decimal(1))]
    for attempt in [
        lambda: cancel(invoice, on=FREE, reason="Irrtum"),
        lambda: invoice_of(utility, 5, customer=customer),
        lambda: invoice_items(old, items, supplied_on=day, today=FREE),
        lambda: invoice_pdf(invoice),
        lambda: change_customer(running, customer, last_day=day, today=FREE),
        lambda: new_code(customer, on=FREE),
        old.clean,
        customer.clean,
        customer.reminder_holds.model(customer=customer).clean,
    ]:
        with pytest.raises((Refusal, ValidationError), match="has been erased"):
            attempt()


def test_a_mandate_that_was_only_announced_is_blanked_and_ended(austrian_utility, invoice, erase):
    customer = builders.customer(austrian_utility)
    mandate = mandate_for(customer)
    pay(invoice_of(austrian_utility, 100, customer=customer))
    erase(customer)
    mandate.refresh_from_db()
    assert (mandate.holder, mandate.iban, mandate.last_day) == ("(gelöscht)", "", ERASED_ON)


def test_an_import_cannot_reuse_the_number(utility, erase):
    builders.network(utility)
    builders.tariff(utility, key="belp")
    erase(builders.customer(utility, number="0017"))
    with pytest.raises(Refusal, match="0017"):
        take_over(utility, {})
    assert not utility.contracts.exists()


def test_a_reprint_gives_an_erased_customer_no_portal_code(utility, clerk, erase):
    invoice = builders.settlement(utility, end=date(2023, 12, 31))
    pay(invoice)
    [file], _failures = print_invoices(utility, utility.invoices.all())
    assert printable(file, by=clerk) != file.read()

    erase(invoice.customer)

    assert printable(file, by=clerk) == file.read()
    assert not invoice.customer.invitations.exists()
