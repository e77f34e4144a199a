"""Which prices rest on which index values."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from contracts.core.formats import format_number
from contracts.core.snapshots import from_json
from contracts.indexation.explanations import calculator_for, explain_price_set
from contracts.indexation.models import IndexedPrice, IndexValue
from contracts.indexation.workings import IndexWorkings
from contracts.networks.models import Utility
from contracts.tariffs.models import PriceSet

# The names of price sets, by the key of a series and the code of a period.
Uses = dict[tuple[str, str], list[str]]


def _indices_behind(utility: Utility) -> Iterator[tuple[str, Iterable[IndexWorkings]]]:
    for tariff in utility.tariffs.all():
        calculator = calculator_for(tariff)
        price_sets = tariff.price_sets.select_related("adjustment").prefetch_related("prices")
        for price_set in price_sets:
            for component in explain_price_set(price_set, calculator).components:
                yield str(price_set), component.indices
    individual = IndexedPrice.objects.filter(adjustment__tariff__utility=utility)
    for pk, indices in individual.values_list(
        "adjustment__price_set", "calculation__indices"
    ).distinct():
        yield str(PriceSet.objects.get(pk=pk)), [from_json(IndexWorkings, i) for i in indices]


def uses_of_values(utility: Utility) -> Uses:
    """Those of decided adjustments, and of typed prices that the formula explains."""
    uses: Uses = defaultdict(list)
    for name, indices in _indices_behind(utility):
        for figure in (f for index in indices for level in index.levels for f in level.figures):
            if name not in (names := uses[figure.series_key, figure.period]):
                names.append(name)
    return dict(uses)


def used_value_warning(stored: IndexValue, uses: Uses) -> str | None:
    if not (names := uses.get((stored.series.key, stored.period))):
        return None
    message = _(
        "%(name)s: the present value %(value)s was used for the prices %(prices)s. "
        "These prices stay as they are."
    )
    facts = {"name": stored, "value": format_number(stored.value), "prices": ", ".join(names)}
    return message % facts
