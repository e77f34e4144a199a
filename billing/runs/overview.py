"""Where a billing run stands: what is due, what is missing and what waits for review."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db.models import Count, Max, Q, QuerySet

from billing.runs.comparison import OUTLIER_PERCENT
from billing.runs.due import awaiting_settlement
from billing.runs.models import Hold, Review
from billing.runs.replacing_estimates import without_corrections
from billing.runs.review import obstacles
from contracts.core.money import exact_sum
from contracts.networks.models import Network, Utility

HOLDS_SHOWN, DRAFTS_SHOWN = 8, 20


@dataclass(frozen=True)
class HeldGroup:
    cause: Hold.Cause
    count: int
    first: list[Hold]


def with_remedies(holds: QuerySet[Hold]) -> QuerySet[Hold]:
    """Loads what the links that mend a hold need."""
    related = holds.select_related("contract__customer", "contract__connection")
    return related.prefetch_related("contract__connection__meters")


def with_drafts(reviews: QuerySet[Review]) -> QuerySet[Review]:
    return reviews.select_related("invoice__customer", "invoice__contract")


def _held(holds: QuerySet[Hold]) -> list[HeldGroup]:
    counts = dict(holds.order_by().values_list("cause").annotate(Count("pk")))
    return [
        HeldGroup(
            cause, counts[cause], list(with_remedies(holds).filter(cause=cause)[:HOLDS_SHOWN])
        )
        for cause in Hold.Cause
        if cause in counts
    ]


def _first_drafts(reviews: QuerySet[Review]) -> list[Review]:
    """These are the ones that staff correct, so each is checked against today's inputs."""
    first = list(with_drafts(reviews)[:DRAFTS_SHOWN])
    found = obstacles(without_corrections([review.invoice for review in first]))
    for review in first:
        if review.invoice_id in found and found[review.invoice_id].is_stale:
            review.remark = Review.Remark.STALE
    return first


def run_overview(utility: Utility, network: Network | None, through: date) -> dict[str, Any]:
    def within(path: str) -> Q:
        return Q((f"{path}connection__network", network)) if network else Q()

    reviews = utility.reviews.filter(within("invoice__contract__"))
    holds = Hold.objects.filter(within("contract__"), contract__utility=utility)
    return {
        "due": awaiting_settlement(utility, through).filter(within("")).count(),
        "held": _held(holds),
        "reviews": _first_drafts(reviews),
        "drafts": reviews.aggregate(
            count=Count("pk"),
            outliers=Count("pk", filter=Q(rank__gte=OUTLIER_PERCENT)),
            total=exact_sum("invoice__total"),
            last=Max("invoice"),
        ),
        "outlier_percent": OUTLIER_PERCENT,
    }
