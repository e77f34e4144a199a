"""The tariffs and their adjustments. Index values that we do not have are made up, and marked."""

from datetime import date, timedelta
from decimal import Decimal

from contracts.indexation.calculation import IndexValuesMissing
from contracts.indexation.decisions import approve
from contracts.indexation.models import IndexSeries
from contracts.indexation.notices import mark_as_told, print_notices, unsent
from contracts.indexation.proposals import calculate_proposal, propose
from contracts.indexation.published import load_published_values
from contracts.indexation.schedule import undecided_periods
from contracts.networks.models import Utility
from contracts.pricesheets.sheets import publish
from contracts.pricing.formulas.windows import IndexPeriod
from contracts.pricing.rounding import round_to
from contracts.tariffs.files import add_price_set, import_tariff, read_tariff_file
from contracts.tariffs.models import Tariff
from heatportal.demo.agenda import Agenda
from heatportal.demo.places import Place

YEARLY_RISE = Decimal("0.02")
# For a series without any published value: its base month.
BASE_LEVEL = (date(2005, 9, 1), Decimal(100))
SULZ_EARLIER_PRICES = {2023: (23, 98, 166), 2025: (25, 105, 179)}
# So that a dry run can repeat what the sheets print for these days.
PUBLISHED_DATES = {"wittenbach": date(2022, 10, 1), "niederweningen": date(2022, 7, 1)}


def _make_up_value(series: IndexSeries, period: str) -> None:
    """From the nearest published value, with a steady rise."""
    day = IndexPeriod.from_code(period).start
    published = series.index_values.filter(is_illustrative=False).values_list("period", "value")
    levels = [(IndexPeriod.from_code(code).start, value) for code, value in published]
    since, level = min(levels or [BASE_LEVEL], key=lambda known: abs(known[0] - day))
    value = level * (1 + YEARLY_RISE * (day - since).days / 365)
    step = Decimal("0.1" if value > 1 else "0.0001")
    series.index_values.create(period=period, value=round_to(value, step), is_illustrative=True)


def _complete_values(tariff: Tariff, reference_date: date, today: date) -> None:
    """Values for months that are not over stay missing."""
    try:
        calculate_proposal(tariff, reference_date)
    except IndexValuesMissing as missing:
        for gap in missing.gaps:
            if IndexPeriod.from_code(gap.period).days.end < today:
                _make_up_value(tariff.utility.index_series.get(key=gap.series_key), gap.period)


def _adjust(tariff: Tariff, reference_date: date, is_latest: bool, day: date) -> None:
    _complete_values(tariff, reference_date, day)
    adjustment = approve(propose(tariff, reference_date), on=day)
    if is_latest and tariff.key == "belp":
        # One real letter, for the customer who has a sign-in. All of them would slow the loading.
        first = tariff.contracts.earliest("pk").customer
        print_notices(adjustment, unsent(adjustment).filter(customer=first), on=day)
    mark_as_told(adjustment, on=day)


def _add_sheet_texts(tariff: Tariff) -> None:
    tariff.text_sections.create(
        title="Ablesung und Zahlung",
        text="Wir lesen die Zähler monatlich aus der Ferne ab und stellen einmal im Jahr Rechnung.",
    )
    tariff.other_fees.create(name="Zusätzliche Ablesung vor Ort (Demo)", price=60)


def create_tariff(utility: Utility, place: Place) -> Tariff:
    tariff = import_tariff(read_tariff_file(place.key), utility)
    load_published_values(utility)
    _add_sheet_texts(tariff)
    if place.key == "sulz":
        for year, (capacity, energy, metering) in SULZ_EARLIER_PRICES.items():
            prices = {"capacity": capacity, "energy": energy, "metering": metering}
            entry = {"valid_from": date(year, 1, 1), "is_illustrative": True, **prices}
            add_price_set(tariff, entry, place.key)
        tariff.clause.automatic_percent = 5
        tariff.clause.save()
    if place.key in PUBLISHED_DATES:
        _complete_values(tariff, PUBLISHED_DATES[place.key], date.max)
    return tariff


def plan_adjustments(agenda: Agenda, tariff: Tariff, place: Place, start: date) -> None:
    """Those up to today are decided. The next one is left to the daily job."""
    decisions: dict[date, date] = {}
    for days in reversed(undecided_periods(tariff, through=agenda.today)):
        # Prices in force are decided before the next ones, and a chained formula needs every link.
        if days.end >= min([start, *decisions.values()]) or place.key == "sulz":
            deadline = tariff.clause.notice_deadline(days.start)
            decided_on = deadline + timedelta(days=place.decides_after_days)
            decisions[days.start] = min(decided_on, agenda.today)
    for day, decided_on in sorted(decisions.items()):
        agenda.on(decided_on, _adjust, tariff, day, day == max(decisions))
    coming = tariff.clause.date_after(agenda.today)
    if tariff.clause.proposal_day(coming) <= agenda.today and place.key != "flex":
        agenda.on(agenda.today, _complete_values, tariff, coming)
    agenda.on(agenda.today, publish, tariff)
