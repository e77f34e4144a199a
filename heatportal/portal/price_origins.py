"""Where one price comes from: an agreement, a base price, or a formula with its index values."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property

from contracts.indexation.calculation import Calculator
from contracts.indexation.explanations import (
    Explanation,
    calculator_for,
    explain_agreed_price,
    explain_price_set,
)
from contracts.indexation.workings import ComponentWorkings, IndexWorkings, Part, PriceLine
from contracts.pricing.units import Component
from contracts.supply.models import Contract
from contracts.tariffs.models import PriceSet


@dataclass(frozen=True)
class Origin:
    """`workings` and `line` are None unless a formula made the price."""

    valid_from: date
    is_agreed: bool = False
    is_base: bool = False
    is_illustrative: bool = False
    workings: ComponentWorkings | None = None
    line: PriceLine | None = None

    @property
    def shares(self) -> list[tuple[IndexWorkings, Decimal]]:
        """How far each index moved the price."""
        if not (self.workings and self.line):
            return []
        return list(zip(self.workings.indices, self.line.shares, strict=True))


def _line_for(
    workings: ComponentWorkings | None, part: Part, price: Decimal, upper: Decimal | None
) -> PriceLine | None:
    lines = workings.lines if workings else ()
    return next(
        (it for it in lines if (it.part, it.upper, it.charged) == (part, upper, price)), None
    )


@dataclass
class Origins:
    """For one contract. Each price set is explained once, however many lines ask."""

    contract: Contract
    _explained: dict[date, Explanation | None] = field(default_factory=dict)

    @cached_property
    def _calculator(self) -> Calculator | None:
        return calculator_for(self.contract.tariff)

    @cached_property
    def _price_sets(self) -> list[PriceSet]:
        if self._calculator:
            return self._calculator.price_sets
        rows = self.contract.tariff.price_sets.select_related("adjustment")
        return list(rows.prefetch_related("prices"))

    def _explanation(self, valid_from: date) -> Explanation | None:
        if valid_from not in self._explained:
            found = next((it for it in self._price_sets if it.valid_from == valid_from), None)
            self._explained[valid_from] = (
                explain_price_set(found, self._calculator) if found else None
            )
        return self._explained[valid_from]

    def of(
        self,
        component: Component,
        price: Decimal,
        *,
        valid_from: date,
        upper: Decimal | None,
        agreed: bool,
        part: Part = Part.PRICE,
    ) -> Origin:
        if agreed:
            workings = explain_agreed_price(self.contract, component, valid_from)
            return Origin(
                valid_from,
                is_agreed=True,
                is_illustrative=bool(workings and workings.is_illustrative),
                workings=workings,
                line=_line_for(workings, part, price, upper),
            )
        if (explanation := self._explanation(valid_from)) is None:
            return Origin(valid_from)
        workings = explanation.of(component)
        return Origin(
            valid_from,
            is_base=explanation.is_base,
            is_illustrative=explanation.is_illustrative,
            workings=workings,
            line=_line_for(workings, part, price, upper),
        )
