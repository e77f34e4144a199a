import pytest
from django.urls import reverse
from playwright.sync_api import expect
from pypdfium2 import PdfDocument

from tests import builders
from tests.browser import sign_in
from tests.contracts.metering.stories import read, stored

ROUND = reverse("admin:metering_reading_round") + "?day=2023-12-31"
MISSING = reverse("admin:metering_reading_estimate_missing") + "?day=2023-12-31"


@pytest.fixture
def reader(client, utility):
    client.force_login(builders.staff(utility, "meter_reader"))
    return client


def house(utility, number, readings=None):
    connection = builders.connection(utility, house_number=number)
    return builders.meter(connection, readings or {"2022-12-31": 1000})


def test_the_round_goes_house_by_house_and_shows_what_is_missing(reader, utility):
    ten, nine = house(utility, "10"), house(utility, "9")
    house(builders.utility(), "1")
    read(nine, "2023-12-28", 9000)
    page = reader.get(ROUND)
    shown = [(s.meter, s.last.kwh, s.taken and s.taken.kwh) for s in page.context["stops"]]
    assert shown == [(nine, 1000, 9000), (ten, 1000, None)]
    assert page.context["missing"] == 1
    assert [stop.meter for stop in reader.get(ROUND + "&missing=on").context["stops"]] == [ten]


def test_a_reader_puts_right_their_own_entry(reader, meter):
    for value in ("6600", "66000", "66000"):
        reader.post(ROUND, {"meter": meter.pk, "value": value})
    assert stored(meter)[1:] == [
        ("2023-12-31", 6600, "rejected"),
        ("2023-12-31", 66000, "accepted"),
    ]


def test_a_reader_does_not_overwrite_the_office(reader, meter):
    read(meter, "2023-12-31", 66000)
    reader.post(ROUND, {"meter": meter.pk, "value": "66100"})
    assert [status for *_, status in stored(meter)] == ["accepted", "accepted", "doubtful"]


def test_a_reader_reads_and_decides_nothing(reader, meter):
    reading = read(meter, "2023-12-31", 5)
    review = reader.get(reverse("admin:metering_reading_change", args=[reading.pk])).text
    assert "lower than the reading before" in review
    assert "Reject the reading" not in review
    page = reader.get(reverse("admin:metering_meter_change", args=[meter.pk])).text
    assert "Enter a reading" in page
    assert "Exchange the meter" not in page
    for name, arguments in {
        "reading_decide": [reading.pk],
        "reading_correct": [reading.pk],
        "reading_import": [],
        "reading_estimate_missing": [],
        "meter_estimate": [meter.pk],
        "meter_exchange": [meter.pk],
        "meter_add": [],
    }.items():
        assert reader.post(reverse(f"admin:metering_{name}", args=arguments)).status_code == 403


def test_another_utilitys_meter_is_not_on_the_round(reader):
    foreign = house(builders.utility(), "1")
    assert reader.post(ROUND, {"meter": foreign.pk, "value": "2000"}).status_code == 404


def test_the_printed_list_has_the_last_value(reader, meter):
    pdf = reader.get(reverse("admin:metering_reading_round_list"), {"day": "2023-12-31"}).content
    text = PdfDocument(pdf)[0].get_textpage().get_text_bounded()
    assert "WZ-1" in text
    assert "48,000 kWh" in text


def test_only_what_cannot_be_billed_is_offered_for_an_estimate(desk, utility):
    def meter_of(readings):
        contract = builders.contract(utility, {"2022-12-31": 0} | readings, expected_kwh=20000)
        return contract.connection.meters.get()

    meter_of({"2023-12-20": 17000})
    house(utility, "no contract")
    unread = meter_of({})
    assert [stop.meter for stop in desk.get(MISSING).context["stops"]] == [unread]
    page = desk.post(MISSING, {"meter": [unread.pk]}, follow=True)
    assert page.context["stops"] == []
    assert unread.readings.get(source="estimate").kwh == 20000


@pytest.mark.browser
def test_a_round_is_typed_without_the_mouse_and_survives_a_dead_spot(page):
    utility = builders.utility()
    user = builders.staff(utility, "meter_reader", password="a long test password")
    first, second = house(utility, "1"), house(utility, "2")
    sign_in(page, user.email, "a long test password")
    page.goto(ROUND)
    page.focus(f"#value-{first.pk}")
    page.keyboard.type("9000\n")
    expect(page.locator("#round-missing")).to_have_text("1")

    page.context.set_offline(True)
    page.keyboard.type("800\n")
    expect(page.locator(f"#state-{second.pk}")).to_contain_text("Not saved")
    page.context.set_offline(False)
    page.keyboard.press("Enter")
    expect(page.locator(f"#state-{second.pk}")).to_contain_text("lower than the reading before")
    assert stored(first)[1:] == [("2023-12-31", 9000, "accepted")]
    assert stored(second)[1:] == [("2023-12-31", 800, "doubtful")]
