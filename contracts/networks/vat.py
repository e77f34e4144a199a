"""The statutory VAT rates that a new utility starts with."""

from datetime import date
from decimal import Decimal

from contracts.networks.models import Utility, VatRate

STATUTORY_RATES = {
    "CH": {
        date(2001, 1, 1): Decimal("7.6"),
        date(2011, 1, 1): Decimal("8.0"),
        date(2018, 1, 1): Decimal("7.7"),
        date(2024, 1, 1): Decimal("8.1"),
    },
    "AT": {date(1984, 1, 1): Decimal("20")},
}


def add_statutory_vat_rates(utility: Utility) -> None:
    for valid_from, percent in STATUTORY_RATES[utility.country].items():
        VatRate.objects.get_or_create(
            utility=utility, valid_from=valid_from, defaults={"percent": percent}
        )
