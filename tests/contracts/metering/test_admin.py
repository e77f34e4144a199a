from datetime import timedelta
from decimal import Decimal

import pytest
from django.db import connection as database
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from contracts.metering.models import Meter, Reading
from tests import builders
from tests.contracts.metering.stories import bill, kwh, read, stored
from tests.forms import errors_of, submit


def url(name, *arguments):
    return reverse(f"admin:metering_{name}", args=arguments)


def decide(desk, reading, decision):
    return desk.post(url("reading_decide", reading.pk), {"decision": decision}, follow=True).text


def test_a_meter_is_installed_with_its_first_reading(desk, utility, clerk):
    connection = builders.connection(utility)
    assert str(connection) in desk.get(url("meter_add"), {"connection": connection.pk}).text
    values = {"number": "007", "on": "2024-03-01", "first_value": "1,250", "unit": "MWh"}
    desk.post(url("meter_add"), {"connection": connection.pk, **values})
    meter = connection.meters.get()
    assert (meter.number, stored(meter)) == ("007", [("2024-03-01", 1250, "accepted")])
    assert meter.history.get().history_user == clerk


def test_no_meter_goes_to_another_utilitys_connection(desk):
    foreign = builders.connection(builders.utility())
    values = {"number": "1", "on": "2024-03-01", "first_value": "0", "unit": "kWh"}
    page = desk.post(url("meter_add"), {"connection": foreign.pk, **values})
    assert list(page.context["form"].errors) == ["connection"]


def test_an_exchange_reads_each_meter_in_its_own_unit(desk, meter):
    values = {"on": "2023-06-30", "last_value": "48'900", "number": "WZ-2", "first_value": "0.012"}
    desk.post(url("meter_exchange", meter.pk), values | {"unit": "MWh"})
    read(Meter.objects.get(number="WZ-2"), "2023-12-31", "0.312")
    assert kwh(meter.connection) == 1200


def test_a_refused_exchange_keeps_what_was_typed_and_saves_nothing(desk, meter):
    builders.meter(builders.connection(meter.utility), {"2020-01-01": 0}, number="WZ-2")
    values = {"on": "2023-06-30", "last_value": "48900", "number": "WZ-2", "first_value": "0"}
    page = desk.post(url("meter_exchange", meter.pk), values | {"unit": "kWh"}).text
    assert "WZ-2 is in service at" in page
    assert 'value="48900"' in page
    meter.refresh_from_db()
    assert (meter.removed_on, meter.readings.count()) == (None, 1)


def test_a_removal_can_be_undone_and_a_mistaken_meter_deleted(desk, meter):
    desk.post(url("meter_remove", meter.pk), {"on": "2023-06-30", "last_value": "48900"})
    assert "Undo the removal" in desk.get(url("meter_change", meter.pk)).text
    desk.post(url("meter_reinstate", meter.pk))
    assert Meter.objects.get().removed_on is None
    desk.get(url("meter_discard", meter.pk))
    assert Meter.objects.exists()
    desk.post(url("meter_discard", meter.pk))
    assert not Meter.objects.exists()


def test_a_meter_cannot_take_the_number_of_another(desk, meter):
    other = builders.meter(meter.connection, {"2023-01-01": 0})
    page = submit(desk, url("meter_change", other.pk), {"number": "wz-1"})
    assert "WZ-1 is in service" in errors_of(page)


def test_the_recalibration_list_has_the_most_urgent_first(desk, utility):
    connection, today = builders.connection(utility), utility.today()
    for number, days in {"A": 100, "B": -30, "C": 400}.items():
        until = today + timedelta(days)
        builders.meter(connection, {"2020-01-01": 0}, number=number, calibrated_until=until)
    builders.meter(connection, {"2020-01-01": 0}, calibrated_until=today, removed_on=today)
    page = desk.get(url("meter_changelist"), {"calibration": "due"})
    assert [meter.number for meter in page.context["cl"].result_list] == ["B", "A"]


def test_an_unclear_number_is_asked_for_again(desk, meter):
    values = {"meter": meter.pk, "day": "2023-12-31"}
    assert "is not clear" in desk.post(url("reading_add"), values | {"value": "66.000"}).text
    desk.post(url("reading_add"), values | {"value": "66.000", "unit": "MWh"})
    assert stored(meter)[1:] == [("2023-12-31", 66000, "accepted")]


def test_a_rollover_is_confirmed_with_its_consumption_in_view(desk, utility):
    meter = builders.meter(builders.connection(utility), {"2022-12-31": 99950})
    reading = read(meter, "2023-12-31", 30)
    page = desk.get(url("reading_change", reading.pk)).text
    assert "Confirm a rollover: 80 kWh used" in page
    assert "A register cannot fall" in decide(desk, reading, "accept")
    decide(desk, reading, "rollover")
    assert kwh(meter.connection) == 80


def test_a_correction_keeps_the_wrong_reading_on_record(desk, meter, clerk):
    wrong = read(meter, "2023-12-31", 6600)
    desk.post(url("reading_correct", wrong.pk), {"day": "2023-12-31", "value": "66000"})
    assert stored(meter)[1:] == [
        ("2023-12-31", 6600, "rejected"),
        ("2023-12-31", 66000, "accepted"),
    ]
    assert str(clerk) in desk.get(url("reading_history", wrong.pk)).text


def test_doubtful_readings_are_accepted_together(desk, meter):
    chosen = [read(meter, "2023-01-02", 50000).pk, read(meter, "2023-01-03", 50010).pk]
    action = {"action": "accept_chosen", "_selected_action": chosen}
    assert "decided: 2" in desk.post(url("reading_changelist"), action, follow=True).text
    assert Reading.objects.measured().count() == 3


def test_a_billed_reading_offers_no_change_and_takes_none(desk, contract, meter):
    reading = read(meter, "2023-12-31", 66000)
    invoice = bill(contract, 2023)
    page = desk.post(url("reading_change", reading.pk), {"kwh": "1"}).text
    assert f"Invoice {invoice.number} has billed" in page
    assert "Cancel that invoice first" in decide(desk, reading, "reject")
    assert desk.post(url("reading_delete", reading.pk), {"post": "yes"}).status_code == 403
    assert stored(meter)[1:] == [("2023-12-31", 66000, "accepted")]


def test_an_estimate_is_shown_before_it_is_saved(desk, meter):
    read(meter, "2023-12-31", 66000)
    page = desk.get(url("meter_estimate", meter.pk), {"day": "2024-12-31"})
    assert "stood at 84,000 kWh" in page.text
    desk.post(url("meter_estimate", meter.pk), {"day": "2024-12-31"})
    assert meter.readings.get(source="estimate").kwh == Decimal(84000)


@pytest.mark.parametrize("name", ["meter_changelist", "reading_changelist", "reading_round"])
def test_more_rows_take_no_more_queries(desk, meter, name):
    def queries():
        with CaptureQueriesContext(database) as captured:
            assert desk.get(url(name)).status_code == 200
        return len(captured)

    queries()
    few = queries()
    for _ in range(5):
        builders.meter(builders.connection(meter.utility), {"2023-01-01": 0, "2024-01-01": 9})
    assert queries() == few
