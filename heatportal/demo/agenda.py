"""The demo's past, done in order of date, since invoice numbers follow their dates."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

YEARS_BACK = 3


class Agenda:
    def __init__(self, today: date) -> None:
        self.today, self.first_year = today, today.year - YEARS_BACK
        self._steps: list[tuple[date, Callable[[date], object]]] = []

    def day(self, years: int, month: int, day: int) -> date:
        """A date so many years after the first."""
        return date(self.first_year + years, month, day)

    def on(self, day: date, step: Callable[..., object], *arguments: Any) -> None:
        """Plan `step(*arguments, day)`. What is still to come is left out."""
        if day <= self.today:
            self._steps.append((day, partial(step, *arguments)))

    def run(self) -> None:
        for day, step in sorted(self._steps, key=lambda planned: planned[0]):
            step(day)
