"""What staff are told about a component's bands."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext as _

from contracts.core.formats import format_number
from contracts.pricing.bands import Band, Banding, Flaw, edges_where_more_costs_less, flaws
from contracts.pricing.connection_fees import FeeMethod
from contracts.pricing.units import Component, PriceUnit
from contracts.tariffs.line_texts import band_text, quantity_unit
from contracts.tariffs.models import COMPONENTS, PriceSet, Tariff


def band_unit(tariff: Tariff, component: str) -> str:
    """What a component's band edges are in."""
    return quantity_unit(tariff.unit_of(component)) or "kW"


def band_problems(tariff: Tariff, component: str, bands: Sequence[Band]) -> list[str]:
    """Why these bands cannot be saved. They may be given in any order."""
    has_edges = any(band.lower is not None or band.upper is not None for band in bands)
    if component == Component.METERING and (len(bands) > 1 or has_edges):
        return [_("The metering price has no bands.")]
    takes_fixed = component == Component.CAPACITY or tariff.unit_of(component) is PriceUnit.PER_KW
    if not takes_fixed and any(band.fixed for band in bands):
        return [_("This price has no fixed amount. Only a price per kW can have one.")]
    unit = band_unit(tariff, component)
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


def band_warnings(price_set: PriceSet) -> list[str]:
    """The band edges at which a customer pays less for more."""
    tariff = price_set.tariff
    bandings = {
        Component.CAPACITY: tariff.capacity_banding,
        Component.ENERGY: tariff.energy_banding,
    }
    if tariff.connection_method == FeeMethod.PER_KW:
        bandings[Component.CONNECTION] = Banding.WHOLE
    message = _("%(component)s: %(more)s %(unit)s costs less than %(less)s %(unit)s.")
    return [
        message
        % {
            "component": COMPONENTS[component],
            "more": format_number(edge + 1),
            "less": format_number(edge),
            "unit": band_unit(tariff, component),
        }
        for component, banding in bandings.items()
        for edge in edges_where_more_costs_less(price_set.bands(component), Banding(banding))
    ]
