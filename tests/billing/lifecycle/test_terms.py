from datetime import date

import pytest

from billing.lifecycle.tasks import advance_terms
from billing.lifecycle.terms import give_notice, renew
from contracts.supply.models import Contract
from tests import builders
from tests.billing.lifecycle.stories import bill, flex_contract, read

day = date.fromisoformat


@pytest.mark.parametrize(
    ("term", "notice_on", "end"),
    [
        ({}, "2024-02-10", "2024-08-31"),
        ({}, "2024-06-30", "2024-12-31"),
        ({"term_years": 2}, "2023-03-01", "2024-12-31"),
        ({"term_years": 2, "renewal_years": 5}, "2024-06-30", "2024-12-31"),
        ({"term_years": 2, "renewal_years": 5}, "2024-07-01", "2029-12-31"),
        ({"term_years": 2}, "2024-07-15", "2025-01-31"),
    ],
)
def test_a_notice_ends_the_contract_as_early_as_it_may(utility, term, notice_on, end):
    contract = builders.contract(utility, **term)

    give_notice(contract, on=day(notice_on), today=day(notice_on))

    assert contract.end == day(end)


def test_a_term_renews_itself_once_and_catches_up(utility):
    contract = builders.contract(utility, term_years=1, renewal_years=2)

    assert advance_terms(utility, day("2023-12-31")) == 0
    assert [advance_terms(utility, day("2026-03-01")) for _run in range(2)] == [1, 0]

    contract.refresh_from_db()
    assert contract.term_ends_on == day("2027-12-31")
    assert [event.day for event in contract.events.all()] == [day("2024-01-01"), day("2026-01-01")]


def test_a_term_without_renewal_waits_for_staff(utility):
    contract, today = builders.contract(utility, term_years=1), day("2024-02-01")
    advance_terms(utility, today)
    assert list(Contract.objects.term_expired(today)) == [contract]

    renew(contract, years=3, today=today)

    assert contract.term_ends_on == day("2026-12-31")
    assert not Contract.objects.term_expired(today)


def test_the_end_moves_with_the_flex_credit(utility):
    contract = flex_contract(utility, {"2022-12-31": 0}, term_years=5)
    give_notice(contract, on=day("2023-05-01"), today=day("2023-05-01"))
    assert contract.end == day("2027-12-31")

    # Half the use earns 1132.02 and 486.54 a year: 1.84 + 3.98 years are left after 2023.
    read(contract, "2023-12-31", 18000)
    bill(utility, "2023-12-31")
    assert [advance_terms(utility, day("2024-01-10")) for _run in range(2)] == [1, 0]
    contract.refresh_from_db()
    assert contract.end == day("2029-10-31")
    assert contract.events.last().sentences == [
        "The contract ends on 31.10.2029 instead of 31.12.2027."
    ]

    # More use brings it back, but not before the end that was given notice for.
    read(contract, "2024-12-31", 118000)
    bill(utility, "2024-12-31")
    advance_terms(utility, day("2025-01-10"))
    contract.refresh_from_db()
    assert contract.flex_ends_on < contract.end == day("2027-12-31")


def test_a_contract_with_credit_left_after_its_last_bill_goes_on(utility):
    contract = flex_contract(utility, {"2022-12-31": 0}, term_years=5)
    give_notice(contract, on=day("2023-05-01"), today=day("2023-05-01"))
    for year in range(1, 6):
        read(contract, f"{2022 + year}-12-31", 30000 * year)
    bill(utility, "2027-12-31")

    advance_terms(utility, day("2028-01-10"))

    contract.refresh_from_db()
    assert contract.end > day("2028-01-10")
