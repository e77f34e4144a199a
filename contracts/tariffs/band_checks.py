"""What staff are told about a component's bands."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from contracts.pricing.bands import Band, Flaw, flaws
from contracts.tariffs.line_texts import band_text


def band_problems(bands: Sequence[Band], unit: str) -> list[str]:
    """Why these bands cannot be saved. They may be given in any order."""
    messages = {
        Flaw.REVERSED: _("The band “%(first)s” ends before it starts."),
        Flaw.OVERLAP: _("The bands “%(first)s” and “%(second)s” overlap."),
        Flaw.GAP: _("There is a gap between the bands “%(first)s” and “%(second)s”."),
    }

    def name(band: Band) -> str:
        return band_text(band.lower, band.upper, unit) or _("any quantity")

    ascending = sorted(bands, key=lambda b: Decimal("inf") if b.upper is None else b.upper)
    return [
        messages[flaw] % {"first": name(first), "second": name(second)}
        for flaw, first, second in flaws(ascending)
    ]
