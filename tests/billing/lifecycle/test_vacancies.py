"""The owner pays for the days between two contracts, if the utility wants that."""

from datetime import date
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.lifecycle.commissioning import commission
from billing.lifecycle.end_corrections import correct_end
from billing.lifecycle.endings import change_customer, end_supply
from billing.lifecycle.tasks import advance_terms
from billing.lifecycle.terms import give_notice, withdraw_end
from billing.payments.balances import balance
from billing.runs.advance_terms import awaiting_advance
from billing.runs.corrections import cancel
from contracts.supply.models import Contract
from heatportal.desk.search import find
from heatportal.erasure.erasing import erase_customer
from heatportal.portal.consumption import own_days
from tests import builders
from tests.billing.lifecycle.pages import contract_url, new_rows, take_step, text_of
from tests.billing.lifecycle.stories import bill, read, signed
from tests.billing.runs.stories import END_2023, JANUARY, problems, rule

JUNE, JULY_1 = date(2023, 6, 30), date(2023, 7, 1)
SEPTEMBER, OCTOBER_1 = date(2023, 9, 30), date(2023, 10, 1)


@pytest.fixture
def tenancy(utility):
    utility.bills_vacancies = True
    utility.save()
    connection = builders.connection(utility, owner=builders.customer(utility))
    return builders.contract(utility, {"2022-12-31": 0}, connection=connection, term_years=10)


def shows(contract, kwh):
    return {contract.connection.meters.get(): Decimal(kwh)}


def move_out(tenancy, **options):
    end_supply(tenancy, last_day=JUNE, today=JUNE, registers=shows(tenancy, 9000), **options)
    return Contract.objects.filter(predecessor=tenancy).first()


def move_in(tenancy, first_day, kwh, today):
    contract = signed(tenancy.utility, connection=tenancy.connection, tariff=tenancy.tariff)
    commission(contract, first_day=first_day, today=today, registers=shows(tenancy, kwh))
    return contract


def billed(contract):
    invoices = contract.invoices.standing().settlements().order_by("period_start")
    return list(invoices.values_list("period_start", "period_end", "kwh"))


def test_the_end_of_supply_begins_a_vacancy_and_the_next_contract_ends_it(utility, tenancy):
    rule(utility, starts_on=JULY_1)
    vacancy = move_out(tenancy)
    assert (vacancy.customer, vacancy.is_vacancy) == (tenancy.connection.owner, True)
    assert (vacancy.term_ends_on, list(awaiting_advance(utility, JULY_1))) == (None, [])

    following = move_in(tenancy, OCTOBER_1, 10000, OCTOBER_1)
    read(tenancy, "2023-12-31", 18000)
    bill(utility, "2023-12-31")

    assert billed(vacancy) == [(JULY_1, SEPTEMBER, 1000)]
    assert following.predecessor == vacancy
    assert sum(invoice.net.amount for invoice in utility.invoices.all()) == Decimal("3009.75")
    vacancy.refresh_from_db()
    assert (own_days(vacancy, JANUARY).start, own_days(vacancy, JANUARY).end) == (JULY_1, SEPTEMBER)


@pytest.mark.parametrize("reason", ["setting", "owner", "demolition"])
def test_no_vacancy_follows_without_the_setting_or_an_owner_or_for_good(utility, tenancy, reason):
    type(utility).objects.update(bills_vacancies=reason != "setting")
    if reason == "owner":
        utility.connections.update(owner=None)

    assert move_out(tenancy, for_good=reason == "demolition") is None
    assert advance_terms(utility, JANUARY) == 0


@pytest.mark.parametrize("way", ["commission", "change of customer"])
@pytest.mark.parametrize(
    ("first_day", "kwh", "expected"),
    [(OCTOBER_1, 10000, [(JULY_1, SEPTEMBER, 1000)]), (JULY_1, 9000, [])],
)
@pytest.mark.postgres
def test_a_back_dated_contract_takes_billed_days_from_the_owner(
    desk, utility, tenancy, way, first_day, kwh, expected
):
    vacancy = move_out(tenancy)
    read(tenancy, "2023-12-31", 18000)
    bill(utility, "2023-12-31")

    if way == "commission":
        move_in(tenancy, first_day, kwh, JANUARY)
    else:
        last_day, tenant = date.fromordinal(first_day.toordinal() - 1), builders.customer(utility)
        registers = shows(tenancy, kwh)
        change_customer(vacancy, tenant, last_day=last_day, today=JANUARY, registers=registers)
    bill(utility, "2024-01-15")

    following = utility.contracts.get(start=first_day)
    assert billed(vacancy) == expected
    assert billed(following) == [(first_day, END_2023, 18000 - kwh)]
    assert not following.is_vacancy
    assert bool(balance(vacancy.customer).amount) == bool(expected)
    assert vacancy in utility.contracts.in_state("ended", JANUARY)
    assert "Vacancy" in text_of(desk.get(contract_url(vacancy)))
    assert problems(utility) == []


def test_a_first_day_typed_into_the_contract_ends_the_vacancy(desk, utility, tenancy):
    vacancy = move_out(tenancy)
    read(tenancy, "2023-09-30", 10000)
    form = {
        "number": "V-new",
        "tariff": tenancy.tariff_id,
        "customer": builders.customer(utility).pk,
        "connection": tenancy.connection_id,
        "capacity_kw": 15,
        "notice_months": 6,
        "start": "2023-10-01",
    }
    for inline in ("flex_stages", "individual_prices", "operating_years"):
        form |= new_rows(inline) | {f"{inline}-INITIAL_FORMS": 0}

    assert desk.post(reverse("admin:supply_contract_add"), form).status_code == 302

    assert billed(vacancy) == [(JULY_1, SEPTEMBER, 1000)]


@pytest.mark.postgres
def test_after_a_notice_the_vacancy_begins_when_the_end_has_passed(utility, tenancy):
    utility.contracts.update(term_years=None)
    give_notice(tenancy, on=date(2023, 3, 15), today=date(2023, 3, 15))

    begun = [advance_terms(utility, day) for day in (SEPTEMBER, OCTOBER_1, OCTOBER_1)]

    assert begun == [0, 1, 0]
    assert utility.contracts.get(is_vacancy=True).start == OCTOBER_1


def test_withdrawing_the_end_drops_the_vacancy(utility, tenancy):
    move_out(tenancy)
    cancel(tenancy.invoices.get(), on=JULY_1)

    withdraw_end(tenancy, today=JULY_1)

    assert list(utility.contracts.values_list("pk", "end")) == [(tenancy.pk, None)]


@pytest.mark.parametrize(("last_day", "left"), [(SEPTEMBER, 1), (JUNE, 0)])
def test_ending_the_vacancy_ends_supply_for_good(utility, tenancy, last_day, left):
    vacancy = move_out(tenancy)

    end_supply(vacancy, last_day=last_day, today=OCTOBER_1, registers=shows(tenancy, 9000))

    assert utility.contracts.filter(is_vacancy=True).count() == left
    assert not utility.contracts.supplied_on(OCTOBER_1).exists()


def test_a_corrected_last_day_can_swallow_the_vacancy(utility, tenancy):
    vacancy = move_out(tenancy)
    following = move_in(tenancy, OCTOBER_1, 10000, OCTOBER_1)

    correct_end(tenancy, last_day=SEPTEMBER, today=OCTOBER_1)

    following.refresh_from_db()
    assert billed(tenancy) == [(tenancy.start, SEPTEMBER, 10000)]
    assert (billed(vacancy), balance(vacancy.customer).amount, following.start) == (
        [],
        0,
        OCTOBER_1,
    )


def test_the_pages_name_the_owner_and_offer_an_end_for_good(desk, utility, tenancy):
    connection, owner = tenancy.connection, tenancy.connection.owner
    reading = {f"meter_{utility.meters.get().pk}": 9000}

    text = take_step(desk, tenancy, "end", last_day="2023-06-30", for_good="on", **reading)
    assert "bills the vacancy" not in text
    assert "bills the vacancy from 01.07.2023" in take_step(desk, tenancy, "vacancy")

    page = desk.get(reverse("admin:supply_connection_change", args=[connection.pk]))
    assert f"Owner: {owner}" in text_of(page)
    page = desk.get(reverse("admin:supply_customer_change", args=[owner.pk]))
    assert f"Owner of {connection.number}" in text_of(page)
    groups = find(owner.name, utility, builders.staff(utility, is_superuser=True))
    assert str(connection) in [hit.title for group in groups for hit in group.hits]


def test_an_erased_customer_owns_nothing(utility, tenancy):
    connection = tenancy.connection

    erase_customer(connection.owner, today=JUNE)

    connection.refresh_from_db()
    assert (connection.owner, connection.history.exclude(owner=None).count()) == (None, 0)
    assert move_out(tenancy) is None


@pytest.mark.parametrize("today", [JUNE, JANUARY], ids=["daily step", "end of supply"])
def test_a_month_that_the_next_contract_has_paid_is_charged_once(utility, tenancy, today):
    utility.tariffs.update(part_years="months")
    for day, kwh in (("2023-09-30", 9000), ("2023-12-31", 18000)):
        read(tenancy, day, kwh)
    end_supply(tenancy, last_day=SEPTEMBER, today=JUNE, for_good=today == JANUARY)
    following = move_in(tenancy, date(2023, 10, 15), 9500, JANUARY)
    bill(utility, "2023-12-31")
    first_bill = following.invoices.settlements().get()

    if today == JANUARY:
        end_supply(tenancy, last_day=SEPTEMBER, today=today)
    advance_terms(utility, JANUARY)
    bill(utility, "2023-12-31")

    settlements = utility.invoices.standing().settlements().order_by("period_start")
    charged = [invoice.lines.get(kind="capacity").amount.amount for invoice in settlements]
    assert [round(12 * amount / sum(charged), 2) for amount in charged] == [9, 1, 2]
    assert tenancy.events.filter(invoices__cancels=first_bill).exists()
    assert problems(utility) == []
