"""Prices that depend on a quantity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from itertools import pairwise

from contracts.pricing.rounding import ZERO


class Banding(StrEnum):
    WHOLE = "whole"
    GRADUATED = "graduated"


@dataclass(frozen=True, slots=True)
class Band:
    """A price up to and including `upper`, plus a `fixed` amount.

    `lower` is as the sheet prints it. Only the first band's limits the quantity: after
    "to 50", a band "from 51" also takes 50.5.
    """

    price: Decimal
    lower: Decimal | None = None
    upper: Decimal | None = None
    fixed: Decimal = ZERO


def slices(
    bands: Sequence[Band], quantity: Fraction, banding: Banding, scale: Fraction | int = 1
) -> list[tuple[Band, Fraction]] | None:
    """How much of `quantity` each band prices, with edges × `scale`. None outside all bands."""
    if bands[0].lower is not None and quantity < Fraction(bands[0].lower) * scale:
        return None
    priced: list[tuple[Band, Fraction]] = []
    floor = Fraction(0)
    for band in bands:
        edge = None if band.upper is None else Fraction(band.upper) * scale
        if edge is None or quantity <= edge:
            if banding is Banding.WHOLE:
                return [(band, quantity)]
            return [*priced, (band, quantity - floor)]
        priced.append((band, edge - floor))
        floor = edge
    return None


def cost(priced: Sequence[tuple[Band, Fraction]]) -> Fraction:
    amounts = (Fraction(band.fixed) + Fraction(band.price) * share for band, share in priced)
    return sum(amounts, Fraction(0))


class Flaw(StrEnum):
    REVERSED = "reversed"
    OVERLAP = "overlap"
    GAP = "gap"


def flaws(bands: Sequence[Band]) -> Iterator[tuple[Flaw, Band, Band]]:
    """What is wrong with ascending bands, and between which two."""
    for band in bands:
        if band.lower is not None and band.upper is not None and band.upper < band.lower:
            yield Flaw.REVERSED, band, band
    for before, after in pairwise(bands):
        if (
            before.upper is None
            or before.upper == after.upper
            or (after.lower is not None and after.lower < before.upper)
        ):
            yield Flaw.OVERLAP, before, after
        elif after.lower is not None and after.lower > before.upper + 1:
            yield Flaw.GAP, before, after


def edges_where_more_costs_less(bands: Sequence[Band], banding: Banding) -> list[Decimal]:
    """The band edges at which one more unit lowers the amount."""
    cheaper = []
    for edge in (band.upper for band in bands if band.upper is not None):
        at = slices(bands, Fraction(edge), banding)
        above = slices(bands, Fraction(edge) + 1, banding)
        if at and above and cost(above) < cost(at):
            cheaper.append(edge)
    return cheaper
