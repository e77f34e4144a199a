from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from contracts.pricing.bands import Band, Banding
from contracts.pricing.errors import MissingPrice, MissingVatRate, OutsideBands
from contracts.pricing.inputs import (
    AgreedPrice,
    DatedValue,
    FlexCredit,
    Inputs,
    Levy,
    PartYears,
    PriceList,
    Rules,
    Usage,
)
from contracts.pricing.lines import Line, LineKind
from contracts.pricing.parts import parts_of
from contracts.pricing.periods import DAY, Period, calendar_year
from contracts.pricing.settlement import calculate, whole_year
from contracts.pricing.totals import total_up
from contracts.pricing.units import Component, PriceUnit
from contracts.pricing.weighting import Split, Weighting

YEAR = calendar_year(2025)
JULY = date(2025, 7, 1)
BY_MONTHS = Rules(part_years=PartYears.MONTHS)
days_of_the_year = st.dates(YEAR.start, YEAR.end)


def prices(valid_from=YEAR.start, capacity=73, energy=10, **more):
    simple = {"capacity": capacity, "energy": energy}
    bands = {name: p if isinstance(p, tuple) else (Band(Decimal(p)),) for name, p in simple.items()}
    return PriceList(valid_from, **bands, **more)


def inputs(period=YEAR, kwh=36500, **changes):
    defaults = {
        "rules": Rules(),
        "prices": (prices(),),
        "vat_rates": (DatedValue(YEAR.start, Decimal("8.1")),),
        "capacity_kw": (DatedValue(YEAR.start, Decimal(10)),),
        "meter_counts": (DatedValue(YEAR.start, Decimal(1)),),
        "usage": (Usage(period, Decimal(kwh)),),
    }
    return Inputs(period, **defaults | changes)


def of_kind(bill, kind):
    return [line for line in bill.lines if line.kind is kind]


def amounts(bill, kind):
    return [str(line.amount) for line in of_kind(bill, kind)]


def test_vat_is_rounded_once_per_rate():
    line = Line(LineKind.FEE, YEAR, Decimal("696.22"), Decimal(25))

    assert total_up([line] * 3).vat == Decimal("522.17")


def test_a_utility_without_vat_has_no_rates():
    bill = calculate(inputs(vat_rates=None))

    assert (bill.vat_by_rate, bill.total) == ((), Decimal("4380.00"))


def test_heat_given_back_after_a_high_estimate_is_shared_like_any_other():
    bill = calculate(inputs(kwh=-3650, prices=(prices(), prices(JULY, energy=20))))

    assert amounts(bill, LineKind.ENERGY) == ["-181.00", "-368.00"]


def test_heat_given_back_returns_its_rebate_to_the_flex_credit():
    stages = tuple(FlexCredit(n, Decimal(10), Decimal(0), Decimal(5000)) for n in (1, 2))

    [rebate] = of_kind(calculate(inputs(kwh=-1000, flex=stages)), LineKind.FLEX_REBATE)

    assert (rebate.amount, rebate.workings.rebate.credit_left) == (10, 5010)


@pytest.mark.parametrize(("lower", "kwh", "amount"), [(0, -100, "-10.00"), (1, 0, "0.00")])
def test_no_heat_or_heat_given_back_is_in_the_first_band(lower, kwh, amount):
    bands = (Band(Decimal(10), Decimal(lower), Decimal(50_000)), Band(Decimal(9)))

    bill = calculate(inputs(kwh=kwh, prices=(prices(energy=bands),)))

    assert amounts(bill, LineKind.ENERGY) == [amount]


def test_parts_whose_heat_cancels_out_keep_their_own_prices():
    first, second = YEAR.cut([JULY])
    usage = (Usage(first, Decimal(-100)), Usage(second, Decimal(100)))

    bill = calculate(inputs(usage=usage, prices=(prices(), prices(JULY, energy=20))))

    assert amounts(bill, LineKind.ENERGY) == ["-10.00", "20.00"]


def test_a_fixed_amount_plus_a_price_per_kw():
    bill = calculate(inputs(prices=(prices(capacity=(Band(Decimal(20), fixed=Decimal(300)),)),)))

    assert amounts(bill, LineKind.CAPACITY_FIXED) == ["300.00"]
    assert amounts(bill, LineKind.CAPACITY) == ["200.00"]


def test_the_minimum_shrinks_in_a_part_year():
    fifth = Period(YEAR.start, date(2025, 3, 14))

    bill = calculate(inputs(fifth, prices=(prices(capacity_minimum=Decimal(900)),)))

    assert amounts(bill, LineKind.CAPACITY) == ["146.00"]
    assert amounts(bill, LineKind.CAPACITY_MINIMUM) == ["34.00"]


def test_the_metering_price_follows_the_number_of_meters():
    counts = (DatedValue(YEAR.start, Decimal(1)), DatedValue(JULY, Decimal(2)))

    bill = calculate(inputs(prices=(prices(metering=(Band(Decimal(365)),)),), meter_counts=counts))

    assert amounts(bill, LineKind.METERING) == ["181.00", "368.00"]


def test_a_levy_is_charged_on_its_own_days():
    bill = calculate(inputs(levies=(Levy("CO₂", Period(JULY, YEAR.end), Decimal("0.5")),)))

    [levy] = of_kind(bill, LineKind.LEVY)
    assert (levy.text, levy.quantity, levy.amount) == ("CO₂", 18400, Decimal("92.00"))


def test_graduated_slices_are_shared_as_the_consumption_is():
    def graduated(first, second):
        return Band(Decimal(first), upper=Decimal(100)), Band(Decimal(second))

    first_half, second_half = YEAR.cut([JULY])
    bill = calculate(
        inputs(
            rules=Rules(energy_unit=PriceUnit.PER_MWH, energy_banding=Banding.GRADUATED),
            prices=(prices(energy=graduated(100, 90)), prices(JULY, energy=graduated(110, 99))),
            usage=(Usage(first_half, Decimal(120000)), Usage(second_half, Decimal(40000))),
        )
    )

    assert [line.quantity for line in of_kind(bill, LineKind.ENERGY)] == [75, 45, 25, 15]
    assert amounts(bill, LineKind.ENERGY) == ["7500.00", "4050.00", "2750.00", "1485.00"]


def test_an_agreed_price_replaces_the_bands_until_it_is_withdrawn():
    agreed = (
        AgreedPrice(YEAR.start, Component.CAPACITY, Decimal("36.50")),
        AgreedPrice(JULY, Component.CAPACITY, None),
    )

    bill = calculate(inputs(agreed_prices=agreed))

    assert amounts(bill, LineKind.CAPACITY) == ["181.00", "368.00"]
    assert [line.workings.agreed for line in of_kind(bill, LineKind.CAPACITY)] == [True, False]


def test_a_new_price_set_with_the_same_prices_cuts_nothing():
    assert len(parts_of(inputs(prices=(prices(), prices(JULY))))) == 1


def test_a_cut_within_a_month_charges_that_month_once_at_the_earlier_price():
    changed = (prices(capacity=120), prices(date(2025, 7, 15), capacity=240))

    bill = calculate(inputs(rules=BY_MONTHS, prices=changed))

    assert amounts(bill, LineKind.CAPACITY) == ["700.00", "1000.00"]


def test_sealed_days_count_as_part_of_a_started_month():
    sealed = (Period(date(2025, 6, 16), date(2025, 7, 31)),)

    bill = calculate(inputs(rules=BY_MONTHS, prices=(prices(capacity=120),), sealed=sealed))

    assert amounts(bill, LineKind.CAPACITY) == ["1050.00"]


def test_a_network_can_have_its_own_degree_days():
    own = Weighting(Split.DEGREE_DAYS, (Decimal(3), *[Decimal(0)] * 10, Decimal(1)))

    assert own.share_out(Decimal(1000), YEAR.cut([JULY])) == [750, 250]


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"prices": (prices(JULY),)}, MissingPrice(YEAR.start)),
        ({"prices": (prices(), prices(JULY, capacity=()))}, MissingPrice(JULY, "capacity")),
        ({"vat_rates": ()}, MissingVatRate(YEAR.start)),
        (
            {"prices": (prices(capacity=(Band(Decimal(1), upper=Decimal(9)),)),)},
            OutsideBands("capacity", 10),
        ),
    ],
)
def test_what_is_missing_is_an_error_and_never_zero(changes, error):
    with pytest.raises(type(error)) as raised:
        calculate(inputs(**changes))

    assert raised.value == error


def test_a_whole_year_is_priced_on_the_terms_of_one_day():
    day = Period(JULY, JULY)
    terms = inputs(day, prices=(prices(JULY),), levies=(Levy("CO₂", day, Decimal(1)),))

    assert calculate(whole_year(terms, Decimal(1000))).net == 730 + 100 + 10


@st.composite
def years_with_changes(draw):
    price = st.decimals(0, 300, places=2)
    dates = sorted({YEAR.start, *draw(st.sets(days_of_the_year, max_size=4))})
    vat_day = draw(days_of_the_year)
    return inputs(
        kwh=draw(st.decimals(0, 10**6, places=1) | st.integers(0, 5)),
        rules=Rules(
            part_years=draw(st.sampled_from(PartYears)),
            weighting=Weighting(draw(st.sampled_from(Split))),
            total_step=Decimal("0.05"),
        ),
        prices=tuple(prices(day, draw(price), draw(price)) for day in dates),
        vat_rates=(
            DatedValue(date(2018, 1, 1), Decimal("7.7")),
            DatedValue(vat_day, Decimal("8.1")),
        ),
    )


def charged_time(bill):
    return sum(line.workings.time.count for line in of_kind(bill, LineKind.CAPACITY))


def charged_kwh(bill):
    return sum(line.quantity for line in of_kind(bill, LineKind.ENERGY))


@given(years_with_changes())
def test_the_parts_add_up_to_the_whole(year):
    bill = calculate(year)

    assert charged_kwh(bill) == year.usage[0].kwh
    assert charged_time(bill) == (365 if year.rules.part_years is PartYears.DAYS else 12)
    assert all(line.amount >= 0 for line in bill.lines)
    assert sum(rate.net for rate in bill.vat_by_rate) == bill.net
    assert bill.net + bill.vat + bill.rounding == bill.total
    assert bill.total % Decimal("0.05") == 0
    assert abs(bill.rounding) <= Decimal("0.02")


@given(years_with_changes(), st.dates(YEAR.start + DAY, YEAR.end), st.integers(0, 100))
def test_splitting_a_contract_loses_or_doubles_no_day_and_no_kwh(year, move_in, percent):
    before, after = YEAR.cut([move_in])
    kwh = year.usage[0].kwh
    usage = (Usage(before, kwh * percent // 100), Usage(after, kwh - kwh * percent // 100))

    old = calculate(replace(year, period=before, usage=usage[:1]))
    new = calculate(
        replace(year, period=after, usage=usage[1:], first_month_charged=move_in.day != 1)
    )

    whole = calculate(replace(year, usage=usage))
    assert charged_time(old) + charged_time(new) == charged_time(whole)
    assert charged_kwh(old) + charged_kwh(new) == kwh
    # The extra cut rounds at most a capacity and an energy line once more.
    assert abs(old.net + new.net - whole.net) <= Decimal("0.02")
