from datetime import date
from decimal import Decimal

import pytest

from billing.invoices.flex_credit import flex_credit
from billing.payments.balances import balance
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import bill_again, cancel
from billing.runs.issuing import issue
from contracts.core.errors import Refusal
from tests import builders
from tests.billing.runs import stories
from tests.billing.runs.stories import END_2023, END_2024, JANUARY, TWO_YEARS

D = Decimal


def credit_left(contract):
    return flex_credit([contract.pk])[contract.pk][0].left


def test_a_wrong_reading_is_corrected_by_a_credit_note_and_a_new_invoice(utility, clerk):
    wrong = builders.settlement(utility)

    note = cancel(wrong, on=JANUARY, reason="Misread", by=clerk)

    note.refresh_from_db()
    assert (note.number, note.cancels, note.note, note.reference) == (
        "G2024-00001",
        wrong,
        "Misread",
        "",
    )
    for amount in ("net", "vat", "rounding", "total", "before_advances", "kwh"):
        assert getattr(note, amount) == -getattr(wrong, amount)
    assert [(row.kind, -row.quantity, row.price, -row.amount) for row in note.lines.all()] == [
        (row.kind, row.quantity, row.price, row.amount) for row in wrong.lines.all()
    ]
    assert balance(wrong.customer).amount == 0

    stories.read(wrong.contract, "2023-12-31", 8000)
    [right] = issue([bill_again(wrong, on=JANUARY)], on=JANUARY)
    assert (right.number, right.period, right.kwh) == ("2024-00002", wrong.period, 8000)
    assert balance(wrong.customer) == right.total
    assert stories.problems(utility) == []


def test_flex_rebates_go_back_to_the_credit(utility):
    contract = stories.flex_contract(utility, {"2022-12-31": 0, "2023-12-31": 20000})
    settlement = stories.settle(utility, END_2023)
    assert credit_left(contract) == D("340.40")

    cancel(settlement, on=JANUARY)
    assert credit_left(contract) == D("680.80")

    assert stories.settle(utility, END_2023, JANUARY).total == settlement.total
    assert credit_left(contract) == D("340.40")


def test_advances_are_deducted_again_by_the_new_settlement(utility):
    [contract] = stories.contracts(utility, 1)
    set_advance(contract, months=6, amount=D(1000), starts_on=contract.start)
    issue_due_advances(utility, date(2023, 7, 1))
    settlement = stories.settle(utility, END_2023, JANUARY)
    with pytest.raises(Refusal, match=f"Cancel {settlement} first"):
        cancel(contract.invoices.advances().first(), on=JANUARY)

    cancel(settlement, on=JANUARY)
    assert contract.invoices.advances_to_deduct().count() == 2

    assert stories.settle(utility, END_2023, JANUARY).total.amount == D("1241.50")
    assert balance(contract.customer).amount == D("3241.50")


def test_a_cancelled_advance_is_neither_deducted_nor_sent_again_unless_asked(utility):
    [contract] = stories.contracts(utility, 1)
    day = date(2023, 7, 1)
    set_advance(contract, months=6, amount=D(1000), starts_on=contract.start)
    issue_due_advances(utility, day)
    waived, too_high = contract.invoices.order_by("pk")
    cancel(waived, on=day)
    cancel(too_high, on=day)
    assert issue_due_advances(utility, day) == 0

    set_advance(contract, months=6, amount=D(600), starts_on=contract.start)
    assert bill_again(too_high, on=day).period == too_high.period
    with pytest.raises(Refusal, match="already have an advance"):
        bill_again(too_high, on=day)

    assert stories.settle(utility, END_2023).total.amount == D("2641.50")
    with pytest.raises(Refusal, match="has billed"):
        bill_again(waived, on=JANUARY)


@pytest.mark.parametrize("link", ["flex credit", "year to date"])
def test_a_settlement_that_a_later_one_builds_on_is_cancelled_after_it(utility, link):
    if link == "flex credit":
        stories.flex_contract(utility, TWO_YEARS)
        stories.settle(utility, END_2024)
    else:
        tariff = builders.tariff(utility, settlement_months=6)
        stories.contracts(utility, 1, {**TWO_YEARS, "2023-06-30": 9000}, tariff=tariff)
        stories.settle(utility, END_2023)
    earlier, later = utility.invoices.order_by("period_start")

    with pytest.raises(Refusal, match=f"Cancel {later} first"):
        cancel(earlier, on=END_2024)
    cancel(later, on=END_2024)
    cancel(earlier, on=END_2024)

    assert stories.settle(utility, later.period_end, END_2024).total == later.total


def test_a_year_that_nothing_builds_on_is_billed_again_alone(utility):
    builders.settlement(utility, readings=TWO_YEARS, issue_on=END_2024)
    earlier = utility.invoices.earliest("period_start")

    cancel(earlier, on=END_2024)

    assert bill_again(earlier, on=END_2024).period == earlier.period
    assert utility.invoices.drafts().count() == 1


def test_a_credit_note_is_never_dated_before_its_invoice(utility):
    assert cancel(builders.settlement(utility), on=END_2023).issued_on == JANUARY


def test_what_cannot_be_cancelled_or_billed_again_says_why(utility):
    draft, invoice = builders.settlement(utility, issue_on=None), builders.settlement(utility)
    with pytest.raises(Refusal, match="Cancel invoice 2024-00001 first"):
        bill_again(invoice, on=JANUARY)
    note = cancel(invoice, on=JANUARY)

    for refused, why in [(draft, "Discard"), (invoice, "already cancelled"), (note, "cannot be")]:
        with pytest.raises(Refusal, match=why):
            cancel(refused, on=JANUARY)
    invoice.contract.connection.meters.get().readings.filter(date=END_2023).delete()
    with pytest.raises(Refusal, match=r"31\.12\.2023"):
        bill_again(invoice, on=JANUARY)
