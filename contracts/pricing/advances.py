"""Advances: a round amount with the VAT inside it, and its deduction in the settlement."""

from collections.abc import Sequence
from dataclasses import dataclass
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


def deduction(advance: Advance) -> Line:
    """Net and VAT come off as the advance bore them, whatever the rate is now."""
    return Line(
        LineKind.ADVANCE_DEDUCTED,
        advance.period,
        -advance.net,
        advance.vat_percent,
        workings=Workings(advance=advance.number),
        fixed_vat=None if advance.vat_percent is None else -advance.vat,
    )
