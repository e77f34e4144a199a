"""Formulas as mathematics. The page or PDF needs the stylesheet `indexation/formula.css`."""

from decimal import Decimal

from django import template
from django.utils.safestring import SafeString, mark_safe
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from contracts.core.formats import format_number
from contracts.indexation import texts
from contracts.indexation.lines import values_of
from contracts.indexation.models import Adjustment
from contracts.indexation.workings import ComponentWorkings, Level, Part, PriceChange, PriceLine
from contracts.pricing.formulas.parsing import parse
from contracts.pricing.formulas.series import Figure
from contracts.pricing.formulas.syntax import PRICE, Moment, Name
from contracts.pricing.formulas.typesetting import Typesetter, symbol_html
from contracts.pricing.rounding import round_to
from contracts.pricing.units import Component
from contracts.tariffs.line_texts import band_text, quantity_unit, unit_label
from contracts.tariffs.models import COMPONENTS, Tariff

register = template.Library()
register.filter("period_text", texts.period_text)
register.filter("gaps_text", texts.gaps_text)


def _as_written(value: Decimal) -> str:
    return format_number(value, max(0, -int(value.as_tuple().exponent)))


def _typeset(text: str, values: dict[Name, Decimal]) -> str:
    words = {
        "if": pgettext("formula", "if"),
        "otherwise": pgettext("formula", "otherwise"),
        "round": pgettext("formula", "round"),
    }
    return Typesetter(_as_written, values, words).html(parse(text))


def _mathematics(html: str) -> SafeString:
    """The typesetter has escaped every text in it."""
    return mark_safe(f'<span class="formula">{html}</span>')


@register.filter
def formula(text: str) -> SafeString:
    """`{{ "P0 * L / L0"|formula }}`"""
    return _mathematics(f"{symbol_html(Name(PRICE))} = {_typeset(text, {})}")


@register.filter
def symbol(name: str, suffix: str = "") -> SafeString:
    """`{{ "L"|symbol:"0" }}`"""
    return _mathematics(symbol_html(Name(name, Moment(suffix))))


@register.filter
def worked(line: PriceLine, component: ComponentWorkings) -> SafeString:
    """The formula with this line's numbers in it, and the result before and after rounding."""
    exact = values_of(component.indices, line.base, line.chained)
    values = {name: Level(value).value for name, value in exact.items()}
    html = f"{_typeset(component.formula, values)} = {format_number(line.unrounded, 2)}"
    if line.unrounded != line.calculated:
        html += f" ≈ {format_number(line.calculated, 2)}"
    return _mathematics(html)


@register.filter
def component_title(component: str) -> str:
    return str(COMPONENTS[component])


@register.filter
def price_unit(component: ComponentWorkings) -> str:
    return unit_label(component.unit, component.currency)


@register.filter
def line_title(line: PriceLine, component: ComponentWorkings) -> str:
    """Such as `7–15 kW`."""
    band = band_text(line.lower, line.upper, quantity_unit(component.unit) or "kW")
    if line.part is Part.MINIMUM:
        return _("Minimum in %(currency)s") % {"currency": component.currency}
    if line.part is Part.FIXED:
        fixed = _("Fixed amount in %(currency)s") % {"currency": component.currency}
        return f"{band}: {fixed}" if band else fixed
    return band or component_title(component.component)


@register.filter
def change_title(change: PriceChange, tariff: Tariff) -> str:
    """Such as `Capacity price (CHF/kW/year), 7–15 kW`."""
    unit, currency = tariff.unit_of(change.component or Component.ENERGY), tariff.utility.currency
    name = COMPONENTS[change.component] if change.component else change.levy
    titles = {
        Part.PRICE: f"{name} ({unit_label(unit, currency)})",
        Part.FIXED: f"{name}, " + _("Fixed amount in %(currency)s") % {"currency": currency},
        Part.MINIMUM: f"{name}, " + _("Minimum in %(currency)s") % {"currency": currency},
    }
    band = band_text(change.lower, change.upper, quantity_unit(unit) or "kW")
    return ", ".join(filter(None, (titles[change.part], band)))


@register.filter
def changed_price(price: Decimal | None, adjustment: Adjustment) -> str:
    if price is not None:
        return format_number(price, 2)
    return _("as in the tariff") if adjustment.contract_id else "–"


@register.filter
def signed(value: Decimal | None, places: int = 2) -> str:
    if value is None:
        return ""
    sign = "+" if value > 0 else "−" if value < 0 else ""
    return sign + format_number(abs(value), places)


@register.filter
def factor(figure: Figure) -> str:
    return format_number(round_to(figure.factor, Decimal("0.000001")))
