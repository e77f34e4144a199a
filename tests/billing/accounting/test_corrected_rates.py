"""An invoice of 1,000.00 at 7.7 % and 1,000.00 at 8.1 %, and a credit of 400.00 of the second."""

from decimal import Decimal

import pytest

from billing.accounting.revenue import RevenueReport
from billing.lifecycle.crediting import correct, grant_goodwill
from billing.runs.corrections import cancel
from tests import builders
from tests.billing.accounting.stories import YEARS, declared, write_off
from tests.billing.accounting.test_by_payment import AUGUST, MAY, NOVEMBER, invoice_with
from tests.billing.accounting.test_reports import postings
from tests.billing.payments.stories import PAID, pay


@pytest.fixture
def invoice(utility):
    return invoice_with(builders.customer(utility), {"7.7": 1000, "8.1": 1000})


def credit(invoice, on):
    return correct(invoice, {2: Decimal(400)}, reason="Too much", today=on)


def by_payment(utility):
    utility.vat_methods.create(valid_from=YEARS.start, basis="payment")
    return declared(utility)


def test_by_payment_the_open_rest_has_the_corrected_rates(utility, invoice):
    credit(invoice, MAY)
    pay(invoice, "862.80", on=AUGUST)
    assert by_payment(utility) == ["2024-07, 7.7: 500.00 + 38.50", "2024-07, 8.1: 300.00 + 24.30"]


def test_a_line_without_vat_counts_as_a_rate(utility):
    invoice = invoice_with(builders.customer(utility), {"8.1": 1000, None: 1000})
    credit(invoice, MAY)
    write_off(invoice, AUGUST)
    assert RevenueReport(utility, YEARS).total.vat == 0
    assert by_payment(utility) == []


@pytest.mark.parametrize("is_written_off_first", [True, False])
def test_the_write_off_of_a_cancelled_correction_has_its_rate(
    utility, invoice, is_written_off_first
):
    if is_written_off_first:
        write_off(invoice, MAY)
        cancel(credit(invoice, MAY), on=AUGUST)
    else:
        correction = credit(invoice, MAY)
        write_off(invoice, MAY)
        cancel(correction, on=AUGUST)
        write_off(invoice, NOVEMBER)
    last = utility.entries.filter(pk=utility.entries.latest("pk").pk)
    assert postings(last) == [{"receivables": "-432.40", "write_offs": "400.00", "vat": "32.40"}]
    assert RevenueReport(utility, YEARS).by_rate == []
    assert by_payment(utility) == []


def test_cancelling_restores_the_vat_of_a_partly_paid_invoice(utility, invoice):
    pay(invoice, "1079", on=PAID)
    write_off(invoice, PAID)
    before = declared(utility)
    cancel(credit(invoice, MAY), on=MAY)
    assert declared(utility) == before


def test_goodwill_has_its_own_account(utility):
    customer = builders.customer(utility)
    grant_goodwill(customer, Decimal("108.10"), reason="No heat", supplied_on=MAY, today=MAY)
    assert postings(utility.entries.all()) == [
        {"receivables": "-108.10", "goodwill": "100.00", "vat": "8.10"}
    ]
