"""The result of a calculation: lines, each with the workings that lead to its amount."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum

from contracts.pricing.inputs import PartYears, Surcharge
from contracts.pricing.periods import Period
from contracts.pricing.units import PriceUnit
from contracts.pricing.weighting import Split

# Amounts come from exact fractions. A quantity that has no end is shown to this step.
SHOWN = Decimal("0.000001")


class LineKind(StrEnum):
    CAPACITY = "capacity"
    CAPACITY_FIXED = "capacity_fixed"
    CAPACITY_MINIMUM = "capacity_minimum"
    ENERGY = "energy"
    METERING = "metering"
    LEVY = "levy"
    SURCHARGE = "surcharge"
    FLEX_REBATE = "flex_rebate"
    CONNECTION_FEE = "connection_fee"
    CONNECTION_MINIMUM = "connection_minimum"
    CONNECTION_DISTANCE = "connection_distance"
    CONNECTION_CHARGED = "connection_charged"
    FLEX_FEE = "flex_fee"
    FEE = "fee"
    GOODWILL = "goodwill"
    ADVANCE = "advance"
    ADVANCE_DEDUCTED = "advance_deducted"


@dataclass(frozen=True, slots=True)
class TimeShare:
    """`count` days or months of the `of` in the billing year."""

    count: Decimal
    of: int
    unit: PartYears
    sealed_days: int = 0


@dataclass(frozen=True, slots=True)
class RebateWorkings:
    """The stage's percentages of the two amounts, for `share` of the part."""

    stage: int
    energy_percent: Decimal
    energy_amount: Decimal
    capacity_percent: Decimal
    capacity_amount: Decimal
    share: Decimal
    credit_left: Decimal


@dataclass(frozen=True, slots=True)
class TrueUp:
    """The year so far comes to `due`; earlier invoices and the lines above charged `charged`."""

    due: Decimal
    charged: Decimal
    # For the energy price: the year's consumption so far, which decides the band.
    kwh: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Workings:
    """What explains a line beyond quantity × price. Each line has only what applies to it."""

    prices_from: date | None = None
    agreed: bool = False
    band_lower: Decimal | None = None
    band_upper: Decimal | None = None
    time: TimeShare | None = None
    shared_by: Split | None = None
    # A top-up: the minimum, and what the lines before it came to.
    minimum: Decimal | None = None
    already: Decimal | None = None
    surcharge: Surcharge | None = None
    rebate: RebateWorkings | None = None
    true_up: TrueUp | None = None
    # The number of the advance invoice that the line deducts.
    advance: str = ""
    # Only where advances are deducted as paid: the rest that the settlement closes, with VAT.
    unpaid: Decimal | None = None


@dataclass(frozen=True, slots=True)
class Line:
    """A net amount. `quantity` is in the unit that the price is per: kW, kWh, MWh, meters."""

    kind: LineKind
    period: Period
    amount: Decimal
    vat_percent: Decimal | None
    quantity: Decimal | None = None
    price: Decimal | None = None
    unit: PriceUnit | None = None
    text: str = ""
    workings: Workings = Workings()
    # VAT that is settled already, as on a deducted advance, and is not calculated again.
    fixed_vat: Decimal | None = None
