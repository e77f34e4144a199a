"""Each test takes the guards off, damages the books, and sees it reported."""

from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from djmoney.money import Money

from billing.invoices.drafting import build_draft, save_drafts
from billing.invoices.models import Invoice
from billing.lifecycle.crediting import correct, grant_goodwill
from billing.runs.advance_plans import set_advance
from billing.runs.advances import issue_due_advances
from billing.runs.corrections import cancel
from billing.runs.issuing import issue
from contracts.core.guards import remove_guards
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.periods import Period
from contracts.pricing.totals import total_up
from tests.billing.runs import stories
from tests.billing.runs.stories import END_2023, JANUARY

D = Decimal


@pytest.fixture
def books(utility):
    """One invoice of each kind, by kind."""
    [contract] = stories.contracts(utility, 1)
    set_advance(contract, months=6, amount=D(1000), starts_on=date(2023, 7, 1))
    issue_due_advances(utility, date(2023, 7, 1))
    settlement = stories.settle(utility, END_2023, JANUARY)
    day = Period(JANUARY, JANUARY)
    bill = total_up([Line(LineKind.FEE, day, D("171.00"), D("8.1"), D(2), D("85.5"))], D("0.05"))
    draft = build_draft(Invoice.Kind.ONE_OFF, bill, customer=contract.customer, period=day)
    cancel(issue(save_drafts([draft]), on=JANUARY)[0], on=JANUARY)
    correct(settlement, {1: D(10)}, reason="Ausfall", today=JANUARY)
    grant_goodwill(contract.customer, D(20), reason="Lärm", supplied_on=JANUARY, today=JANUARY)
    assert stories.problems(utility) == []
    connection.check_constraints()
    remove_guards()
    return {invoice.kind: invoice for invoice in utility.invoices.all()}


@pytest.mark.parametrize("kind", Invoice.Kind.values)
@pytest.mark.parametrize("damaged", ["total", "vat", "line"])
def test_a_changed_amount_is_found(utility, books, kind, damaged):
    invoice = books[kind]
    if damaged == "line":
        invoice.lines.filter(position=1).update(amount=Money(1, "CHF"))
    else:
        Invoice.objects.filter(pk=invoice.pk).update(**{damaged: Money(1, "CHF")})

    assert any(f"nvoice {invoice} " in problem for problem in stories.problems(utility))


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        (lambda inputs: inputs["usage"][0].update(kwh="17000"), "but recalculates to"),
        (lambda inputs: inputs.update(prices=[]), "cannot be recalculated"),
        (lambda inputs: inputs.pop("period"), "cannot be recalculated"),
    ],
)
def test_changed_inputs_are_found(utility, books, damage, problem):
    damage(books["settlement"].inputs_copy)
    books["settlement"].save()

    assert problem in stories.problems(utility)[0]


@pytest.mark.postgres
def test_days_that_could_be_billed_twice_are_found(utility, books):
    books["settlement"].contract.billed_periods.all().delete()

    assert stories.problems(utility) == ["The days of invoice 2024-00001 are not marked as billed."]


@pytest.mark.postgres
def test_an_advance_deducted_twice_is_found(utility, books):
    books["advance"].lines.update(deducts=books["advance"])

    assert stories.problems(utility) == ["Advance 2023-00001 is deducted more than once."]


@pytest.mark.parametrize(
    ("counter", "fields", "problem"),
    [
        (4, {"sequence": 4, "number": "2024-00004"}, "series: 2024-00002 – 2024-00003."),
        (3, {}, "Missing from the number series: 2024-00003."),
        (1, {}, "is behind invoice 2024-00002."),
        (2, {"number": "2024-7"}, "Invoice 2024-7 is out of its number series."),
    ],
)
def test_a_broken_series_is_found(utility, books, counter, fields, problem):
    utility.number_series.filter(name="2024").update(last=counter)
    Invoice.objects.filter(pk=books["one_off"].pk).update(note="", **fields)

    [found] = stories.problems(utility)
    assert found.endswith(problem)
