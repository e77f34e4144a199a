from datetime import date
from decimal import Decimal

import pytest

from billing.invoices.credit_notes import build_credit_note
from billing.invoices.drafting import save_drafts
from billing.laws.checks.flex import find_uninvoiced_flex_fees
from billing.lifecycle.commissioning import has_fees_to_invoice, invoice_fees
from billing.lifecycle.crediting import correct
from billing.lifecycle.endings import change_customer
from billing.lifecycle.flex_fees import record_fees_invoiced_elsewhere
from billing.runs.corrections import cancel
from billing.runs.issuing import issue_current
from billing.runs.models import Hold
from contracts.core.errors import Refusal
from contracts.supply.changes import add_flex_stage, opening_flex_stage
from tests import builders
from tests.billing.laws.stories import found
from tests.billing.lifecycle.pages import take_step
from tests.billing.lifecycle.stories import START, bill, flex_contract, read

TODAY = date(2024, 1, 15)
PERCENTS = {"energy_percent": Decimal(30), "capacity_percent": Decimal(20)}


@pytest.fixture
def contract(utility):
    """Taken over at the end of 2022."""
    return builders.contract(
        utility,
        builders.YEAR_2023,
        tariff=builders.tariff(utility, "flex"),
        start=date(2020, 1, 1),
        billed_elsewhere_through=date(2022, 12, 31),
    )


def buy_flex(contract, fee=1500):
    terms = {"years": 5, "kwh_per_year": Decimal(36000), "prices_on": START}
    return add_flex_stage(contract, **PERCENTS, **terms, fee_per_year=Decimal(fee))


def as_upgraded(contract):
    contract.flex_stages.update(fee_invoiced_elsewhere=None)


def findings(utility):
    return found(find_uninvoiced_flex_fees, utility, TODAY)


def test_a_contract_that_was_taken_over_pays_for_flex_before_it_gets_rebates(utility, contract):
    buy_flex(contract)
    assert bill(utility, "2023-12-31").held == 1
    assert f"Flex fee of contract {contract} is not invoiced" in Hold.objects.get().reason
    assert "has Flex credit" in findings(utility)[0].text

    fee = invoice_fees(contract, today=START).invoices.get()

    assert fee.net.amount == Decimal("7500.00")
    assert bill(utility, "2023-12-31").issued == 1
    assert findings(utility) == []
    with pytest.raises(Refusal, match="No fee is left"):
        invoice_fees(contract, today=TODAY)


def test_a_fee_whose_rebates_were_granted_is_not_given_back_alone(utility, contract):
    buy_flex(contract)
    fee = invoice_fees(contract, today=START).invoices.get()
    bill(utility, "2023-12-31")
    settlement = contract.invoices.settlements().get()

    with pytest.raises(Refusal, match=f"{settlement} has granted a rebate"):
        cancel(fee, on=TODAY)
    with pytest.raises(Refusal, match="not corrected alone"):
        correct(fee, {1: Decimal(1)}, reason="Irrtum", today=TODAY)
    cancel(settlement, on=TODAY)
    cancel(fee, on=TODAY)

    assert bill(utility, "2023-12-31").held == 1


def test_a_successor_s_rebates_keep_the_fee_from_being_cancelled(utility, contract):
    buy_flex(contract)
    fee = invoice_fees(contract, today=START).invoices.get()
    buyer = builders.customer(utility)
    change_customer(contract, buyer, last_day=date(2023, 12, 31), today=TODAY, flex_passes=True)
    read(contract, "2024-12-31", 30000)
    assert bill(utility, "2024-12-31").issued == 1

    with pytest.raises(Refusal, match=f"{buyer.invoices.get()} has granted a rebate"):
        cancel(fee, on=TODAY)
    assert findings(utility) == []


def test_each_stage_has_its_own_fee(utility, contract):
    buy_flex(contract)
    first = invoice_fees(contract, today=START).invoices.get()
    buy_flex(contract, 1000)
    assert invoice_fees(contract, today=START).invoices.get().net.amount == 5000

    cancel(first, on=START)

    assert invoice_fees(contract, today=START).invoices.get().net.amount == 7500


def test_credit_that_was_taken_over_and_an_offer_need_no_fee(utility, contract):
    opening_flex_stage(contract, position=1, **PERCENTS, credit_left=Decimal(900)).save()
    flex_contract(utility, start=None, tariff=contract.tariff)

    assert bill(utility, "2023-12-31").issued == 1
    assert not has_fees_to_invoice(contract)
    assert findings(utility) == []


def test_a_stored_stage_stops_no_run_and_is_invoiced_only_on_request(desk, utility, contract):
    buy_flex(contract)
    as_upgraded(contract)
    assert bill(utility, "2023-12-31").issued == 1
    [finding] = findings(utility)
    assert "were granted" in finding.text
    assert finding.key == f"flex_fee:{contract.pk}:7500.00"
    with pytest.raises(Refusal, match="Confirm that the previous system did not"):
        invoice_fees(contract, today=TODAY)

    take_step(desk, contract, "fees", bought_here="on")

    line = contract.invoices.get(kind="one_off").lines.get()
    assert (line.amount.amount, line.vat_percent) == (7500, Decimal("7.7"))
    assert findings(utility) == []


def test_staff_record_that_the_previous_system_invoiced_the_fee(desk, utility, contract):
    buy_flex(contract)
    as_upgraded(contract)

    assert "previous system invoiced" in take_step(desk, contract, "flex-fee", stage_1="on")

    assert findings(utility) == []
    assert not has_fees_to_invoice(contract)
    assert bill(utility, "2023-12-31").issued == 1
    record_fees_invoiced_elsewhere(contract, [], today=TODAY)
    assert len(findings(utility)) == 1


def test_a_fee_that_was_cancelled_after_its_rebates_is_found(desk, utility):
    contract = builders.contract(
        utility, builders.YEAR_2023, tariff=builders.tariff(utility, "flex")
    )
    buy_flex(contract)
    fee = invoice_fees(contract, today=START).invoices.get()
    with pytest.raises(Refusal, match="has no open fee"):
        record_fees_invoiced_elsewhere(contract, [1], today=TODAY)
    buyer = builders.customer(utility)
    change_customer(contract, buyer, last_day=date(2023, 12, 31), today=TODAY, flex_passes=True)
    issue_current(save_drafts([build_credit_note(fee, "")]), on=TODAY)
    as_upgraded(contract)
    assert [finding.contract for finding in findings(utility)] == [contract]

    take_step(desk, contract, "fees")

    assert contract.invoices.standing().get(kind="one_off").total == fee.total
    assert findings(utility) == []
