from decimal import Decimal

import pytest

from contracts.core.errors import Refusal
from contracts.metering.consumption import NoReading, load_consumption
from contracts.metering.estimates import estimate_reading
from contracts.metering.importing import ReadingsImporter
from contracts.metering.meters import exchange_meter, install_meter, remove_meter
from contracts.metering.statistics import expected_yearly_use, use_histories
from contracts.pricing.periods import calendar_year
from contracts.pricing.weighting import Split, Weighting
from tests import builders
from tests.contracts.metering.stories import TODAY, bill, billed_kwh, day, kwh, read, usage


def exchange(meter, on="2023-06-30", last=48900):
    values = {"last_value": last and Decimal(last), "first_value": Decimal(12)}
    return exchange_meter(meter, "WZ-2", on=day(on), today=TODAY, **values)


def meter_counts(connection):
    consumption = load_consumption([connection.pk], since=day("2023-01-01"))[connection.pk]
    return [(str(c.valid_from), c.value) for c in consumption.meter_counts(calendar_year(2023))]


def test_a_meter_swap_bills_what_both_counted(contract, meter):
    read(exchange(meter), "2023-12-31", 312)
    assert billed_kwh(bill(contract, 2023)) == 1200
    assert meter_counts(contract.connection) == [("2023-01-01", 1)]


def test_a_swap_on_the_last_day_leaves_the_new_meter_to_the_next_year(contract, meter):
    read(exchange(meter, "2023-12-31"), "2024-12-31", 312)
    assert [billed_kwh(bill(contract, year)) for year in (2023, 2024)] == [900, 300]


def test_a_dead_meter_holds_the_bill_until_it_is_estimated(contract, meter):
    read(exchange(meter, last=None), "2023-12-31", 312)
    assert bill(contract, 2023) is None
    estimate_reading(meter, day("2023-06-30"), today=TODAY, kwh=Decimal(49000))
    assert billed_kwh(bill(contract, 2023)) == 1300


def test_several_meters_add_up(contract, meter):
    second = install_meter(contract.connection, "B", on=day("2023-06-30"), value=0, today=TODAY)
    read(meter, "2023-12-31", 49000)
    with pytest.raises(NoReading, match="Meter B has no reading"):
        kwh(contract.connection)
    read(second, "2023-12-31", 500)
    assert kwh(contract.connection) == 1500
    assert meter_counts(contract.connection) == [("2023-01-01", 1), ("2023-07-01", 2)]


def test_days_without_a_meter_are_not_billed_as_zero(contract, meter):
    remove_meter(meter, on=day("2023-06-30"), value=Decimal(49000), today=TODAY)
    with pytest.raises(NoReading, match="no meter on"):
        kwh(contract.connection)


def test_a_meter_cannot_be_exchanged_behind_an_invoice(contract, meter):
    read(meter, "2023-12-31", 66000)
    bill(contract, 2023)
    with pytest.raises(Refusal, match="Cancel that invoice"):
        exchange(meter)


@pytest.mark.parametrize(
    ("on", "used", "split", "expected"),
    [
        ("2023-12-21", 35500, Split.DAYS, 36500),
        ("2024-01-10", 37500, Split.DAYS, 36500),
        # Ten days of January weigh 170 × 10 / 31 per mille: 32700 / 1.054839.
        ("2024-01-10", 32700, Split.DEGREE_DAYS, 31000),
        # Ten days of December weigh 160 × 10 / 31 per mille: 29400 / 0.948387.
        ("2023-12-21", 29400, Split.DEGREE_DAYS, 31000),
    ],
)
def test_a_reading_near_the_end_is_carried_to_it(meter, on, used, split, expected):
    read(meter, on, 48000 + used)
    (year,) = usage(meter.connection, weighting=Weighting(split))
    assert (year.kwh, year.closing_basis) == (expected, "carried")


@pytest.mark.parametrize("on", ["2023-12-16", "2024-01-15"])
def test_a_reading_beyond_the_tolerance_is_not(meter, on):
    read(meter, on, 66000)
    with pytest.raises(NoReading, match="has no reading for"):
        usage(meter.connection)


def test_what_was_carried_opens_the_next_year_whatever_is_read_later(contract, meter):
    read(meter, "2023-12-21", 66000)
    first = bill(contract, 2023)
    read(meter, "2023-12-31", 66100)
    read(meter, "2024-12-31", 84000)
    assert billed_kwh(first) > 18100
    assert billed_kwh(first) + billed_kwh(bill(contract, 2024)) == 36000


@pytest.mark.parametrize(("real", "evened_out"), [(80000, 12000), (67000, -1000)])
def test_the_next_real_reading_evens_out_an_estimate(contract, meter, real, evened_out):
    contract.expected_kwh = 20000
    contract.save()
    estimate_reading(meter, day("2023-12-31"), today=TODAY)
    estimated = bill(contract, 2023)
    assert billed_kwh(estimated) == 20000
    assert estimated.inputs_copy["usage"][0]["closing_basis"] == "estimated"
    assert not read(meter, "2024-12-31", real).is_doubtful
    assert billed_kwh(bill(contract, 2024)) == evened_out


@pytest.mark.parametrize(("real", "used"), [(49000, [1300]), (49500, [1300, -1300, 1800])])
def test_a_dead_meter_that_is_read_after_the_bill_is_evened_out(contract, meter, real, used):
    read(exchange(meter, last=None), "2023-12-31", 312)
    estimate_reading(meter, day("2023-06-30"), today=TODAY, kwh=Decimal(49000))
    bill(contract, 2023)
    ReadingsImporter(contract.utility).run(f"Zähler;Datum;kWh\nWZ-1;30.6.2023;{real}".encode())
    bill(contract, 2023)
    assert [invoice.kwh for invoice in contract.invoices.order_by("pk")] == used


@pytest.mark.parametrize("is_estimated", [True, False])
def test_a_dead_meter_s_quarter_does_not_count_as_zero(contract, meter, is_estimated):
    new = exchange(meter, "2023-03-31", last=None)
    if is_estimated:
        estimate_reading(meter, day("2023-03-31"), today=TODAY, kwh=Decimal(57000))
    read(new, "2023-12-31", 11012)
    history = use_histories([contract], since=day("2023-01-01"))[contract.pk]
    year = history.within(calendar_year(2023))
    assert (year.kwh, year.is_complete) == ((20000, True) if is_estimated else (11000, False))
    assert expected_yearly_use([contract], on=TODAY) == {contract.pk: 20000}
    assert estimate_reading(new, day("2024-12-31"), today=TODAY).kwh == 11012 + 20000


def test_it_does_not_in_the_middle_of_the_year_either(contract, meter):
    read(meter, "2023-09-29", 60750)
    new = exchange(meter, "2023-12-29", last=None)
    estimate_reading(meter, day("2023-12-29"), today=TODAY, kwh=Decimal(68000))
    read(new, "2023-12-31", 212)
    assert expected_yearly_use([contract], on=TODAY) == {contract.pk: 20200}
    # The new meter has too few readings of its own, so it takes the contract's year.
    assert estimate_reading(new, day("2024-12-31"), today=TODAY).kwh == 212 + 20200


def test_an_estimate_follows_the_degree_days(meter):
    read(meter, "2023-12-31", 66000)
    # January to March are 450 per mille of 18000 kWh.
    assert estimate_reading(meter, day("2024-03-31"), today=TODAY).kwh == 66000 + 8100


def test_an_estimate_needs_something_to_go_by(meter):
    with pytest.raises(Refusal, match="too few readings"):
        estimate_reading(meter, day("2023-12-31"), today=TODAY)


def test_statistics_show_a_customer_only_their_own_days(utility):
    readings = {"2022-12-31": 0, "2023-12-31": 10000}
    contract = builders.contract(utility, readings, start=day("2023-04-01"))
    history = use_histories([contract], since=day("2023-01-01"))[contract.pk]
    months = [use.kwh for use in history.months(calendar_year(2023))]
    assert months[:5] == [None, None, None, 800, 400]
    assert expected_yearly_use([contract], on=TODAY) == {contract.pk: 10000}


def test_a_letter_does_not_give_a_buyer_the_sellers_consumption(utility):
    seller = builders.contract(utility, builders.YEAR_2023, end=day("2023-12-31"))
    buyer = builders.contract(utility, connection=seller.connection, start=day("2024-01-01"))
    on = day("2024-01-05")

    assert expected_yearly_use([buyer], on=on) == {buyer.pk: 18000}
    assert expected_yearly_use([buyer], on=on, private=True) == {buyer.pk: None}
