"""From lines to the amount payable: VAT per rate, then the rounding of the total."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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

    @property
    def before_advances(self) -> Decimal:
        """What the period costs, with VAT."""
        deducted = [line for line in self.lines if line.kind is LineKind.ADVANCE_DEDUCTED]
        return self.total - amount_of(deducted) - _fixed_vat(deducted)


def amount_of(lines: Sequence[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def _fixed_vat(lines: Sequence[Line]) -> Decimal:
    return sum((line.fixed_vat for line in lines if line.fixed_vat is not None), ZERO)


def _vat_at(percent: Decimal, lines: Sequence[Line]) -> VatAmount:
    at_rate = [line for line in lines if line.vat_percent == percent]
    taxable = amount_of([line for line in at_rate if line.fixed_vat is None])
    vat = round_to(percent_of(taxable, percent)) + _fixed_vat(at_rate)
    return VatAmount(percent, amount_of(at_rate), vat)


def total_up(lines: Sequence[Line], step: Decimal = CENT) -> Bill:
    rates = sorted({line.vat_percent for line in lines if line.vat_percent is not None})
    vat_by_rate = tuple(_vat_at(percent, lines) for percent in rates)
    net, vat = amount_of(lines), sum((rate.vat for rate in vat_by_rate), ZERO)
    total = round_to(net + vat, step)
    return Bill(tuple(lines), net, vat_by_rate, vat, total - net - vat, total)


def negated(bill: Bill) -> Bill:
    """The bill that undoes `bill`. Nothing is calculated or rounded again."""
    lines = tuple(
        replace(
            line,
            amount=-line.amount,
            quantity=None if line.quantity is None else -line.quantity,
            fixed_vat=None if line.fixed_vat is None else -line.fixed_vat,
        )
        for line in bill.lines
    )
    rates = tuple(VatAmount(rate.percent, -rate.net, -rate.vat) for rate in bill.vat_by_rate)
    return Bill(lines, -bill.net, rates, -bill.vat, -bill.rounding, -bill.total)
