"""Units of energy. An unknown one is an error, never a factor of one or zero."""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from django.db import models
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.pricing.rounding import round_to, trimmed

WATT_HOUR = Decimal("0.001")


class Unit(models.TextChoices):
    KWH = "kWh", "kWh"
    MWH = "MWh", "MWh"
    WH = "Wh", "Wh"
    MJ = "MJ", "MJ"
    GJ = "GJ", "GJ"


_KWH_PER = {
    "Wh": Fraction(1, 1000),
    "kWh": Fraction(1),
    "MWh": Fraction(1000),
    "MJ": Fraction(10, 36),
    "GJ": Fraction(10_000, 36),
}
_SPELLED_OUT = {
    "Wh": "wattstunde watthour",
    "kWh": "kilowattstunde kilowatthour",
    "MWh": "megawattstunde megawatthour",
    "MJ": "megajoule",
    "GJ": "gigajoule",
}
_BY_NAME = {
    name + plural: unit
    for unit, names in _SPELLED_OUT.items()
    for name in names.split()
    for plural in ("", "n", "s")
} | {unit.casefold(): unit for unit in _KWH_PER}


@lru_cache(maxsize=256)
def unit_named(text: str) -> str | None:
    return _BY_NAME.get(re.sub(r"[\s.()\[\]-]", "", text.casefold()))


def units_in(text: str) -> set[str]:
    """The units that a header or title mentions."""
    words = re.findall(r"[^\W\d_]+", text.casefold())
    glued = re.findall(r"(?<=[a-z]{4})(kWh|KWh|Kwh|MWh|Mwh|MJ|GJ)\b", text)
    return {unit for word in (*words, *glued) if (unit := unit_named(word))}


def to_kwh(value: Decimal, unit: str) -> Decimal:
    """To the watt-hour, since a joule is no decimal fraction of a kWh."""
    if unit == "kWh" and value == value.to_integral_value():
        return trimmed(value)
    return trimmed(round_to(Fraction(value) * _KWH_PER[unit], WATT_HOUR))


def from_kwh(kwh: Decimal, unit: str) -> Decimal:
    step = Decimal("0.000001") if unit == Unit.MWH else WATT_HOUR
    return trimmed(round_to(Fraction(kwh) / _KWH_PER[unit], step))


def register_in_kwh(value: Decimal, unit: str) -> Decimal:
    """Refuses what no meter shows."""
    if unit not in _KWH_PER:
        message = _("“%(unit)s” is not a unit of energy. Use Wh, kWh, MWh, MJ or GJ.")
        raise Refusal(message % {"unit": unit[:20]})
    if value < 0:
        raise Refusal(_("A reading cannot be negative."))
    if (kwh := to_kwh(value, unit)) >= 10**11:
        raise Refusal(_("The reading is too large for a meter."))
    return kwh
