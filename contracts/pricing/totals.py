"""From lines to the amount payable: VAT per rate, then the rounding of the total."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from contracts.pricing.lines import Line, LineKind
from contracts.pricing.rounding import CENT, ZERO, percent_of, round_to


@dataclass(frozen=True, slots=True)
class VatAmount:
    percent: Decimal
    net: Decimal
    vat: Decimal


@dataclass(frozen=True, slots=True)
class Bill:
    lines: tuple[Line, ...]
    net: Decimal
    vat_by_rate: tuple[VatAmount, ...]
    vat: Decimal
    rounding: Decimal
    total: Decimal

    def amount_of(self, *kinds: LineKind) -> Decimal:
        return amount_of([line for line in self.lines if line.kind in kinds])


def amount_of(lines: Sequence[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def _vat_at(percent: Decimal, lines: Sequence[Line]) -> VatAmount:
    at_rate = [line for line in lines if line.vat_percent == percent]
    taxable = amount_of([line for line in at_rate if line.fixed_vat is None])
    settled = sum((line.fixed_vat for line in at_rate if line.fixed_vat is not None), ZERO)
    return VatAmount(percent, amount_of(at_rate), round_to(percent_of(taxable, percent)) + settled)


def total_up(lines: Sequence[Line], step: Decimal = CENT) -> Bill:
    rates = sorted({line.vat_percent for line in lines if line.vat_percent is not None})
    vat_by_rate = tuple(_vat_at(percent, lines) for percent in rates)
    net, vat = amount_of(lines), sum((rate.vat for rate in vat_by_rate), ZERO)
    total = round_to(net + vat, step)
    return Bill(tuple(lines), net, vat_by_rate, vat, total - net - vat, total)
