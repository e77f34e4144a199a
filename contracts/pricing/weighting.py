"""Sharing a consumption among periods that have no reading between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache

from contracts.pricing.periods import KEPT, Period, cycle_around
from contracts.pricing.rounding import round_to

_SUMMER = Fraction(40, 3)
# Per mille of a year's heat, January to December.
DEGREE_DAYS = (170, 150, 130, 80, 40, _SUMMER, _SUMMER, _SUMMER, 30, 80, 120, 160)


class Split(StrEnum):
    DAYS = "days"
    DEGREE_DAYS = "degree_days"


@lru_cache(KEPT)
def _degree_days(months: tuple[Decimal, ...] | None, period: Period) -> Fraction:
    weights = months or DEGREE_DAYS
    shares = (
        Fraction(weights[days.start.month - 1]) * days.share_of(cycle_around(days.start, months=1))
        for days in period.months()
    )
    return sum(shares, Fraction(0))


@dataclass(frozen=True, slots=True)
class Weighting:
    split: Split = Split.DAYS
    months: tuple[Decimal, ...] | None = None

    def of(self, period: Period) -> Fraction:
        if self.split is Split.DAYS:
            return Fraction(period.days)
        return _degree_days(self.months or None, period)

    def share_out(self, kwh: Decimal, parts: Sequence[Period]) -> list[Decimal]:
        """Whole kWh for each part, the last taking the rest."""
        if len(parts) == 1:
            return [kwh]
        if kwh < 0:
            return [-share for share in self.share_out(-kwh, parts)]
        weights = [self.of(part) for part in parts]
        if not any(weights):
            weights = [Fraction(part.days) for part in parts]
        total, rest, shares = sum(weights), kwh, []
        for weight in weights[:-1]:
            # Several parts rounded up could otherwise leave the last below zero.
            share = min(round_to(Fraction(kwh) * weight / total, Decimal(1)), rest // 1)
            shares.append(share)
            rest -= share
        return [*shares, rest]


BY_DAYS = Weighting()
