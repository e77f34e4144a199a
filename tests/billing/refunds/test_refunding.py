from datetime import date

import pytest
from django.db import IntegrityError, transaction
from django.urls import reverse

from billing.accounting.audit import balance_problems
from billing.payments.assigning import assign
from billing.payments.balances import unmatched_payments
from billing.payments.models import Payment
from billing.refunds.accounts import propose_accounts
from billing.refunds.credits import credit_to_refund, customers_in_credit
from billing.refunds.models import RefundFile
from billing.refunds.refunding import create_refund_file, take_back_refunds
from billing.runs.corrections import cancel
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.payments.camt import imported, single
from tests.billing.payments.stories import PAID, invoice_of, mandate_for, owed, pay, post, shown
from tests.billing.payments.test_races import at_once
from tests.billing.refunds.stories import AUSTRIAN, SWISS, in_credit, order, refunded

pytestmark = pytest.mark.usefixtures("unvalidated")

LATER = date(2024, 3, 1)


def reported(transfer, amount, **options):
    line = single(amount, on=LATER, e2e=transfer.payment.end_to_end_id, **options)
    return imported(transfer.file.utility, line)


@pytest.fixture
def transfer(utility):
    return refunded(in_credit(utility)).transfers.get()


def test_the_banks_debit_is_not_booked_again_however_late_it_comes(transfer):
    assert reported(transfer, "-30") == {"set_aside": 1}
    with pytest.raises(Refusal, match="booked when its file was made"):
        assign(Payment.objects.latest("pk"), transfer.customer)
    assert owed(transfer.customer) == "0.00"


@pytest.mark.parametrize("reversal", [False, True])
def test_a_refund_that_comes_back_is_credit_again_once(utility, transfer, reversal):
    reported(transfer, "-30")
    assert reported(transfer, "30", reversal=reversal) == {"waiting": 1}
    with pytest.raises(Refusal, match="Take it back in its refund file"):
        assign(unmatched_payments(utility).get(), transfer.customer)
    take_back_refunds([transfer], on=LATER)
    with pytest.raises(Refusal, match="Set aside"):
        take_back_refunds([transfer], on=LATER)
    assert (owed(transfer.customer), unmatched_payments(utility).count()) == ("-30.00", 0)
    assert list(balance_problems(utility)) == []


def test_a_refund_that_was_taken_back_but_paid_waits_to_be_booked(utility, transfer):
    take_back_refunds([transfer], on=PAID)
    assert reported(transfer, "-30") == {"waiting": 1}
    assign(unmatched_payments(utility).get(), transfer.customer)
    assert owed(transfer.customer) == "0.00"


def test_one_bad_order_stops_the_whole_file(utility):
    good, other = in_credit(utility), in_credit(utility)
    for bad, reason in [
        (order(other, "30.05"), "has changed in the meantime"),
        (order(good), "has changed in the meantime"),
        (order(other, iban="CH5604835012345678008"), "not a valid IBAN"),
        (order(other, iban="CH4431999123000889012"), "QR-IBAN"),
        (order(other, iban=AUSTRIAN), "only to Switzerland"),
        (order(other, iban=utility.iban), "own account"),
        (order(other, holder=" "), "account holder"),
        (order(in_credit(builders.utility())), "another utility"),
        (order(builders.customer(utility), "0"), "above zero"),
    ]:
        with pytest.raises(Refusal, match=reason):
            create_refund_file(utility, [order(good), bad], today=PAID)
    assert (owed(good), RefundFile.objects.count()) == ("-30.00", 0)


def test_euros_stay_within_sepa(austrian_utility):
    with pytest.raises(Refusal, match="only within SEPA"):
        refunded(in_credit(austrian_utility), iban="TR330006100519786457841326")


def test_what_the_customer_owes_is_kept_back(utility):
    paid = invoice_of(utility, "100")
    customer = pay(paid).customer
    invoice_of(utility, "60", customer=customer)
    cancel(paid, on=PAID)
    refunded(customer, "40")
    assert (owed(customer), customers_in_credit(utility).count()) == ("0.00", 0)


@pytest.mark.django_db(transaction=True)
def test_two_clerks_at_once_refund_once(utility):
    customer = in_credit(utility)
    results = at_once(refunded, [customer, utility.customers.get()])
    assert sum(isinstance(result, Refusal) for result in results) == 1
    assert (owed(customer), RefundFile.objects.count()) == ("0.00", 1)


def test_the_database_keeps_a_file_as_it_was(transfer):
    for change in (lambda: RefundFile.objects.update(xml=""), transfer.delete):
        with pytest.raises(IntegrityError, match="cannot be changed"), transaction.atomic():
            change()


def test_the_account_is_the_mandates_or_else_the_last_payers(austrian_utility):
    utility, german = austrian_utility, "DE89370400440532013000"
    invoice = invoice_of(utility, "100")
    customer = invoice.customer
    assert propose_accounts(utility, [customer.pk]) == {}
    for day, iban in [(PAID, SWISS), (LATER, german)]:
        payer = {"party": "Testkonto", "iban": iban, "currency": "EUR"}
        imported(utility, single("65", invoice.reference, on=day, **payer))

    def proposed():
        return propose_accounts(utility, [customer.pk])[customer.pk].iban

    assert proposed() == german
    mandate_for(customer, signed_on=utility.today())
    assert proposed() == AUSTRIAN
    take_back_refunds(list(refunded(customer, iban=AUSTRIAN).transfers.all()), on=LATER)
    assert proposed() == german


def test_only_credit_that_no_invoice_will_take_is_a_todo(utility, desk):
    supplied, unbilled, gone = (in_credit(utility) for _customer in range(3))
    tariff = builders.contract(utility, customer=supplied).tariff
    end = date(2023, 12, 31)
    builders.contract(utility, customer=unbilled, tariff=tariff, end=end)
    builders.contract(utility, customer=gone, tariff=tariff, end=end, billed_elsewhere_through=end)
    assert list(credit_to_refund(utility, PAID)) == [gone]
    assert "Credit to refund" in shown(desk, "more_todos")


def test_a_clerk_corrects_an_account_downloads_the_file_and_takes_it_back(utility, desk):
    customer, unticked = in_credit(utility, "1200.50"), in_credit(utility)
    create = "refunds_refundfile_create"
    assert f'name="{customer.pk}-seen" value="1200.50"' in shown(desk, create)
    assert "Choose at least one" in post(desk, create)

    def submit(iban):
        row = {"seen": "1200.50", "holder": "Testkonto", "iban": iban}
        fields = {f"{customer.pk}-{name}": value for name, value in row.items()}
        return post(desk, create, chosen=customer.pk, **fields)

    assert "not a valid IBAN" in submit("CH56")
    assert "The refunds are booked." in submit(SWISS)
    assert "no longer has credit" in submit(SWISS)
    assert (owed(customer), owed(unticked)) == ("0.00", "-30.00")
    file = RefundFile.objects.get()
    download = reverse("admin:refunds_refundfile_xml", args=[file.pk])
    assert desk.get(download).text == file.xml

    post(desk, "refunds_refundfile_discard", file.pk)
    assert owed(customer) == "-1200.50"
    assert "must not go to the bank again" in desk.get(download, follow=True).text
