"""`{{ total|money }}`, `{{ net|money:"CHF" }}`, `{{ kwh|number }}` and `{{ due_on|day }}`."""

from datetime import date
from decimal import Decimal

from django import template
from djmoney.money import Money

from contracts.core.formats import format_day, format_money, format_number

register = template.Library()


@register.filter
def money(amount: Money | Decimal | None, currency: str | None = None) -> str:
    return "" if amount is None or amount == "" else format_money(amount, currency)


@register.filter
def number(value: Decimal | int | str | None, places: int = 0) -> str:
    return "" if value is None or value == "" else format_number(Decimal(value), places)


@register.filter
def day(value: date | None) -> str:
    return format_day(value) if value else ""
