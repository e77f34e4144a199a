"""The days on which a tariff's or a contract's prices change, and how."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from contracts.indexation.calculation import amounts_of
from contracts.indexation.workings import Part, PriceChange
from contracts.pricing.periods import DAY, in_force, plausible
from contracts.pricing.rounding import ZERO, trimmed
from contracts.pricing.units import Component
from contracts.supply.models import IndividualPrice
from contracts.tariffs.models import Levy, PriceSet, Tariff
from contracts.tariffs.terms import RECURRING


def differences(old: Iterable[PriceChange], new: Iterable[PriceChange]) -> list[PriceChange]:
    """Compare two lists of prices. A missing levy, fixed amount or minimum counts as zero."""
    before, after = ({price.place: price for price in prices} for prices in (old, new))
    changes = []
    for place, price in (before | after).items():
        absent = None if price.component and price.part is Part.PRICE else ZERO
        was, now = (side[place].new if place in side else absent for side in (before, after))
        if was != now:
            changes.append(replace(price, old=was, new=now))
    levies = [change for change in changes if change.levy]
    if sum((change.new or ZERO) - (change.old or ZERO) for change in levies) == 0:
        return [change for change in changes if not change.levy]
    return changes


@dataclass(frozen=True)
class Timeline:
    """A tariff's recurring prices and levies, as they stood when they were read."""

    price_sets: Sequence[PriceSet]
    levies: Sequence[Levy]

    @classmethod
    def of(cls, tariff: Tariff) -> "Timeline":
        price_sets = PriceSet.objects.filter(tariff=tariff).prefetch_related("prices")
        return cls(list(price_sets), list(Levy.objects.filter(tariff=tariff)))

    @property
    def days(self) -> set[date]:
        return {s.valid_from for s in self.price_sets} | {levy.valid_from for levy in self.levies}

    @property
    def days_after_levies(self) -> set[date]:
        return {plausible(levy.valid_until) + DAY for levy in self.levies if levy.valid_until}

    def has_prices_before(self, day: date) -> bool:
        return any(price_set.valid_from < day for price_set in self.price_sets)

    def prices_on(self, day: date) -> Iterator[PriceChange]:
        if price_set := in_force(self.price_sets, day):
            for component in RECURRING:
                for (part, upper), amount in amounts_of(price_set, component).items():
                    yield PriceChange(
                        component=component,
                        part=part,
                        lower=amount.lower,
                        upper=upper,
                        new=amount.charged,
                    )
        for levy in self.levies:
            if levy.valid_from <= day <= (levy.valid_until or date.max):
                yield PriceChange(component=None, levy=levy.name, new=trimmed(levy.price))

    def changes_on(self, day: date) -> list[PriceChange]:
        """Return what differs from the day before. First prices and a levy's end are no change."""
        if not self.has_prices_before(day):
            return []
        changes = differences(self.prices_on(day - DAY), self.prices_on(day))
        return [change for change in changes if change.new or not change.levy]

    def reason_for(self, day: date, changes: Sequence[PriceChange]) -> str:
        """Return the reasons of the price set and the levies that bring these changes."""
        names = {change.levy for change in changes}
        rows: list[PriceSet | Levy] = [levy for levy in self.levies if levy.name in names]
        if any(change.component for change in changes):
            rows = [*self.price_sets, *rows]
        return "\n".join(row.reason for row in rows if row.valid_from == day and row.reason.strip())


def individual_prices_on(rows: Iterable[IndividualPrice], day: date) -> Iterator[PriceChange]:
    """Yield what one contract's individual prices, in order of their days, charge on a day."""
    for row in {row.component: row for row in rows if row.valid_from <= day}.values():
        component = Component(row.component)
        if row.price is not None:
            yield PriceChange(component=component, new=trimmed(row.price))
        if row.fixed:
            yield PriceChange(component=component, part=Part.FIXED, new=row.fixed)


def individual_changes_on(rows: Sequence[IndividualPrice], day: date) -> list[PriceChange]:
    earlier = (row for row in rows if row.valid_from < day)
    return differences(individual_prices_on(earlier, day), individual_prices_on(rows, day))
