"""Billing a settlement anew never takes away what a correction has credited of it."""

from datetime import date
from decimal import Decimal

import pytest

from billing.lifecycle.crediting import correct
from billing.lifecycle.end_corrections import correct_end
from billing.payments.balances import balance
from billing.runs.cancelling import cancel
from billing.runs.models import Hold
from billing.runs.replacing_estimates import issue_draft
from billing.runs.settling import RunResult, issue_reviewed, run_billing
from contracts.core.errors import Refusal
from tests.billing.runs.estimates import TODAY, bill, billed, estimated_year, meter_of, read, sell
from tests.billing.runs.stories import END_2023, END_2024, flex_contract, problems


def credit_100(invoice, kind="capacity"):
    amounts = {invoice.lines.get(kind=kind).position: Decimal(100)}
    return correct(invoice, amounts, reason="Heizungsausfall", today=TODAY)


def final_bill(contract):
    return contract.invoices.standing().settlements().get()


def stands(invoice):
    return invoice.utility.invoices.standing().contains(invoice)


@pytest.fixture
def seller(utility):
    """The house is sold on an estimate of 18,000 kWh."""
    contract = estimated_year(utility)
    sell(contract)
    return contract


@pytest.mark.parametrize("issue_on", [None, TODAY])
def test_a_run_holds_the_contract_until_staff_cancel_the_correction(utility, seller, issue_on):
    correction, owed = credit_100(final_bill(seller)), balance(seller.customer)
    read(seller, "2023-12-31", 24000)

    assert run_billing(utility, through=END_2023, issue_on=issue_on) == RunResult(held=1)
    assert f"Cancel correction {correction} " in Hold.objects.get(contract=seller).reason
    assert (billed(seller), stands(correction), balance(seller.customer)) == ([18000], True, owed)

    cancel(correction, on=TODAY)
    assert run_billing(utility, through=END_2023, issue_on=TODAY) == RunResult(drafted=1, issued=1)
    assert credit_100(final_bill(seller)).total == correction.total
    assert (billed(seller), Hold.objects.count(), problems(utility)) == ([24000], 0, [])


def test_the_buyer_does_not_wait_for_the_sellers_correction(utility, seller):
    credit_100(final_bill(seller))
    read(seller, "2023-12-31", 24000)
    read(seller, "2024-12-31", 40000)

    assert bill(utility) == RunResult(drafted=1, issued=1, held=1)
    assert billed(seller.successor) == [16000]


def test_a_draft_from_before_the_correction_is_not_issued(utility, seller):
    read(seller, "2023-12-31", 24000)
    run_billing(utility, through=END_2023)
    correction = credit_100(final_bill(seller))

    with pytest.raises(Refusal, match=f"Cancel correction {correction} "):
        issue_draft(seller.invoices.drafts().get(), on=TODAY)
    assert issue_reviewed(utility, utility.invoices.all(), on=TODAY) == RunResult(held=1)
    assert (billed(seller), stands(correction)) == ([18000], True)


def test_the_correction_of_a_bill_on_the_same_flex_credit_holds_it_too(utility):
    seller = estimated_year(utility, flex_contract(utility, {"2022-12-31": 0}))
    buyer = sell(seller, flex_passes=True)
    buyer.operating_years.create(year=2023, hot_days=40)
    read(buyer, "2024-12-31", 40000)
    bill(utility)
    correction = credit_100(final_bill(buyer), "surcharge")
    read(seller, "2023-12-31", 24000)

    assert run_billing(utility, through=END_2024, issue_on=TODAY) == RunResult(held=2)
    assert f"Cancel correction {correction} " in Hold.objects.get(contract=seller).reason
    assert (billed(seller), billed(buyer), stands(correction)) == ([18000], [22000], True)


def test_a_sale_whose_reading_outdates_a_corrected_bill_is_refused(utility):
    contract = estimated_year(utility)
    correction = credit_100(final_bill(contract))

    with pytest.raises(Refusal, match=f"Cancel correction {correction} "):
        sell(contract, 24000)
    assert (utility.contracts.get().end, stands(correction)) == (None, True)


def test_correcting_the_last_day_is_refused_until_staff_cancel_the_correction(seller):
    correction, last_day = credit_100(final_bill(seller)), date(2023, 11, 30)
    facts = {"last_day": last_day, "today": TODAY, "registers": {meter_of(seller): Decimal(15000)}}

    with pytest.raises(Refusal, match=f"Cancel correction {correction} "):
        correct_end(seller, **facts)
    assert (billed(seller), stands(correction)) == ([18000], True)

    cancel(correction, on=TODAY)
    correct_end(seller, **facts)
    assert billed(seller) == [15000]
