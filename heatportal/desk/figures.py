"""Heat sold and revenue per network and year, from the issued settlements.

Issued invoices never change, so a number series' sums stay right until its counter moves.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.core.cache import cache
from django.db.models import Q

from billing.invoices.models import Invoice, InvoiceLine, NumberSeries
from contracts.core.money import exact_sum
from contracts.networks.models import Utility
from contracts.pricing.lines import LineKind
from contracts.pricing.rounding import round_to

YEARS_SHOWN = 3
# Only so that a connection that was moved to another network shows there the next day.
CACHE_SECONDS = 24 * 60 * 60

# Network, year, kWh, net amount.
_Sums = list[tuple[int, int, Decimal, Decimal]]


@dataclass
class Year:
    year: int
    kwh: Decimal = Decimal(0)
    revenue: Decimal = Decimal(0)

    @property
    def whole_kwh(self) -> Decimal:
        return round_to(self.kwh, Decimal(1))


def _cache_key(series: NumberSeries) -> str:
    return f"figures:{series.pk}:{series.last}"


def _add_up(series: NumberSeries) -> _Sums:
    """Settlements and their credit notes are the invoices that state a consumption."""
    invoices = Invoice.objects.filter(
        utility=series.utility_id, series=series.name, kwh__isnull=False
    ).order_by()
    heat = invoices.values_list("contract__connection__network", "period_end").annotate(
        kwh_sum=exact_sum("kwh", places=3)
    )
    lines = InvoiceLine.objects.filter(~Q(kind=LineKind.ADVANCE_DEDUCTED), invoice__in=invoices)
    revenue = (
        lines.order_by()
        .values_list("invoice__contract__connection__network", "invoice__period_end")
        .annotate(net=exact_sum("amount"))
    )
    net = {(network, end): amount for network, end, amount in revenue}
    return [
        (network, end.year, kwh, net.get((network, end), Decimal(0))) for network, end, kwh in heat
    ]


def _all_sums(utility: Utility) -> Iterator[tuple[int, int, Decimal, Decimal]]:
    series = {_cache_key(each): each for each in utility.number_series.all()}
    known = cache.get_many(series)
    for key, each in series.items():
        if key not in known:
            known[key] = _add_up(each)
            cache.set(key, known[key], CACHE_SECONDS)
        yield from known[key]


def network_figures(utility: Utility) -> list[tuple[str, list[Year]]]:
    """Each network's latest years, newest first. A settlement counts in the year that it ends."""
    years: dict[int, dict[int, Year]] = defaultdict(dict)
    for network, year, kwh, revenue in _all_sums(utility):
        total = years[network].setdefault(year, Year(year))
        total.kwh += kwh
        total.revenue += revenue
    return [
        (name, [years[pk][year] for year in sorted(years[pk], reverse=True)[:YEARS_SHOWN]])
        for pk, name in utility.networks.values_list("pk", "name")
    ]
