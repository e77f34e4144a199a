"""A utility in each country with the example tariffs. It is built once, for all lives."""

from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from unittest.mock import patch

from django.utils import translation

from contracts.indexation.models import IndexValue
from contracts.tariffs.files import import_tariff, read_tariff_file
from tests import builders
from tests.lives.model import Sheet

SHEETS = {
    "CH": [
        Sheet("belp", allows_sealing=True, weight=2),
        Sheet("flex", offers_flex=True, weight=2),
        Sheet("wittenbach", first_month=10, by_months=True, capacity_at_once=True),
        Sheet("niederweningen", first_month=6),
    ],
    "AT": [
        Sheet("sulz"),
        Sheet("sulz-half-yearly", settlement_months=6, by_months=True, allows_sealing=True),
    ],
}
# Austria has one example, and a change of tariff needs two.
VARIANTS = {
    "sulz-half-yearly": (
        "sulz",
        {"settlement_months": 6, "part_years": "months", "allows_sealing": True},
    )
}
FIRST_YEAR = {"CH": 2023, "AT": 2026}
INDEX_LEVELS = {"gas-typ-v": Decimal("0.11")}


@dataclass(frozen=True)
class World:
    country: str
    utility: int
    # Their ids, by the sheet's key.
    tariffs: dict[str, int]

    @property
    def sheets(self):
        return SHEETS[self.country]

    @property
    def first_day(self):
        return date(FIRST_YEAR[self.country], 1, 1)


def _tariff(utility, key):
    example, changes = VARIANTS.get(key, (key, {}))
    document = read_tariff_file(example) | {"key": key, "name": key} | changes
    clause, year = document["indexation"], FIRST_YEAR[utility.country]
    # The reference dates before the first life would all wait for a decision.
    first = date.fromisoformat(str(clause["first_date"]))
    clause["first_date"] = str(first.replace(year=year + (first.month == 1)))
    return import_tariff(document, utility)


def _index_values(series, first_year):
    """They lie above the formulas' base values, and rise each year."""
    for year in (2009, *range(first_year - 3, first_year + 5)):
        growth = Decimal("0.04") * max(year - first_year, -4)
        level = INDEX_LEVELS.get(series.key, 135) * (1 + growth)
        for period in (str(year), *(f"{year}-{month:02}" for month in range(1, 13))):
            yield IndexValue(series=series, period=period, value=level)


def _world(country):
    utility = builders.utility(country)
    builders.network(utility)
    tariffs = {sheet.key: _tariff(utility, sheet.key).pk for sheet in SHEETS[country]}
    for series in utility.index_series.all():
        IndexValue.objects.bulk_create(_index_values(series, FIRST_YEAR[country]))
    return World(country, utility.pk, tariffs)


def build_worlds():
    return {country: _world(country) for country in SHEETS}


@contextmanager
def without_layout():
    """Leave out the letters' templates and PDFs, which would take most of a life's time."""
    with ExitStack() as stack:
        stack.enter_context(translation.override("en"))
        stack.enter_context(patch("os.fsync"))
        for name, result in {"render_to_string": "", "html_to_pdf": b"%PDF"}.items():
            stack.enter_context(patch(f"contracts.documents.rendering.{name}", return_value=result))
        yield
