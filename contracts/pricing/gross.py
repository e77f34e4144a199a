"""Taking the VAT out of an amount that includes it."""

from decimal import Decimal
from fractions import Fraction

from contracts.pricing.rounding import round_to, trimmed
from contracts.pricing.totals import VatAmount


def vat_within(gross: Decimal, percent: Decimal) -> VatAmount:
    """Return the net amount and the VAT that add up to `gross`."""
    net = round_to(Fraction(gross) * 100 / (100 + Fraction(percent)))
    return VatAmount(trimmed(percent), net, gross - net)
