"""Amounts in the database: CHF or EUR, to the cent, and exact on SQLite too."""

from decimal import Decimal
from typing import Any

from django.db.models import BigIntegerField, Expression, F, Q, Sum
from django.db.models.functions import Cast, Round
from djmoney.models.fields import MoneyField


def money_field(verbose_name: Any, **options: Any) -> Any:
    # SQLite stores a decimal as a float, which holds 15 digits exactly.
    return MoneyField(
        verbose_name, max_digits=14, decimal_places=2, default_currency="CHF", **options
    )


class _Scaled(BigIntegerField):
    """A whole number of cents (or other fractions) in SQL that arrives as a Decimal."""

    def __init__(self, places: int) -> None:
        super().__init__()
        self.places = places

    def from_db_value(self, value: int | None, *_: Any) -> Decimal:
        return Decimal(int(value or 0)).scaleb(-self.places)


def in_cents(amount: str | Expression, places: int = 2) -> Cast:
    """A decimal column as a whole number, for arithmetic and comparisons in SQL."""
    column = F(amount) if isinstance(amount, str) else amount
    return Cast(Round(column * 10**places), BigIntegerField())


def exact_sum(amount: str | Expression, *, places: int = 2, filter: Q | None = None) -> Sum:
    """Use instead of `Sum`, which adds floats on SQLite. Gives a Decimal, zero for no rows."""
    return Sum(in_cents(amount, places), filter=filter, output_field=_Scaled(places))
