from datetime import date
from decimal import Decimal

import pytest
from django.utils import translation
from djmoney.money import Money

from contracts.core.formats import format_day, format_money, format_number


@pytest.mark.parametrize(
    ("locale", "currency", "text"),
    [
        ("de-ch", "CHF", "CHF 1'234.50"),
        ("de-at", "EUR", "1.234,50 €"),
        ("de-ch", "EUR", "1.234,50 €"),
        ("en", "CHF", "CHF 1,234.50"),
    ],
)
def test_money(locale, currency, text):
    with translation.override(locale):
        assert format_money(Money("1234.5", currency)) == text.replace(" ", "\u00a0")


@pytest.mark.parametrize(
    ("value", "text"), [("-1234567.1250", "-1'234'567.125"), ("-0.00", "0"), ("1E+3", "1'000")]
)
def test_numbers_are_grouped_and_never_rounded(value, text):
    with translation.override("de-ch"):
        assert format_number(Decimal(value)) == text


@pytest.mark.parametrize("locale", ["de-ch", "de-at", "en"])
def test_a_day_reads_the_same_everywhere(locale):
    with translation.override(locale):
        assert format_day(date(2026, 3, 4)) == "04.03.2026"
