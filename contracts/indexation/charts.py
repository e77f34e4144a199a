"""A series' recent course as the formulas see it, through successors and mixes."""

from contextlib import suppress
from decimal import Decimal

from django.utils.safestring import SafeString

from contracts.documents.charts import Point, line_chart
from contracts.indexation.levels import load_series
from contracts.indexation.models import IndexSeries
from contracts.pricing.formulas.series import MissingValues, Series, mean_over
from contracts.pricing.formulas.windows import YEAR, IndexPeriod
from contracts.pricing.periods import month_start
from contracts.pricing.rounding import round_to, trimmed

YEARS = 10


def _periods_known(series: Series) -> list[IndexPeriod]:
    others = [part for part, _weight in series.mix]
    if series.successor:
        others.append(series.successor[1])
    own = map(IndexPeriod.from_code, series.figures)
    return [*own, *(period for other in others for period in _periods_known(other))]


def _point(series: Series, period: IndexPeriod) -> Point:
    with suppress(MissingValues):
        value = mean_over(series, period.days)[0]
        return Point(period.code, trimmed(round_to(value, Decimal("0.0001"))))
    return Point(period.code, None)


def series_chart(row: IndexSeries) -> SafeString | None:
    series = load_series(row)
    if not (known := _periods_known(series)):
        return None
    months = max(series.months, min(period.months for period in known))
    fine = [period for period in known if period.months <= months]
    last = IndexPeriod.around(max(fine).start, months).start
    starts = (month_start(last, back) for back in range(-YEARS * YEAR, 1, months))
    points = [_point(series, IndexPeriod(day, months)) for day in starts if day >= min(fine).start]
    return line_chart(points, title=str(row), unit=row.unit)
