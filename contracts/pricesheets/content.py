"""What a tariff's price sheet says on a date, as plain values in the active language."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _

from contracts.core.formats import format_number
from contracts.documents.parties import sender_of
from contracts.indexation.explanations import calculator_for, describe_clause, explain_price_set
from contracts.networks.models import FuelMix, Network
from contracts.pricing.bands import Band
from contracts.pricing.connection_fees import FeeMethod, FeeSchedule
from contracts.pricing.parts import parts_of
from contracts.pricing.periods import DAY, Period, in_force
from contracts.pricing.rounding import CENT, percent_of, round_to
from contracts.pricing.units import Component, PriceUnit
from contracts.tariffs.band_checks import band_unit
from contracts.tariffs.line_texts import band_text, price_text
from contracts.tariffs.models import COMPONENTS, PriceSet, Tariff
from contracts.tariffs.price_tables import fixed_unit, price_history
from contracts.tariffs.terms import RECURRING, TariffTerms, fee_schedule, pricing_refusals

EARLIER_PRICE_SETS = 4
TABLE_COLUMNS = 3


@dataclass(frozen=True)
class Row:
    label: str
    band: str
    net: str
    gross: str


@dataclass(frozen=True)
class _Rows:
    """Austrian sheets show gross prices too, as consumers there must be told them."""

    tariff: Tariff
    gross_percent: Decimal | None

    def row(self, label: Any, price: Decimal, unit: PriceUnit, band: str = "") -> Row:
        currency, gross = self.tariff.utility.currency, ""
        if self.gross_percent is not None:
            step = (
                CENT if price % CENT == 0 and unit is not PriceUnit.PER_KWH else Decimal("0.0001")
            )
            with_vat = round_to(percent_of(price, 100 + self.gross_percent), step)
            gross = price_text(with_vat, unit, currency)
        return Row(str(label), band, price_text(price, unit, currency), gross)

    def bands(self, component: Component, bands: tuple[Band, ...]) -> Iterator[Row]:
        tariff, label = self.tariff, COMPONENTS[component]
        for band in bands:
            edges = band_text(band.lower, band.upper, band_unit(tariff, component))
            yield self.row(label, band.price, tariff.unit_of(component), edges)
            if band.fixed:
                yield self.row(_("plus a fixed amount"), band.fixed, fixed_unit(tariff, component))

    def recurring(self, price_set: PriceSet) -> Iterator[Row]:
        for component in RECURRING:
            yield from self.bands(component, price_set.bands(component))
            if component is Component.CAPACITY and price_set.capacity_minimum:
                label = _("Minimum capacity price")
                yield self.row(label, price_set.capacity_minimum, PriceUnit.PER_YEAR)

    def connection(self, schedule: FeeSchedule) -> Iterator[Row]:
        if self.tariff.unit_of(Component.CONNECTION) is PriceUnit.PER_KW:
            yield from self.bands(Component.CONNECTION, schedule.bands)
        if schedule.minimum:
            yield self.row(_("Minimum connection fee"), schedule.minimum, PriceUnit.EACH)
        if schedule.price_per_metre:
            label = _("Further metres of pipe")
            yield self.row(label, schedule.price_per_metre, PriceUnit.PER_METRE)

    def connection_table(self, schedule: FeeSchedule) -> list[list[Row]]:
        """The table's lines, read down each of several columns."""
        if schedule.method not in (FeeMethod.TABLE, FeeMethod.TABLE_INTERPOLATED):
            return []
        cells = [
            self.row(f"{format_number(b.upper)} kW" if b.upper else "…", b.price, PriceUnit.EACH)
            for b in schedule.bands
        ]
        length = -(-len(cells) // TABLE_COLUMNS)
        return [cells[line::length] for line in range(length)]

    def surcharges(self) -> Iterator[Row]:
        tariff = self.tariff
        if tariff.operating_hours_limit is not None and tariff.operating_hours_surcharge:
            label = _("More than %(hours)s operating hours (kWh divided by kW)")
            label %= {"hours": format_number(tariff.operating_hours_limit)}
            yield self.row(label, tariff.operating_hours_surcharge, PriceUnit.PER_KW_MONTH)
        if tariff.return_temperature_days is not None and tariff.return_temperature_surcharge:
            degrees = tariff.return_temperature_limit
            label = _("Daily mean return temperature over %(limit)s on more than %(days)s days")
            label %= {
                "limit": f"{format_number(degrees)} °C" if degrees else _("the agreed limit"),
                "days": tariff.return_temperature_days,
            }
            yield self.row(label, tariff.return_temperature_surcharge, tariff.unit_of("energy"))

    def fees(self) -> Iterator[Row]:
        if fee := self.tariff.capacity_change_fee:
            yield self.row(_("Change of capacity"), fee, PriceUnit.EACH)
        for other in self.tariff.other_fees.all():
            yield self.row(other.name, other.price, PriceUnit.EACH)


def _fuel_mixes(tariff: Tariff, year: int) -> list[FuelMix]:
    networks = Network.objects.filter(utility=tariff.utility)
    if tariff.contracts.exists():
        networks = networks.filter(pk__in=tariff.contracts.values("connection__network"))
    latest = (network.fuel_mixes.filter(year__lte=year).last() for network in networks)
    return [mix for mix in latest if mix]


def _last_change(terms: TariffTerms, on: date) -> date:
    """The day since when the prices, levies and VAT of `on` have applied."""
    dated = (in_force(terms.prices, on), in_force(terms.vat_rates or (), on))
    days = [entry.valid_from for entry in dated if entry]
    for levy in terms.levies:
        days += [levy.period.start, min(levy.period.end, on) + DAY]
    return max(day for day in days if day <= on)


def sheet_content(tariff: Tariff, on: date) -> dict[str, Any]:
    terms = TariffTerms.load(tariff)
    with pricing_refusals(tariff):
        [day] = parts_of(terms.inputs(Period(on, on), Decimal(1)))
    valid_from, utility = _last_change(terms, on), tariff.utility
    price_sets = tariff.price_sets.filter(valid_from__lte=on).prefetch_related("prices").reverse()
    current, *earlier = price_sets[: EARLIER_PRICE_SETS + 1]
    calculator, schedule = calculator_for(tariff), fee_schedule(tariff, on)
    rows = _Rows(tariff, day.vat_percent if utility.country == "AT" else None)
    levies = [rows.row(levy.name, levy.price, terms.rules.energy_unit) for levy in day.levies]
    history = price_history(tariff, earlier)
    for entry in history:
        components = explain_price_set(entry["price_set"], calculator).components
        entry["indices"] = {i.symbol: i.now for part in components for i in part.indices}
    return {
        "sender": sender_of(utility, states_vat=day.vat_percent is not None),
        "title": _("Price sheet: %(tariff)s") % {"tariff": tariff.name},
        "tariff": tariff,
        "valid_from": valid_from,
        "vat_percent": day.vat_percent,
        "shows_gross": rows.gross_percent is not None,
        "prices": [*rows.recurring(current), *levies],
        "has_capacity_bands": len(day.capacity.bands) > 1,
        "has_energy_bands": len(day.energy.bands) > 1,
        "capacity_limit": day.capacity.bands[-1].upper if day.capacity.bands else None,
        "schedule": schedule,
        "connection_rows": list(rows.connection(schedule)),
        "connection_table": rows.connection_table(schedule),
        "surcharges": list(rows.surcharges()),
        "fees": list(rows.fees()),
        "clause": describe_clause(tariff),
        "explanation": explain_price_set(current, calculator),
        "history": history,
        "history_has_metering": any(entry["components"][2] for entry in history),
        "history_has_indices": any(entry["indices"] for entry in history),
        "fuel_mixes": _fuel_mixes(tariff, on.year),
        "texts": list(tariff.text_sections.all()),
    }
