"""The prices that a contract pays on a day, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from django.utils.translation import gettext as _

from contracts.core.formats import format_money
from contracts.pricing.bands import Band, Banding, slices
from contracts.pricing.parts import Rate, parts_of
from contracts.pricing.periods import Period
from contracts.pricing.units import Component, PriceUnit
from contracts.supply.models import Contract
from contracts.supply.terms import contract_inputs
from contracts.tariffs.line_texts import band_text, price_text, quantity_unit
from contracts.tariffs.models import COMPONENTS
from contracts.tariffs.terms import TariffTerms, pricing_refusals


@dataclass(frozen=True)
class PriceRow:
    title: str
    price: str
    note: str = ""


def _energy_rule(contract: Contract) -> str:
    if contract.tariff.energy_banding == Banding.GRADUATED:
        return _("%(band)s a year, graduated: for this slice only")
    return _("%(band)s a year: for the whole quantity")


def _rows(
    contract: Contract, component: Component, rate: Rate, bands: list[Band]
) -> Iterator[PriceRow]:
    unit, currency = contract.tariff.unit_of(component), contract.utility.currency
    fixed_unit = PriceUnit.PER_MONTH if unit is PriceUnit.PER_KW_MONTH else PriceUnit.PER_YEAR
    rule = _energy_rule(contract) if component is Component.ENERGY else "%(band)s"
    for band in bands:
        price = price_text(band.price, unit, currency)
        if band.fixed:
            price += f" + {price_text(band.fixed, fixed_unit, currency)}"
        note = band_text(band.lower, band.upper, quantity_unit(unit))
        yield PriceRow(
            str(COMPONENTS[component]),
            price,
            _("Individually agreed price") if rate.agreed else note and rule % {"band": note},
        )


def prices_on(contract: Contract, day: date) -> list[PriceRow]:
    """Without VAT: the capacity bands that apply, and all energy bands. Raises `NoPrice`."""
    tariff, currency = contract.tariff, contract.utility.currency
    with pricing_refusals(tariff):
        [part] = parts_of(contract_inputs(contract, TariffTerms.load(tariff), Period(day, day)))
    kw, capacity = Fraction(contract.capacity_on(day)), list(part.capacity.bands)
    if capacity and (reached := slices(capacity, kw, Banding(tariff.capacity_banding))):
        capacity = [band for band, _share in reached]
    rows = list(_rows(contract, Component.CAPACITY, part.capacity, capacity))
    if part.capacity_minimum:
        minimum = format_money(part.capacity_minimum, currency)
        rows.append(PriceRow(_("Minimum capacity price a year"), minimum))
    rows += _rows(contract, Component.ENERGY, part.energy, list(part.energy.bands))
    rows += _rows(contract, Component.METERING, part.metering, list(part.metering.bands))
    energy_unit = PriceUnit(tariff.energy_unit)
    return rows + [
        PriceRow(levy.name, price_text(levy.price, energy_unit, currency)) for levy in part.levies
    ]
