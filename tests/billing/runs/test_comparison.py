from datetime import date
from decimal import Decimal

import pytest

from billing.runs.corrections import cancel
from billing.runs.due import awaiting_settlement, due_periods
from billing.runs.models import Review
from billing.runs.settling import run_billing
from contracts.metering.estimates import estimate_reading
from tests import builders
from tests.billing.runs import stories
from tests.billing.runs.stories import END_2023, END_2024, JANUARY, TWO_YEARS

NEW_YEAR = date(2024, 1, 1)


def test_outliers_come_first(utility):
    usual, less, more, idle, estimated = stories.contracts(utility, 5)
    stories.settle(utility, END_2023)
    for contract, kwh in {usual: 18900, less: 12600, more: 36000, idle: 0}.items():
        stories.read(contract, "2024-12-31", 18000 + kwh)
    estimate_reading(estimated.connection.meters.get(), END_2024, today=END_2024)
    [new] = stories.contracts(utility, 1, {"2023-12-31": 0, "2024-12-31": 9}, start=NEW_YEAR)

    run_billing(utility, through=END_2024)

    assert [(review.invoice.contract, review.remark) for review in Review.objects.all()] == [
        (idle, "no_use"),
        (more, "outlier"),
        (less, "outlier"),
        (estimated, "estimated"),
        (new, "first"),
        (usual, ""),
    ]
    last = Review.objects.last()
    # (15 × 33.85 + 18'900 × 0.139) × 1.081 = 3388.75
    assert (last.amount_before, last.kwh_before, last.change) == (Decimal("3241.50"), 18000, 5)


@pytest.mark.parametrize(("same_customer", "before"), [(True, 18000), (False, None)])
def test_last_year_is_the_customers_own_on_any_tariff(utility, same_customer, before):
    old = builders.contract(utility, TWO_YEARS, end=END_2023)
    stories.settle(utility, END_2023)
    customer = old.customer if same_customer else builders.customer(utility)
    builders.contract(utility, connection=old.connection, customer=customer, start=NEW_YEAR)

    run_billing(utility, through=END_2024)

    assert Review.objects.get().kwh_before == before


def test_a_part_year_is_not_held_against_a_whole_one(utility):
    builders.contract(utility, {**builders.YEAR_2023, "2024-02-29": 24000}, end=date(2024, 2, 29))
    stories.settle(utility, END_2023)

    run_billing(utility, through=END_2024)

    review = Review.objects.get()
    assert (review.remark, review.kwh_before, review.change) == ("other_days", 18000, None)


@pytest.mark.parametrize("through", ["2023-06-29", "2023-06-30", "2023-12-31", "2024-12-31"])
def test_the_count_of_due_contracts_agrees_with_the_run(utility, through):
    through = date.fromisoformat(through)
    builders.settlement(utility)
    cancel(builders.settlement(utility), on=JANUARY)
    builders.contract(utility, tariff=builders.tariff(utility, settlement_months=3))
    for fields in (
        *({}, {"start": None}, {"start": NEW_YEAR}),
        *({"end": date(2023, 6, 30)}, {"billed_elsewhere_through": END_2023}),
    ):
        builders.contract(utility, **fields)

    due = [c for c in utility.contracts.all() if any(due_periods(c, through))]

    assert list(awaiting_settlement(utility, through)) == due
