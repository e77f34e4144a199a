"""Everything that a settlement is calculated from. An invoice stores these as JSON."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from contracts.pricing.bands import Band, Banding
from contracts.pricing.periods import Period
from contracts.pricing.rounding import CENT, ZERO
from contracts.pricing.units import Component, PriceUnit
from contracts.pricing.weighting import BY_DAYS, Weighting


class PartYears(StrEnum):
    DAYS = "days"
    MONTHS = "months"


@dataclass(frozen=True, slots=True)
class Rules:
    """A tariff's settings."""

    first_month: int = 1
    part_years: PartYears = PartYears.DAYS
    weighting: Weighting = BY_DAYS
    capacity_unit: PriceUnit = PriceUnit.PER_KW_YEAR
    capacity_banding: Banding = Banding.WHOLE
    energy_unit: PriceUnit = PriceUnit.CENTS_PER_KWH
    energy_banding: Banding = Banding.WHOLE
    total_step: Decimal = CENT
    # What the tariff charges. A price list that lacks one of these is an error, not zero.
    components: tuple[Component, ...] = (Component.CAPACITY, Component.ENERGY)


@dataclass(frozen=True, slots=True)
class PriceList:
    """The recurring prices from a date on."""

    valid_from: date
    capacity: tuple[Band, ...] = ()
    energy: tuple[Band, ...] = ()
    metering: tuple[Band, ...] = ()
    capacity_minimum: Decimal | None = None

    def bands(self, component: Component) -> tuple[Band, ...]:
        return getattr(self, component)


@dataclass(frozen=True, slots=True)
class AgreedPrice:
    """Replaces the tariff's bands for one contract. No price returns to the tariff."""

    valid_from: date
    component: Component
    price: Decimal | None
    fixed: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class DatedValue:
    valid_from: date
    value: Decimal


@dataclass(frozen=True, slots=True)
class DatedRate:
    """A VAT rate in percent. Its value is None while the utility is not registered."""

    valid_from: date
    value: Decimal | None


@dataclass(frozen=True, slots=True)
class Levy:
    """A price per kWh, in the unit of the energy price."""

    name: str
    period: Period
    price: Decimal


class SurchargeKind(StrEnum):
    OPERATING_HOURS = "operating_hours"
    RETURN_TEMPERATURE = "return_temperature"


@dataclass(frozen=True, slots=True)
class Surcharge:
    """Due in `period` because `measured` (hours or days) was over `limit` in `year`.

    The price is per kW and month for hours, and in the energy price's unit for temperature.
    """

    kind: SurchargeKind
    period: Period
    price: Decimal
    year: int
    measured: Decimal
    limit: int


class ReadingBasis(StrEnum):
    READ = "read"
    CARRIED = "carried"
    ESTIMATED = "estimated"


@dataclass(frozen=True, slots=True)
class Usage:
    """What one meter counted from the end of the day before `period` to the end of its last."""

    period: Period
    kwh: Decimal
    meter: str = ""
    opening: Decimal | None = None
    closing: Decimal | None = None
    opening_basis: ReadingBasis = ReadingBasis.READ
    closing_basis: ReadingBasis = ReadingBasis.READ


@dataclass(frozen=True, slots=True)
class FlexCredit:
    """A Flex stage, with the credit that it has left at the start of the period."""

    stage: int
    energy_percent: Decimal
    capacity_percent: Decimal
    left: Decimal


@dataclass(frozen=True, slots=True)
class Advance:
    """What a settlement deducts of the advance invoice `number` at one VAT rate."""

    number: str
    period: Period
    net: Decimal
    vat_percent: Decimal | None
    vat: Decimal
    # Only where advances are deducted as paid: what was invoiced beyond that, with VAT.
    unpaid: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Charge:
    """One thing that a year is charged for, at one VAT rate. `kind` is a kind of line."""

    kind: str
    vat_percent: Decimal | None
    text: str = ""
    stage: int | None = None


@dataclass(frozen=True, slots=True)
class YearToDate:
    """The billing year up to the end of a period, and what its earlier settlements charged."""

    inputs: "Inputs"
    billed: tuple[tuple[Charge, Decimal], ...]


@dataclass(frozen=True, slots=True)
class Inputs:
    """One contract's period within one billing year. Dated values are in ascending order."""

    period: Period
    rules: Rules
    prices: tuple[PriceList, ...]
    # None for a utility that is not registered for VAT.
    vat_rates: tuple[DatedRate, ...] | None
    capacity_kw: tuple[DatedValue, ...]
    meter_counts: tuple[DatedValue, ...] = ()
    usage: tuple[Usage, ...] = ()
    agreed_prices: tuple[AgreedPrice, ...] = ()
    levies: tuple[Levy, ...] = ()
    surcharges: tuple[Surcharge, ...] = ()
    sealed: tuple[Period, ...] = ()
    flex: tuple[FlexCredit, ...] = ()
    # The connection was supplied earlier in the period's first month, so that month has started.
    first_month_charged: bool = False
    # Where that supply counted time the other way, by days or by months: the last day it charged.
    charged_through: date | None = None
    advances: tuple[Advance, ...] = ()
    # Given from the second settlement of a billing year on.
    year_to_date: YearToDate | None = None

    @property
    def kwh(self) -> Decimal:
        return sum((usage.kwh for usage in self.usage), Decimal(0))
