from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from PIL import Image

from billing.runs.advances import issue_due_advances
from contracts.metering.models import Reading
from contracts.metering.recording import accept_reading, reject_reading
from heatportal.portal import self_service
from heatportal.portal.invitations import new_code
from heatportal.portal.models import CustomerRequest
from tests import builders
from tests.heatportal.portal import stories
from tests.heatportal.portal.stories import TODAY, session_of, url, user_of, words

ADDRESS = {"street": "Neuweg", "house_number": "7", "postal_code": "6832", "town": "Sulz"}
ADDRESS |= {"country": "AT"}
waiting = CustomerRequest.objects.waiting


def report(portal, contract, value, **fields):
    meter = contract.connection.meters.first()
    values = {"meter": meter.pk, "day": "2024-07-09", "value": value} | fields
    return words(portal.post(url("reading", contract), values, follow=True))


def reported():
    return Reading.objects.filter(source="customer")


def staff_url(page, *rows):
    return reverse(f"admin:portal_customerrequest_{page}", args=[row.pk for row in rows])


@pytest.mark.parametrize("typed", ["49100", "49'100", " 49 100 ", "49100,0", "49,100"])
def test_a_likely_reading_is_recorded_and_is_no_task(portal, contract, typed):
    assert "reading of 49,100 kWh is recorded" in report(portal, contract, typed)
    assert reported().get().status == "accepted"
    assert not waiting()


def test_sending_a_reading_twice_keeps_one(portal, contract):
    report(portal, contract, "49100")
    report(portal, contract, "49100")
    assert reported().count() == CustomerRequest.objects.count() == 1


def test_a_meter_is_read_in_its_own_unit(portal, contract):
    contract.connection.meters.update(unit="MWh")
    report(portal, contract, "49.125")
    assert reported().get().kwh == 49125


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"value": "48000"}, "lower than the reading before"),
        ({"value": "49.1"}, "a thousand times too high or low"),
        ({"value": "59000"}, "more than the capacity could deliver"),
        ({"value": "-5"}, "greater than or equal to 0"),
        ({"value": "NaN"}, "Enter a number"),
        ({"day": "2024-07-11"}, "Choose a day from 11.05.2024 to 10.07.2024"),
        ({"day": "2023-12-31"}, "Choose a day from"),
        ({"meter": "0"}, "Select a valid choice"),
        ({"photo": SimpleUploadedFile("meter.jpg", b"a shopping list")}, "not a PNG, JPEG or WebP"),
    ],
)
def test_a_bad_reading_is_told_at_once_and_not_kept(portal, contract, fields, problem):
    assert problem in report(portal, contract, **{"value": "49100"} | fields)
    assert not reported()
    assert not CustomerRequest.objects.exists()


@pytest.mark.parametrize(
    ("decide", "state"), [(accept_reading, "done"), (reject_reading, "declined")]
)
def test_a_confirmed_reading_is_a_task_until_it_is_reviewed(portal, contract, desk, decide, state):
    page = report(portal, contract, "59000", confirmed="", photo=stories.photo())
    assert "We will look at your reading" in page
    task = waiting().get()
    assert "more than the capacity" in words(desk.get(staff_url("change", task)))
    assert desk.get(staff_url("photo", task))["Content-Type"] == "image/jpeg"
    with Image.open(task.photo.path) as kept:
        assert kept.size == (1600, 800)
    assert "reject the reading first" in words(desk.post(staff_url("close", task), follow=True))
    decide(task.reading, today=TODAY)
    assert not waiting()
    assert CustomerRequest.objects.get().state == state


def test_a_message_with_a_good_reading_reaches_staff(portal, contract):
    report(portal, contract, "49100", message="The display flickers.")
    assert waiting().get().message == "The display flickers."


def test_who_has_moved_out_cannot_report_the_successors_days(portal, contract):
    contract.utility.contracts.update(end=date(2024, 6, 30))
    assert "to 30.06.2024" in report(portal, contract, "49100")
    assert not reported()


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("650", "Next advance CHF 650.00"),
        ("1'626.00", "Next advance CHF 1,626.00"),
        ("649.95", "between CHF 650.00 and CHF 1,626.00"),
        ("1626.05", "between CHF 650.00 and CHF 1,626.00"),
    ],
)
def test_the_advance_changes_within_the_limits(portal, contract, typed, shown):
    stories.quarterly_advances(contract.utility)
    assert shown in words(portal.post(url("advance", contract), {"amount": typed}, follow=True))


def test_a_settlement_that_the_advance_no_longer_moves_is_left_out(portal, contract, time_machine):
    stories.quarterly_advances(contract.utility)
    assert "Expected settlement" in words(portal.get(url("advance", contract)))
    time_machine.move_to(datetime(2024, 12, 10, tzinfo=UTC))
    issue_due_advances(contract.utility, date(2024, 10, 1))
    page = words(session_of(user_of(contract.customer)).get(url("advance", contract)))
    assert "Next advance 01.01.2025 – 31.03.2025" in page
    assert "Expected settlement" not in page


def test_the_advance_stays_where_the_utility_says_so(portal, contract):
    stories.quarterly_advances(contract.utility, customers_may_change=False)
    page = words(portal.post(url("advance", contract), {"amount": "700"}))
    assert "CHF 813.00" in page
    assert "cannot be changed here" in page


def test_bills_by_email_need_an_address(portal, contract):
    customer, page = contract.customer, url("delivery", contract.customer)
    assert "needs an email address" in words(portal.post(page, {"delivery": "email"}))
    portal.post(page, {"delivery": "email", "email": "bills@example.org"})
    customer.refresh_from_db()
    assert (customer.delivery, customer.email) == ("email", "bills@example.org")
    assert customer.history.first().history_user == customer.portal_accesses.get().user


def test_the_latest_address_counts_once_staff_enter_it(portal, contract, desk):
    customer = contract.customer
    portal.post(url("address", customer), ADDRESS | {"street": "Irrweg"})
    portal.post(url("address", customer), ADDRESS)
    task = waiting().get()
    assert "Neuweg 7, 6832 Sulz, AT" in words(desk.get(staff_url("changelist") + "?waiting=yes"))
    assert "Testweg 1 3000 Bern" in words(portal.get(url("details", customer)))
    desk.post(staff_url("close", task), {"done": ""})
    assert "Neuweg 7 AT-6832 Sulz" in words(portal.get(url("details", customer)))
    assert "no longer open" in words(desk.post(staff_url("close", task), follow=True))


def test_the_present_address_is_no_request_unless_it_withdraws_one(portal, contract):
    page = url("address", contract.customer)
    present = portal.get(page).context["form"].initial
    assert "address that we already have" in words(portal.post(page, present))
    assert not waiting().exists()
    portal.post(page, ADDRESS)
    portal.post(page, present)
    assert waiting().get().new_address == present


@pytest.mark.parametrize(("country", "is_refused"), [("CH", True), ("AT", True), ("DE", False)])
def test_a_postal_code_at_home_has_four_digits(portal, contract, country, is_refused):
    typed = ADDRESS | {"postal_code": "80331", "country": country, "last_day": "2024-09-30"}
    for page in (url("address", contract.customer), url("move", contract)):
        assert ("four digits" in words(portal.post(page, typed, follow=True))) == is_refused


def test_the_data_download_is_named_in_german(contract):
    portal = session_of(user_of(contract.customer, language="de"))
    response = portal.get(url("data", contract.customer))
    assert "meine-daten" in response["Content-Disposition"]
    assert response.getvalue()


def test_a_declined_request_changes_nothing_and_shows_the_answer(portal, contract, desk):
    portal.post(url("address", contract.customer), ADDRESS)
    desk.post(staff_url("close", waiting().get()), {"answer": "Please call us."})
    page = words(portal.get(url("details", contract.customer)))
    assert "Testweg 1 3000 Bern" in page
    assert "Our answer: Please call us. Declined" in page


def test_a_move_is_a_task_and_ends_nothing(portal, contract, desk):
    move = {"last_day": "2024-09-30", "successor": "Testkunde Neu", "country": "CH"}
    assert "is required" in words(portal.post(url("move", contract), move | {"town": "Thun"}))
    early = move | {"last_day": "2023-06-30"}
    assert "31.12.2023 or a later day" in words(portal.post(url("move", contract), early))
    portal.post(url("move", contract), move)
    page = words(desk.get(staff_url("change", waiting().get())))
    assert "30.09.2024 Who takes over Testkunde Neu" in page
    contract.refresh_from_db()
    assert contract.end is None


def test_a_move_leads_to_the_change_of_customer_with_its_last_day(portal, contract, desk):
    portal.post(url("move", contract), {"last_day": "2024-09-30", "country": "CH"})
    step = reverse("admin:supply_contract_step", args=[contract.pk, "move"])
    link = f"{step}?last_day=2024-09-30"
    assert f'href="{link}"' in desk.get(staff_url("change", waiting().get())).text
    assert 'name="last_day" value="2024-09-30"' in desk.get(link).text


def test_an_auditor_reads_a_request_but_cannot_close_it(portal, contract):
    portal.post(url("address", contract.customer), ADDRESS)
    auditor, task = session_of(builders.staff(contract.utility, "auditor")), waiting().get()
    assert "Decline" not in words(auditor.get(staff_url("change", task)))
    assert auditor.post(staff_url("close", task), {"done": ""}).status_code == 403


def test_requests_are_limited_by_the_day(utility):
    customer = builders.customer(utility)
    portal = session_of(user_of(customer))
    for _each in range(self_service.REQUESTS_A_DAY):
        self_service.ask_for_address(customer, ADDRESS, by=None)
    assert "try again tomorrow" in words(portal.post(url("address", customer), ADDRESS))


@pytest.mark.parametrize("model", ["customerrequest", "invitation", "access"])
def test_staff_lists_and_exports_make_no_query_per_row(utility, desk, model):
    def queries_after_adding(count):
        for _each in range(count):
            contract = builders.contract(utility, {"2024-06-30": 0})
            facts = {"meter": contract.connection.meters.get(), "day": TODAY, "value": Decimal(5)}
            self_service.report_reading(contract, **facts, today=TODAY, by=None, message="Hello")
            new_code(contract.customer, on=TODAY)
            user_of(contract.customer)
        with CaptureQueriesContext(connection) as queries:
            assert (
                contract.customer.name in desk.get(reverse(f"admin:portal_{model}_changelist")).text
            )
            export = desk.get(reverse(f"admin:portal_{model}_export"), {"_format": "csv"})
            assert contract.customer.name in export.text
        return len(queries)

    assert queries_after_adding(1) == queries_after_adding(3)
