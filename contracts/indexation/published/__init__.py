"""The published index values that come with Heatportal."""

import csv
from decimal import Decimal
from pathlib import Path

from django.db import transaction
from simple_history.utils import bulk_create_with_history

from contracts.indexation.models import IndexSeries, IndexValue
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility

_FILES = {path.stem: path for path in Path(__file__).parent.glob("*.csv")}


def has_published_values(series: IndexSeries) -> bool:
    return series.key in _FILES


@transaction.atomic
def load_published_values(utility: Utility, *keys: str) -> int:
    """Fill the gaps in these series, by default all. Returns how many values were added."""
    lock_books(utility)
    added = []
    for series in utility.index_series.filter(key__in=_FILES.keys() & (keys or _FILES)):
        known = set(series.index_values.values_list("period", flat=True))
        added += [
            IndexValue(
                series=series,
                period=row["period"],
                value=Decimal(row["value"]),
                source=row["source"],
                is_provisional=bool(row["provisional"]),
                is_second_hand=bool(row["second_hand"]),
            )
            for row in csv.DictReader(_FILES[series.key].read_text("utf-8").splitlines())
            if row["period"] not in known
        ]
    bulk_create_with_history(added, IndexValue, batch_size=500)
    return len(added)
