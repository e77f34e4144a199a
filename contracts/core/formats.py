"""Numbers, amounts and dates as people read them, in the active locale."""

from datetime import date
from decimal import Decimal

from django.utils import numberformat
from django.utils.formats import date_format, get_format
from django.utils.translation import get_language
from djmoney.money import Money

from contracts.pricing.rounding import trimmed

NO_BREAK_SPACE = "\u00a0"
_LOCALE_OF_CURRENCY = {"CHF": "de-ch", "EUR": "de-at"}


def locale_for(language: str, country: str) -> str:
    """German comes with the country's number format; English is the same everywhere."""
    return f"de-{country.lower()}" if language.startswith("de") else "en"


def format_number(value: Decimal | int, places: int = 0, *, locale: str | None = None) -> str:
    """Grouped, with at least `places` decimals. Never rounds."""
    return numberformat.format(
        trimmed(Decimal(value), places) + 0,  # adding zero turns -0 into 0
        get_format("DECIMAL_SEPARATOR", locale),
        grouping=3,
        thousand_sep=get_format("THOUSAND_SEPARATOR", locale),
        force_grouping=True,
    )


def format_money(amount: Money | Decimal, currency: str | None = None) -> str:
    """`CHF 1'234.50` or `1.234,50 €` in German, `EUR 1,234.50` in English."""
    value = amount if isinstance(amount, Decimal) else amount.amount
    code = currency if isinstance(amount, Decimal) else amount.currency.code
    if code is None:
        raise TypeError("A plain number needs a currency.")
    if get_language() == "en":
        return f"{code}{NO_BREAK_SPACE}{format_number(value, 2)}"
    number = format_number(value, 2, locale=_LOCALE_OF_CURRENCY[code])
    return f"{number}{NO_BREAK_SPACE}€" if code == "EUR" else f"{code}{NO_BREAK_SPACE}{number}"


def format_day(day: date) -> str:
    return date_format(day, "SHORT_DATE_FORMAT")


def format_period(start: date, end: date) -> str:
    return f"{format_day(start)} – {format_day(end)}"
