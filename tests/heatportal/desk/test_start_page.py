from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from billing.runs.corrections import cancel
from heatportal.desk import todos, views
from heatportal.desk.daily_status import daily_status
from heatportal.desk.figures import Year, network_figures
from tests import builders
from tests.billing.delivery import stories

TODAY = date(2024, 3, 10)


def counts(response):
    return {str(todo.title): count for todo, count in response.context["todos"]}


def test_it_counts_what_waits_in_this_utility_only(desk, utility):
    for each in (utility, builders.utility()):
        builders.settlement(each)
        builders.settlement(each, issue_on=None)
    shown = counts(desk.get("/admin/"))
    assert shown["Overdue invoices"] == shown["Drafts to review and issue"] == "1"
    assert "Payments to assign" not in shown


def test_every_item_links_to_a_page_that_knows_its_filter(client, austrian_utility):
    builders.tariff(austrian_utility, "sulz")
    client.force_login(builders.staff(austrian_utility))
    for find in (todos.quick_todos, todos.thorough_todos):
        for todo in find(austrian_utility, TODAY):
            assert client.get(todo.url).status_code == 200, todo.url


def test_a_reading_is_missing_from_the_end_of_the_period_until_it_is_entered(utility, clerk):
    contract = builders.contract(utility, {"2022-12-31": 0})
    clerk.current_role = "clerk"

    def waiting(day):
        return [
            todo.url for todo, _count in todos.waiting(todos.thorough_todos(utility, day), clerk)
        ]

    run = "/admin/runs/review/run/"
    assert waiting(date(2023, 12, 31)) == []
    assert waiting(date(2024, 1, 1)) == ["/admin/metering/reading/missing/?day=2023-12-31", run]
    contract.connection.meters.get().readings.create(date=date(2023, 12, 31), kwh=18000)
    assert waiting(date(2024, 1, 1)) == [run]


def test_counting_stops(desk, utility, monkeypatch):
    monkeypatch.setattr(todos, "MOST_COUNTED", 1)
    for _ in range(3):
        builders.settlement(utility)
    assert counts(desk.get("/admin/"))["Overdue invoices"] == "1+"


def test_a_meter_reader_sees_no_money(client, utility):
    builders.settlement(utility)
    client.force_login(builders.staff(utility, "meter_reader"))
    page = client.get("/admin/").text
    assert "CHF" not in page
    assert "invoice" not in page.lower()


def test_a_large_utility_gets_the_slow_parts_afterwards(desk, utility, monkeypatch):
    builders.settlement(utility)
    at_once = desk.get("/admin/")
    monkeypatch.setattr(views, "LARGE", 0)
    first, later = desk.get("/admin/"), desk.get("/admin/todos/")
    assert "Contracts due for a settlement" in counts(later)
    assert counts(first) | counts(later) == counts(at_once)
    assert "18,000 kWh" not in first.text
    assert "18,000 kWh" in desk.get("/admin/figures/").text


@pytest.mark.parametrize(
    ("age", "failures", "is_fine"), [(0, "", True), (1, "", True), (2, "", False), (0, "x", False)]
)
def test_the_daily_job_is_fine_if_recent_and_without_failures(utility, age, failures, is_fine):
    day = TODAY - timedelta(days=age)
    utility.daily_runs.create(day=day, finished_at=timezone.now(), failures=failures)
    assert daily_status(utility, TODAY).is_fine is is_fine


def test_a_daily_job_that_never_ran_is_said(desk):
    assert "The daily job has not run yet." in desk.get("/admin/").text


def test_figures_are_per_network_and_follow_credit_notes(utility):
    for name in ("Ost", "Ost", "West"):
        network = utility.networks.filter(name=name).first() or builders.network(utility, name=name)
        last = builders.settlement(
            utility, connection=builders.connection(utility, network=network)
        )
    builders.settlement(utility, issue_on=None)
    net = last.net.amount
    assert network_figures(utility) == [
        ("Ost", [Year(2023, Decimal(36000), 2 * net)]),
        ("West", [Year(2023, Decimal(18000), net)]),
    ]
    cancel(last, on=TODAY, reason="Test")
    assert network_figures(utility)[1] == ("West", [Year(2023)])


def test_advances_change_no_figure(utility, db):
    stories.settle(stories.with_advances(utility, 500), 2023)
    plain = builders.settlement(builders.utility())
    assert network_figures(utility)[0][1] == [Year(2023, Decimal(18000), plain.net.amount)]
