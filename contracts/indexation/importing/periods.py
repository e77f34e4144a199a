"""Months, quarters and years as people and statistics offices write them."""

import re
from datetime import date

from django.utils.translation import gettext as _

from contracts.pricing.formulas.windows import IndexPeriod
from contracts.tables.sheets import Cell
from contracts.tables.values import BadValue, month_number, parse_date, text_of

_YEAR, _SHORT_YEAR = r"(?P<year>(?:19|20|21)\d\d)", r"(?P<year>(?:19|20|21)\d\d|\d\d)"
_NAME, _GAP = r"(?P<name>[^\W\d]{3,})", r"[ ./-]*"
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?:(?:jahr|year|jahresmittel|jahresdurchschnitt) )?{_YEAR}(?:[.,]0+)?",
        rf"[Ø⌀∅] ?{_SHORT_YEAR}",
        # Not 2021.1, which may be what a spreadsheet left of 2021.10.
        rf"{_YEAR}(?:[-/ ]|-?M|\.?(?=\d\d))(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)[-/. ] ?{_YEAR}",
        rf"{_YEAR}{_GAP}Q ?(?P<quarter>\d)",
        rf"Q ?(?P<quarter>\d){_GAP}{_SHORT_YEAR}",
        rf"(?P<quarter>\d)\.? ?(?:Q|Quartal|Quarter){_GAP}{_SHORT_YEAR}",
        rf"{_NAME}{_GAP}{_SHORT_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}\.?",
    )
]
_WHOLE_DATE = re.compile(r"\d{5}|\d{8}|\w+\W+\w+\W+\d.*")


def _code(parts: dict[str, str]) -> str:
    year = int(parts["year"])
    year += 0 if year > 99 else 2000 if year < 70 else 1900
    if "quarter" in parts:
        return f"{year}-Q{parts['quarter']}"
    if "name" in parts:
        return f"{year}-{month_number(parts['name']) or 0:02}"
    return f"{year}-{int(parts['month']):02}" if "month" in parts else str(year)


def _month_of(day: date) -> str:
    return f"{day.year}-{day.month:02}"


def parse_period(cell: Cell, date_order: str = "") -> IndexPeriod:
    """A whole date stands for its month. Raises `BadValue`."""
    code = text = " ".join(text_of(cell).lstrip("'").split())
    if isinstance(cell, date):
        code = _month_of(cell)
    elif match := next(filter(None, (form.fullmatch(text) for form in _FORMS)), None):
        code = _code(match.groupdict())
    elif early := re.match(r"(?:01\.(\d\d)\.(19\d\d)|(19\d\d)-(\d\d)-01)\b", text):
        code = f"{early[2] or early[3]}-{early[1] or early[4]}"  # too early for `parse_date`
    elif _WHOLE_DATE.fullmatch(text):
        code = _month_of(parse_date(text, date_order))
    try:
        return IndexPeriod.from_code(code)
    except ValueError:
        message = _("“%(value)s” is not a period like 2026-06, 2026-Q2 or 2026.")
        raise BadValue(message % {"value": text[:40]}) from None
