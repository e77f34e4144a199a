"""A calculated line in words, in the active language."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext, pgettext

from contracts.core.formats import format_money, format_number, format_period
from contracts.pricing.inputs import PartYears, Surcharge, SurchargeKind
from contracts.pricing.lines import Line, LineKind, RebateWorkings, TimeShare, TrueUp
from contracts.pricing.rounding import round_to
from contracts.pricing.units import PriceUnit
from contracts.pricing.weighting import Split

_SHARED_BY = {
    Split.DAYS: gettext_lazy("Consumption shared by days"),
    Split.DEGREE_DAYS: gettext_lazy("Consumption shared by degree days"),
}
TITLES = {
    LineKind.CAPACITY: gettext_lazy("Capacity price"),
    LineKind.CAPACITY_FIXED: gettext_lazy("Capacity price, fixed amount"),
    LineKind.CAPACITY_MINIMUM: gettext_lazy("Top-up to the minimum capacity price"),
    LineKind.ENERGY: gettext_lazy("Energy price"),
    LineKind.METERING: gettext_lazy("Metering price"),
    LineKind.LEVY: gettext_lazy("Levy"),
    LineKind.SURCHARGE: gettext_lazy("Surcharge"),
    LineKind.FLEX_REBATE: gettext_lazy("Flex rebate"),
    LineKind.CONNECTION_FEE: gettext_lazy("Connection fee"),
    LineKind.CONNECTION_MINIMUM: gettext_lazy("Top-up to the minimum connection fee"),
    LineKind.CONNECTION_DISTANCE: gettext_lazy("Further metres of pipe"),
    LineKind.CONNECTION_CHARGED: gettext_lazy("Less the connection fee already charged"),
    LineKind.FLEX_FEE: gettext_lazy("Flex fee"),
    LineKind.FEE: gettext_lazy("Fee"),
    LineKind.GOODWILL: gettext_lazy("Goodwill credit"),
    LineKind.ADVANCE: gettext_lazy("Advance"),
    LineKind.ADVANCE_DEDUCTED: gettext_lazy("Less advance"),
}
_QUANTITY_UNITS = {
    PriceUnit.PER_KW_YEAR: "kW",
    PriceUnit.PER_KW_MONTH: "kW",
    PriceUnit.PER_KW: "kW",
    PriceUnit.CENTS_PER_KWH: "kWh",
    PriceUnit.PER_KWH: "kWh",
    PriceUnit.PER_MWH: "MWh",
    PriceUnit.PER_METRE: "m",
}


@dataclass(frozen=True)
class LineText:
    """`quantity` × `price` × `time` gives the amount. Each is empty where it does not apply."""

    title: str
    period: str
    quantity: str
    price: str
    time: str
    notes: tuple[str, ...]


def quantity_unit(unit: PriceUnit | None) -> str:
    return _QUANTITY_UNITS.get(unit, "") if unit else ""


def unit_label(unit: PriceUnit, currency: str) -> str:
    """As a sheet prints it: `Rp./kWh`, `CHF/kW/Monat`, `€/MWh`."""
    major, minor = ("CHF", "Rp.") if currency == "CHF" else ("€", "ct")
    year, month = pgettext("per", "year"), pgettext("per", "month")
    time = {
        PriceUnit.PER_KW_YEAR: year,
        PriceUnit.PER_METER_YEAR: year,
        PriceUnit.PER_YEAR: year,
        PriceUnit.PER_KW_MONTH: month,
        PriceUnit.PER_MONTH: month,
    }.get(unit)
    money = minor if unit is PriceUnit.CENTS_PER_KWH else major
    return "/".join(filter(None, (money, quantity_unit(unit), time)))


def price_text(price: Decimal, unit: PriceUnit, currency: str) -> str:
    if unit is PriceUnit.EACH:
        return format_money(price, currency)
    return f"{format_number(price, 2)} {unit_label(unit, currency)}"


def band_text(lower: Decimal | None, upper: Decimal | None, unit: str) -> str:
    if upper is None:
        return _("from %(lower)s") % {"lower": f"{format_number(lower)} {unit}"} if lower else ""
    if not lower:
        return _("up to %(upper)s") % {"upper": f"{format_number(upper)} {unit}"}
    return f"{format_number(lower)}–{format_number(upper)} {unit}"


def _shown(value: Decimal) -> str:
    return format_number(round_to(value, Decimal("0.001")))


def _time_text(time: TimeShare, unit: PriceUnit | None) -> str:
    monthly = unit is not None and unit.times_a_year == 12
    count = _shown(time.count)
    if monthly and (time.count == time.of or time.unit is PartYears.MONTHS):
        months = Decimal(12) if time.count == time.of else time.count
        message = ngettext("%(count)s month", "%(count)s months", 1 if months == 1 else 2)
        return message % {"count": _shown(months)}
    if time.count == time.of:
        return _("1 year")
    if time.unit is PartYears.MONTHS:
        return _("%(count)s/12 months") % {"count": count}
    days = _("%(count)s/%(of)s days") % {"count": count, "of": time.of}
    return f"12 × {days}" if monthly else days


def _evidence(surcharge: Surcharge) -> str:
    if surcharge.kind is SurchargeKind.OPERATING_HOURS:
        message = _("%(measured)s operating hours in %(year)s; %(limit)s are allowed")
    else:
        message = _(
            "Return temperature over the limit on %(measured)s days in %(year)s; "
            "%(limit)s are allowed"
        )
    measured, limit = format_number(surcharge.measured), format_number(surcharge.limit)
    return message % {"measured": measured, "year": surcharge.year, "limit": limit}


def _rebate_notes(rebate: RebateWorkings, currency: str) -> Iterator[str]:
    yield _(
        "Stage %(stage)s: %(energy_percent)s %% of the energy price of %(energy)s and "
        "%(capacity_percent)s %% of the capacity price of %(capacity)s"
    ) % {
        "stage": rebate.stage,
        "energy_percent": format_number(rebate.energy_percent),
        "energy": format_money(rebate.energy_amount, currency),
        "capacity_percent": format_number(rebate.capacity_percent),
        "capacity": format_money(rebate.capacity_amount, currency),
    }
    if rebate.share != 1:
        yield _("for %(share)s %% of the period") % {"share": _shown(rebate.share * 100)}


def _true_up_notes(true_up: TrueUp, currency: str) -> Iterator[str]:
    if true_up.kwh is not None:
        yield _("%(kwh)s kWh in the billing year so far") % {"kwh": _shown(true_up.kwh)}
    yield _("The billing year so far comes to %(due)s, less %(charged)s already billed") % {
        "due": format_money(true_up.due, currency),
        "charged": format_money(true_up.charged, currency),
    }


def _title(line: Line) -> str:
    title, workings = line.text or str(TITLES[line.kind]), line.workings
    if workings.true_up:
        return _("True-up: %(title)s") % {"title": title}
    return f"{title} {workings.advance}".strip()


def _notes(line: Line, currency: str) -> Iterator[str]:
    workings = line.workings
    unit = quantity_unit(line.unit) or "kW"
    if band := band_text(workings.band_lower, workings.band_upper, unit):
        yield _("Band %(band)s") % {"band": band}
    if workings.agreed:
        yield _("Individually agreed price")
    if workings.time and (sealed := workings.time.sealed_days):
        message = ngettext("sealed for %(days)s day", "sealed for %(days)s days", sealed)
        yield message % {"days": sealed}
    if workings.shared_by:
        yield str(_SHARED_BY[workings.shared_by])
    if workings.minimum is not None and workings.already is not None:
        yield _("Minimum %(minimum)s, less %(already)s") % {
            "minimum": format_money(workings.minimum, currency),
            "already": format_money(workings.already, currency),
        }
    if workings.unpaid:
        message = _("%(unpaid)s of it were not paid. The settlement takes their place")
        yield message % {"unpaid": format_money(workings.unpaid, currency)}
    if workings.surcharge:
        yield _evidence(workings.surcharge)
    if workings.true_up:
        yield from _true_up_notes(workings.true_up, currency)
    elif workings.rebate:
        yield from _rebate_notes(workings.rebate, currency)


def describe(line: Line, currency: str) -> LineText:
    unit = "kW" if line.kind is LineKind.CONNECTION_FEE else quantity_unit(line.unit)
    return LineText(
        title=_title(line),
        period=format_period(line.period.start, line.period.end) if line.period.days > 1 else "",
        quantity="" if line.quantity is None else f"{_shown(line.quantity)} {unit}".strip(),
        price=price_text(line.price, line.unit, currency)
        if line.price is not None and line.unit
        else "",
        time=_time_text(line.workings.time, line.unit) if line.workings.time else "",
        notes=tuple(_notes(line, currency)),
    )
