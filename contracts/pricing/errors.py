"""Why a calculation cannot be made. Each carries the facts for a translated message."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal


class PricingError(Exception):
    pass


@dataclass
class MissingPrice(PricingError):
    day: date
    component: str | None = None


@dataclass
class MissingVatRate(PricingError):
    day: date


@dataclass
class OutsideBands(PricingError):
    component: str
    quantity: Decimal
