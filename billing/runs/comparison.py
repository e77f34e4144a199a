"""Setting drafts beside last year's settlements, so that staff see the odd ones first."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import NamedTuple

from dateutil.relativedelta import relativedelta

from billing.invoices.models import Invoice
from billing.runs.models import Review
from contracts.metering.consumption import load_consumption
from contracts.metering.idle_days import heat_under_seal
from contracts.pricing.inputs import ReadingBasis
from contracts.pricing.periods import DAY, Period
from contracts.pricing.rounding import ZERO, round_to
from contracts.supply.models import Contract

# A cold winter or a price adjustment seldom moves a bill by more.
OUTLIER_PERCENT = 25
_MOST_PERCENT = 9999
# The rank of a draft is its change in per cent, unless its remark puts it higher.
_RANKS: dict[str, int] = {
    Review.Remark.STALE: _MOST_PERCENT + 4,
    Review.Remark.REPLACES: _MOST_PERCENT + 3,
    Review.Remark.SEALED: _MOST_PERCENT + 2,
    Review.Remark.NO_USE: _MOST_PERCENT + 1,
    Review.Remark.FIRST: OUTLIER_PERCENT - 1,
    Review.Remark.OTHER_DAYS: OUTLIER_PERCENT - 1,
    Review.Remark.ESTIMATED: OUTLIER_PERCENT - 1,
}


class _Settled(NamedTuple):
    period: Period
    amount: Decimal
    kwh: Decimal


def _a_year_before(period: Period) -> Period:
    year = relativedelta(years=1)
    return Period(period.start - year, max(period.end + DAY - year - DAY, period.start - year))


def _earlier(drafts: Sequence[Invoice]) -> dict[int, list[_Settled]]:
    """By contract: the same customer's settlements at the connection, on any tariff."""
    since = _a_year_before(min(draft.period for draft in drafts)).start
    customers = {draft.contract_id: draft.customer_id for draft in drafts}
    rows = Invoice.objects.standing().settlements().filter(period_end__gte=since)
    found = defaultdict(list)
    for contract, customer, start, end, amount, kwh in rows.filter(
        contract__connection__contracts__in=customers
    ).values_list(
        *("contract__connection__contracts", "customer"),
        *("period_start", "period_end", "before_advances", "kwh"),
    ):
        if customers[contract] == customer:
            found[contract].append(_Settled(Period(start, end), amount, kwh or ZERO))
    return found


def _percent(now: Decimal, before: Decimal) -> int:
    if not before:
        return _MOST_PERCENT if now else 0
    change = int(round_to((now - before) * 100 / abs(before), Decimal(1)))
    return max(min(change, _MOST_PERCENT), -_MOST_PERCENT)


def _is_estimated(draft: Invoice) -> bool:
    usages = (draft.inputs_copy or {}).get("usage", [])
    return any(usage.get("closing_basis") == ReadingBasis.ESTIMATED for usage in usages)


def _used_under_seal(drafts: Sequence[Invoice]) -> set[int]:
    """Return the ids of the drafts whose readings show heat on sealed days."""
    sealed = [draft for draft in drafts if (draft.inputs_copy or {}).get("sealed")]
    if not sealed:
        return set()
    contracts = Contract.objects.prefetch_related("sealings", "capacity_changes").in_bulk(
        {draft.contract_id for draft in sealed}
    )
    since = min(draft.period_start for draft in sealed)
    consumption = load_consumption({c.connection_id for c in contracts.values()}, since=since)
    return {
        draft.pk
        for draft in sealed
        for contract in [contracts[draft.contract_id]]
        if any(heat_under_seal(contract, consumption[contract.connection_id], draft.period))
    }


def _review(
    draft: Invoice, settled: Sequence[_Settled], *, used_under_seal: bool, replaces: bool
) -> Review:
    last_year, kwh = _a_year_before(draft.period), draft.kwh or ZERO
    before = [row for row in settled if row.period.overlap(last_year)]
    review, change = Review(invoice=draft, utility_id=draft.utility_id), 0
    if before:
        review.amount_before = sum((row.amount for row in before), ZERO)
        review.kwh_before = sum((row.kwh for row in before), ZERO)
        if sum(row.period.days for row in before) == last_year.days:
            review.change = _percent(draft.before_advances.amount, review.amount_before)
            change = max(abs(review.change), abs(_percent(kwh, review.kwh_before)))
    remarks = {
        Review.Remark.REPLACES: replaces,
        Review.Remark.SEALED: used_under_seal,
        Review.Remark.NO_USE: kwh < 0 or (kwh == 0 and review.kwh_before != 0),
        Review.Remark.OUTLIER: change >= OUTLIER_PERCENT,
        Review.Remark.ESTIMATED: _is_estimated(draft),
        Review.Remark.FIRST: not before,
        Review.Remark.OTHER_DAYS: review.change is None,
    }
    review.remark = next((remark for remark, applies in remarks.items() if applies), "")
    review.rank = _RANKS.get(review.remark, change)
    return review


def compare_with_last_year(drafts: Sequence[Invoice], replacing: Collection[int] = ()) -> None:
    """Store each draft's review. The drafts with the ids in `replacing` cancel an invoice."""
    if drafts:
        earlier, under_seal = _earlier(drafts), _used_under_seal(drafts)
        Review.objects.filter(invoice__in=drafts).delete()
        Review.objects.bulk_create(
            _review(
                d,
                earlier[d.contract_id or 0],
                used_under_seal=d.pk in under_seal,
                replaces=d.pk in replacing,
            )
            for d in drafts
        )


def mark_stale(draft_ids: Collection[int]) -> None:
    stale = Review.Remark.STALE
    Review.objects.filter(invoice__in=draft_ids).update(remark=stale, rank=_RANKS[stale])
