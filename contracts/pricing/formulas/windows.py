"""The months, quarters and years that index values are for, and which of them a price uses."""

import re
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from contracts.pricing.periods import DAY, Period, cycle_around, month_start

MONTH, QUARTER, YEAR = 1, 3, 12
_CODE = re.compile(r"(19\d\d|2[01]\d\d)(?:-(0[1-9]|1[0-2])|-Q([1-4]))?", re.ASCII)


@dataclass(frozen=True, slots=True, order=True)
class IndexPeriod:
    """A month, a quarter or a year. Its code is `2021-06`, `2021-Q2` or `2021`."""

    start: date
    months: int = MONTH

    @classmethod
    def from_code(cls, code: str) -> "IndexPeriod":
        if not (match := _CODE.fullmatch(code)):
            raise ValueError(f"{code!r} is not a period like 2021-06, 2021-Q2 or 2021.")
        year, month, quarter = match.groups()
        if quarter:
            return cls(date(int(year), int(quarter) * 3 - 2, 1), QUARTER)
        return cls(date(int(year), int(month or 1), 1), MONTH if month else YEAR)

    @classmethod
    def around(cls, day: date, months: int) -> "IndexPeriod":
        return cls(cycle_around(day, months=months).start, months)

    @property
    def days(self) -> Period:
        return Period(self.start, month_start(self.start, self.months) - DAY)

    @property
    def quarter(self) -> int:
        return (self.start.month + 2) // 3

    @property
    def code(self) -> str:
        suffixes = {MONTH: f"-{self.start.month:02}", QUARTER: f"-Q{self.quarter}", YEAR: ""}
        return f"{self.start.year}{suffixes[self.months]}"


class WindowKind(StrEnum):
    CALENDAR_YEAR = "calendar_year"
    ANNUAL_VALUE = "annual_value"
    MONTHS = "months"


@dataclass(frozen=True, slots=True)
class Window:
    """It ends `lag` months before the reference date's month, or at the last fitting month before.

    For a year, December fits. For a run of `months`, `last_month` does, if one is given.
    """

    kind: WindowKind = WindowKind.CALENDAR_YEAR
    months: int = 1
    last_month: int | None = None
    lag: int = 1

    def days_for(self, reference_date: date) -> Period:
        yearly = self.kind is not WindowKind.MONTHS
        months, last_month = (YEAR, 12) if yearly else (self.months, self.last_month)
        last = month_start(reference_date, -self.lag)
        if last_month:
            last = month_start(last, -((last.month - last_month) % 12))
        return Period(month_start(last, 1 - months), month_start(last, 1) - DAY)
