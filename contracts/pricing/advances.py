"""Advances: a round amount with the VAT inside it, and its deduction in the settlement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from contracts.pricing.inputs import Advance, DatedRate
from contracts.pricing.lines import Line, LineKind, Workings
from contracts.pricing.parts import vat_on
from contracts.pricing.periods import Period
from contracts.pricing.rounding import round_to
from contracts.pricing.totals import Bill, total_up


@dataclass(frozen=True, slots=True)
class Instalment:
    """An advance that is planned. `amount` includes VAT."""

    period: Period
    amount: Decimal


def advance_bill(instalment: Instalment, vat_rates: Sequence[DatedRate] | None) -> Bill:
    """A line for each VAT rate in the period, shared by days.

    The VAT is taken out of the amount, so net and VAT add up to it. A rounding line would be
    paid with the advance and never deducted.
    """
    whole, rest, lines = instalment.period, instalment.amount, []
    for days in whole.cut(rate.valid_from for rate in vat_rates or ()):
        share = round_to(Fraction(instalment.amount) * days.share_of(whole))
        gross = rest if days.end == whole.end else share
        rest -= gross
        percent = vat_on(vat_rates, days.start)
        net = round_to(Fraction(gross) * 100 / (100 + Fraction(percent or 0)))
        vat = None if percent is None else gross - net
        lines.append(Line(LineKind.ADVANCE, days, net, percent, fixed_vat=vat))
    return total_up(lines)


def as_paid(shares: Sequence[Advance], unpaid: Decimal) -> tuple[Advance, ...]:
    """Return what was paid of one advance's shares. The unpaid rest falls on each rate alike."""
    fraction = Fraction(unpaid) / Fraction(sum(share.net + share.vat for share in shares))
    rest, paid = unpaid, []
    for share in shares:
        is_last = share is shares[-1]
        gross = rest if is_last else round_to(Fraction(share.net + share.vat) * fraction)
        vat = round_to(Fraction(share.vat) * fraction)
        rest -= gross
        paid.append(replace(share, net=share.net - gross + vat, vat=share.vat - vat, unpaid=gross))
    return tuple(paid)


def deduction(advance: Advance) -> Line:
    """Net and VAT come off as the advance bore them, whatever the rate is now."""
    return Line(
        LineKind.ADVANCE_DEDUCTED,
        advance.period,
        -advance.net,
        advance.vat_percent,
        workings=Workings(advance=advance.number, unpaid=advance.unpaid),
        fixed_vat=None if advance.vat_percent is None else -advance.vat,
    )
