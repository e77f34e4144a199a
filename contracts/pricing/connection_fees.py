"""The one-off fee for a connection."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from contracts.pricing.bands import Band, Banding, slices
from contracts.pricing.errors import MissingPrice
from contracts.pricing.lines import SHOWN, Line, LineKind, Workings
from contracts.pricing.periods import Period
from contracts.pricing.rounding import ZERO, round_to, trimmed
from contracts.pricing.totals import amount_of
from contracts.pricing.units import Component, PriceUnit


class FeeMethod(StrEnum):
    INDIVIDUAL = "individual"
    TABLE = "table"
    TABLE_INTERPOLATED = "table_interpolated"
    PER_KW = "per_kw"
    PER_KW_GRADUATED = "per_kw_graduated"


@dataclass(frozen=True, slots=True)
class FeeSchedule:
    """In a table each band is a row: `upper` is its capacity and `price` its whole fee."""

    method: FeeMethod
    bands: tuple[Band, ...] = ()
    minimum: Decimal | None = None
    free_metres_per_kw: Decimal | None = None
    price_per_metre: Decimal | None = None


def _from_table(schedule: FeeSchedule, kw: Decimal) -> Decimal | None:
    below = None
    for row in schedule.bands:
        if row.upper is None or kw <= row.upper:
            if schedule.method is FeeMethod.TABLE or not (below and below.upper and row.upper):
                return round_to(row.price)
            way = Fraction(kw - below.upper) / Fraction(row.upper - below.upper)
            return round_to(Fraction(below.price) + way * Fraction(row.price - below.price))
        below = row
    return None


def _capacity_fee(
    schedule: FeeSchedule, kw: Decimal, day: Period, vat: Decimal | None
) -> list[Line] | None:
    kind = LineKind.CONNECTION_FEE
    if schedule.method in (FeeMethod.TABLE, FeeMethod.TABLE_INTERPOLATED):
        fee = _from_table(schedule, kw)
        return None if fee is None else [Line(kind, day, fee, vat, kw)]
    banding = Banding.WHOLE if schedule.method is FeeMethod.PER_KW else Banding.GRADUATED
    if (priced := slices(schedule.bands, Fraction(kw), banding)) is None:
        return None
    lines = []
    for band, share in priced:
        workings = Workings(band_lower=band.lower, band_upper=band.upper)
        if band.fixed:
            lines.append(Line(kind, day, round_to(band.fixed), vat, workings=workings))
        amount, shown = round_to(share * Fraction(band.price)), trimmed(round_to(share, SHOWN))
        lines.append(
            Line(kind, day, amount, vat, shown, band.price, PriceUnit.PER_KW, "", workings)
        )
    return lines


def connection_fee(
    schedule: FeeSchedule,
    kw: Decimal,
    *,
    on: date,
    vat_percent: Decimal | None,
    metres: Decimal | None = None,
) -> list[Line] | None:
    """The fee's lines, or None where it has to be agreed individually."""
    if schedule.method is FeeMethod.INDIVIDUAL:
        return None
    if not schedule.bands:
        raise MissingPrice(on, Component.CONNECTION)
    day = Period(on, on)
    if (lines := _capacity_fee(schedule, kw, day, vat_percent)) is None:
        return None
    charged = amount_of(lines)
    if schedule.minimum and charged < schedule.minimum:
        workings = Workings(minimum=schedule.minimum, already=charged)
        short = round_to(schedule.minimum - charged)
        lines.append(Line(LineKind.CONNECTION_MINIMUM, day, short, vat_percent, workings=workings))
    if metres and schedule.free_metres_per_kw is not None:
        extra, price = trimmed(metres - schedule.free_metres_per_kw * kw), schedule.price_per_metre
        if extra > 0:
            if price is None:
                raise MissingPrice(on, "distance")
            kind, amount = LineKind.CONNECTION_DISTANCE, round_to(extra * price)
            lines.append(Line(kind, day, amount, vat_percent, extra, price, PriceUnit.PER_METRE))
    return lines


def increase(new_fee: Sequence[Line], charged: Decimal) -> list[Line]:
    """The new fee less what was charged. Nothing is ever refunded."""
    if amount_of(new_fee) <= charged:
        return []
    if charged == ZERO:
        return list(new_fee)
    first = new_fee[0]
    return [*new_fee, Line(LineKind.CONNECTION_CHARGED, first.period, -charged, first.vat_percent)]
