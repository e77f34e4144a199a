"""Settling by month, quarter or half year against settling the year at once."""

from collections import Counter
from dataclasses import replace
from datetime import date
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from contracts.core.snapshots import from_json, to_json
from contracts.pricing.bands import Band, Banding
from contracts.pricing.flex import credit_after
from contracts.pricing.inputs import (
    DatedValue,
    FlexCredit,
    Inputs,
    Levy,
    PartYears,
    PriceList,
    Rules,
    Usage,
    YearToDate,
)
from contracts.pricing.interim import sums_by_charge
from contracts.pricing.lines import LineKind
from contracts.pricing.periods import Period, month_start
from contracts.pricing.settlement import calculate
from contracts.pricing.weighting import Split, Weighting
from contracts.tariffs.line_texts import describe

D = Decimal
YEAR = Period(date(2023, 1, 1), date(2023, 12, 31))
ENERGY = (Band(D("8.83"), upper=D(200_000)), Band(D("8.16"), D(200_001), D(500_000)), Band(D(7)))
PRICES = PriceList(YEAR.start, (Band(D("163.80")),), ENERGY, capacity_minimum=D(900))
PLAIN = Inputs(
    YEAR, Rules(), (PRICES,), (DatedValue(YEAR.start, D("7.7")),), (DatedValue(YEAR.start, D(100)),)
)


def settle_in_turn(year, months, consumption):
    """The inputs and bill of each period, and the one bill for them all."""
    periods = year.period.cut(month_start(YEAR.start, n) for n in range(months, 12, months))
    settled, lines, credit, total = [], [], year.flex, D(0)
    for period, kwh in zip(periods, consumption, strict=False):
        total += kwh
        days = Period(year.period.start, period.end)
        so_far = replace(year, period=days, usage=(Usage(days, total),), flex=())
        inputs = replace(year, period=period, usage=(Usage(period, D(kwh)),), flex=credit)
        if settled:
            billed = tuple(sums_by_charge(lines).items())
            inputs = replace(inputs, year_to_date=YearToDate(so_far, billed))
        bill = calculate(inputs)
        settled.append((inputs, bill))
        lines += bill.lines
        credit = credit_after(credit, bill.lines)
    return settled, calculate(replace(so_far, flex=year.flex))


days = st.dates(date(2023, 1, 2), YEAR.end)
percents = st.integers(0, 60).map(D)


@st.composite
def years(draw):
    dearer = replace(PRICES, valid_from=draw(days), capacity=(Band(D("171.15")),))
    stages = draw(st.lists(st.tuples(percents, percents, st.integers(0, 9000)), max_size=3))
    sealed = sorted(draw(st.tuples(days, days)))
    return Inputs(
        period=Period(draw(st.just(YEAR.start) | days), YEAR.end),
        rules=Rules(
            part_years=draw(st.sampled_from(PartYears)),
            weighting=Weighting(draw(st.sampled_from(Split))),
            energy_banding=draw(st.sampled_from(Banding)),
            total_step=D("0.05"),
        ),
        prices=(PRICES, dearer)[: draw(st.integers(1, 2))],
        vat_rates=(*PLAIN.vat_rates, DatedValue(draw(days), D("8.1")))[: draw(st.integers(1, 2))],
        capacity_kw=(DatedValue(YEAR.start, D(draw(st.sampled_from([3, 5, 7, 120])))),),
        levies=(Levy("CO2", Period(draw(days), YEAR.end), D("0.3")),),
        sealed=(Period(*sealed),)[: draw(st.integers(0, 1))],
        flex=tuple(FlexCredit(n, e, c, D(left)) for n, (e, c, left) in enumerate(stages, 1)),
    )


@given(
    years(),
    st.sampled_from([1, 3, 6]),
    st.lists(st.integers(0, 160_000), min_size=12, max_size=12),
)
def test_the_periods_of_a_year_add_up_to_its_one_settlement(year, months, consumption):
    settled, whole = settle_in_turn(year, months, consumption)
    bills = [bill for _inputs, bill in settled]
    lines = [line for bill in bills for line in bill.lines]

    assert sum(bill.net for bill in bills) == whole.net
    net_by_rate = Counter()
    for line in lines:
        net_by_rate[line.vat_percent] += line.amount
    assert +net_by_rate == {rate.percent: rate.net for rate in whole.vat_by_rate if rate.net}
    assert credit_after(year.flex, lines) == credit_after(year.flex, whole.lines)
    assert all(stage.left >= 0 for stage in credit_after(year.flex, lines))
    # Each invoice rounds its own VAT, at up to two rates.
    assert abs(sum(bill.vat for bill in bills) - whole.vat) <= D("0.01") * (len(bills) + 1)
    inputs, bill = settled[-1]
    assert calculate(from_json(Inputs, to_json(inputs))) == bill


def test_a_change_of_band_is_a_line_that_says_so():
    [(_, first), (_, second)], whole = settle_in_turn(PLAIN, 6, [120_000, 60_000])

    own, true_up = (line for line in second.lines if line.kind is LineKind.ENERGY)
    assert first.amount_of(LineKind.ENERGY) == D("9792.00")  # 120'000 × 8.16, over the half edge
    assert (own.quantity, own.price, own.amount) == (60_000, D("8.83"), D("5298.00"))
    assert true_up.amount == D("804.00")  # 120'000 × (8.83 − 8.16)
    assert whole.amount_of(LineKind.ENERGY) == D("15894.00")
    text = describe(true_up, "CHF")
    assert text.title == "True-up: Energy price"
    assert [note.replace("\u00a0", " ") for note in text.notes] == [
        "Band up to 200,000 kWh",
        "180,000 kWh in the billing year so far",
        "The billing year so far comes to CHF 15,894.00, less CHF 15,090.00 already billed",
    ]


def test_without_a_difference_there_is_no_true_up():
    settled, _whole = settle_in_turn(PLAIN, 6, [50_000, 60_000])

    assert [line.kind for line in settled[1][1].lines] == [LineKind.CAPACITY, LineKind.ENERGY]
