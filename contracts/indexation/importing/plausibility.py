"""Noticing values that belong to another index base than their series."""

import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

from django.utils.translation import gettext as _

from contracts.core.formats import format_number
from contracts.indexation.importing.periods import parse_period
from contracts.indexation.texts import period_text
from contracts.pricing.formulas.windows import IndexPeriod
from contracts.tables.columns import HEADER_WITHIN_ROWS
from contracts.tables.sheets import Sheet
from contracts.tables.values import BadValue, text_of

_EQUALS_100 = re.compile(r"\s*=\s*100(?![.,]?0*[1-9])")
_WORDS = re.compile(r"[^\s(),:;]+")
# A step is a jump if it is above this share, and twice the largest of the recent steps.
SMALLEST_JUMP = Decimal("0.03")
RECENT_STEPS = 24


def _base_period(text: str) -> IndexPeriod | None:
    """Return the period of a base, such as “Basis Dezember 2020 = 100” or “2020-12”."""
    words = _WORDS.findall(_EQUALS_100.split(text)[0][-60:])
    for count in (3, 2, 1):
        try:
            return parse_period(" ".join(words[-count:]))
        except BadValue:
            continue
    return None


def base_in_headings(sheets: Sequence[Sheet]) -> str:
    """Return the base that the titles and headers state, if they state exactly one."""
    rows = (row for sheet in sheets for row in sheet.rows[:HEADER_WITHIN_ROWS])
    texts = (text_of(cell) for row in rows for cell in row if isinstance(cell, str))
    periods = {_base_period(text) for text in texts if len(_EQUALS_100.findall(text)) == 1}
    codes = [period.code for period in periods if period]
    return f"{period_text(codes[0])} = 100" if len(codes) == 1 else ""


def bases_differ(one: str, other: str) -> bool:
    """Return whether both can be read and are not the same. A bare year fits each of its months."""
    first, second = _base_period(one), _base_period(other)
    if first is None or second is None:
        return False
    return (
        first != second if first.months == second.months else first.start.year != second.start.year
    )


def _steps(values: Mapping[str, Decimal], months: int) -> Iterator[tuple[str, str, Decimal]]:
    """Yield each two neighbouring periods of that length, with the share of their change."""
    codes = sorted(code for code in values if IndexPeriod.from_code(code).months == months)
    for before, after in pairwise(codes):
        if values[before]:
            yield before, after, abs(values[after] / values[before] - 1)


def find_jump(stored: Mapping[str, Decimal], new: Mapping[str, Decimal], months: int) -> str:
    """Describe the first new value that moves far more than the series has done, if any does."""
    usual = [share for _before, _after, share in _steps(stored, months)][-RECENT_STEPS:]
    if not usual:
        return ""
    limit, values = max(SMALLEST_JUMP, 2 * max(usual)), {**stored, **new}
    for before, after, share in _steps(values, months):
        if share > limit and values[after] != stored.get(after):
            return _(
                "The value jumps from %(old)s (%(before)s) to %(new)s (%(after)s). "
                "Check that it has the same index base as the series."
            ) % {
                "old": format_number(values[before]),
                "before": period_text(before),
                "new": format_number(values[after]),
                "after": period_text(after),
            }
    return ""
