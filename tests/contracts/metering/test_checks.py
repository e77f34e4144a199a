import pytest
from django.db import IntegrityError, transaction

from contracts.core.errors import Refusal
from contracts.metering.recording import accept_reading, correct_reading, reject_reading
from tests import builders
from tests.contracts.metering.stories import TODAY, bill, billed_kwh, day, kwh, read, stored


@pytest.mark.parametrize(
    ("on", "value", "doubts"),
    [
        ("2024-12-31", 84000, ""),
        ("2024-01-01", 66000, ""),
        ("2024-12-31", 65999, "falling"),
        ("2023-06-30", 66001, "above_later"),
        ("2023-12-31", 66001, "conflict"),
        ("2024-01-10", 66000 + 15 * 24 * 11, ""),
        ("2024-01-10", 66001 + 15 * 24 * 11, "over_capacity"),
        ("2024-12-31", 110000, "unlike_last_year"),
        ("2024-12-31", 70000, "unlike_last_year"),
        ("2024-12-31", 84, "falling thousandfold"),
        ("2024-12-31", 84000000, "over_capacity thousandfold"),
    ],
)
def test_the_checks_after_a_year_of_18000_kwh_at_15_kw(meter, on, value, doubts):
    read(meter, "2023-12-31", 66000)
    reading = read(meter, on, value)
    assert (reading.doubts, reading.is_doubtful) == (doubts, bool(doubts))


def test_a_quiet_summer_is_no_cause_for_doubt(meter):
    for on, value in {"2023-12-31": 66000, "2024-05-31": 76200, "2024-08-31": 76300}.items():
        assert not read(meter, on, value).is_doubtful


@pytest.mark.parametrize(
    ("on", "value", "cause"),
    [
        ("2026-07-01", 1, "future"),
        ("2022-12-30", 1, "not installed"),
        ("2024-01-01", -1, "negative"),
    ],
)
def test_what_cannot_be_is_not_stored(meter, on, value, cause):
    with pytest.raises(Refusal, match=cause):
        read(meter, on, value)


def test_a_doubtful_reading_holds_the_bill_until_it_is_accepted(contract, meter):
    reading = read(meter, "2023-12-31", 248000)
    assert bill(contract, 2023) is None
    accept_reading(reading, today=TODAY)
    assert billed_kwh(bill(contract, 2023)) == 200000


def test_confirming_a_rollover_clears_the_readings_after_it(utility):
    meter = builders.meter(builders.connection(utility), {"2022-12-31": 99950}, digits=5)
    first, _second = read(meter, "2023-06-30", 30), read(meter, "2023-12-31", 130)
    accept_reading(first, today=TODAY, rolled_over=True)
    assert kwh(meter.connection, "2023-01-01", "2023-06-30") == 80
    assert kwh(meter.connection) == 180
    reject_reading(first, today=TODAY)
    assert kwh(meter.connection) == 180


def test_a_rollover_beyond_the_capacity_is_refused(meter):
    with pytest.raises(Refusal, match="does not fit"):
        accept_reading(read(meter, "2023-01-31", 12), today=TODAY, rolled_over=True)


def test_rejecting_a_slip_clears_what_it_made_look_wrong(meter):
    slip = read(meter, "2023-06-30", 85000)
    read(meter, "2023-12-31", 66000)
    correct_reading(slip, slip.date, 58000, today=TODAY)
    assert [status for *_, status in stored(meter)[1:]] == ["rejected", "accepted", "accepted"]


def test_a_billed_reading_is_frozen_by_the_database(contract, meter):
    read(meter, "2023-12-31", 66000)
    bill(contract, 2023)
    for on in ("2022-12-31", "2023-12-31"):
        billed = meter.readings.filter(date=day(on))
        with pytest.raises(IntegrityError, match="billed"), transaction.atomic():
            billed.update(kwh=1)
        with pytest.raises(IntegrityError, match="billed"), transaction.atomic():
            billed.delete()
    with pytest.raises(Refusal, match="Cancel that invoice"):
        accept_reading(read(meter, "2023-12-31", 66100), today=TODAY)
    assert reject_reading(read(meter, "2024-01-01", 66050), today=TODAY).status == "rejected"
