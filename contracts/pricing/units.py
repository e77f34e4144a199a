"""The components of a tariff, and the units in which sheets print their prices."""

from enum import StrEnum


class Component(StrEnum):
    CAPACITY = "capacity"
    ENERGY = "energy"
    METERING = "metering"
    CONNECTION = "connection"


class PriceUnit(StrEnum):
    PER_KW_YEAR = "per_kw_year"
    PER_KW_MONTH = "per_kw_month"
    PER_METER_YEAR = "per_meter_year"
    PER_YEAR = "per_year"
    PER_MONTH = "per_month"
    CENTS_PER_KWH = "cents_per_kwh"
    PER_KWH = "per_kwh"
    PER_MWH = "per_mwh"
    PER_KW = "per_kw"
    PER_METRE = "per_metre"
    EACH = "each"

    @property
    def times_a_year(self) -> int:
        return 12 if self in (PriceUnit.PER_KW_MONTH, PriceUnit.PER_MONTH) else 1

    @property
    def kwh_per_unit(self) -> int:
        return 1000 if self is PriceUnit.PER_MWH else 1

    @property
    def per_currency_unit(self) -> int:
        """How many of the price's money units make a franc or a euro."""
        return 100 if self is PriceUnit.CENTS_PER_KWH else 1
