"""Calculating a tariff's next prices, and keeping them for a decision."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.core.formats import format_day
from contracts.core.snapshots import to_json
from contracts.indexation.calculation import Calculator, IndexValuesMissing
from contracts.indexation.individual import Owner, individual_workings
from contracts.indexation.models import Adjustment
from contracts.indexation.workings import ComponentWorkings, PriceLine, Workings
from contracts.networks.locks import lock_books
from contracts.networks.models import Utility
from contracts.tariffs.models import Tariff

# Other prices than the calculated ones, by component and the line's position from 0.
Charged = Mapping[tuple[str, int], Decimal]


def _charging(workings: ComponentWorkings, prices: Charged, reason: str) -> ComponentWorkings:
    lines = []
    for position, line in enumerate(workings.lines):
        price = prices.get((workings.component, position), line.calculated)
        lines.append(
            replace(line, charged=price, reason=reason if price != line.calculated else "")
        )
    return replace(workings, lines=tuple(lines))


def _keeping(workings: ComponentWorkings, reason: str) -> ComponentWorkings:
    old = {(str(workings.component), i): line.old for i, line in enumerate(workings.lines)}
    return _charging(workings, old, reason)


@dataclass(frozen=True)
class Proposal:
    """The tariff's new prices, and those of the contracts with a base price of their own."""

    workings: Workings
    individual: dict[Owner, ComponentWorkings] = field(default_factory=dict)

    @property
    def lines(self) -> list[PriceLine]:
        own = (line for workings in self.individual.values() for line in workings.lines)
        return [*self.workings.lines, *own]

    @property
    def changes_prices(self) -> bool:
        return any(line.charged != line.old for line in self.lines)

    @property
    def fingerprint(self) -> str:
        """Tells whether the prices are still those that staff have looked at."""
        prices = [(line.upper, line.old, line.calculated) for line in self.lines]
        return hashlib.sha256(repr(prices).encode()).hexdigest()

    def charging(self, prices: Charged, reason: str = "") -> "Proposal":
        components = tuple(_charging(part, prices, reason) for part in self.workings.components)
        return replace(self, workings=replace(self.workings, components=components))

    def waived(self, reason: str) -> "Proposal":
        components = tuple(_keeping(part, reason) for part in self.workings.components)
        individual = {owner: _keeping(part, reason) for owner, part in self.individual.items()}
        return Proposal(replace(self.workings, components=components), individual)


def calculate_proposal(tariff: Tariff, day: date) -> Proposal:
    """From today's formulas and index values. Nothing is saved."""
    calculator = Calculator.of(tariff)
    return Proposal(calculator.workings(day), individual_workings(calculator, day))


def _refuse_unless_undecided(tariff: Tariff, day: date) -> None:
    clause, facts = Calculator.of(tariff).clause, {"day": format_day(day), "tariff": tariff}
    if day < clause.first_date or clause.date_in_force(day) != day:
        message = _("%(day)s is not a reference date of “%(tariff)s”. The next is %(next)s.")
        raise Refusal(message % (facts | {"next": format_day(clause.date_after(day))}))
    decided = Adjustment.objects.decided().filter(tariff=tariff, reference_date=day)
    if decided.exists() or tariff.price_sets.filter(valid_from=day).exists():
        raise Refusal(_("The prices of “%(tariff)s” for %(day)s are decided already.") % facts)


@transaction.atomic
def propose(tariff: Tariff, reference_date: date) -> Adjustment:
    """Make the adjustment or bring it up to date. What cannot be calculated is kept as blocked."""
    lock_books(tariff.utility)
    _refuse_unless_undecided(tariff, reference_date)
    status, calculation, obstacle, gaps = Adjustment.Status.PROPOSED, None, "", []
    try:
        calculation = to_json(calculate_proposal(tariff, reference_date).workings)
    except Refusal as refusal:
        status, obstacle = Adjustment.Status.BLOCKED, str(refusal)
        gaps = refusal.gaps if isinstance(refusal, IndexValuesMissing) else []
    state = {
        "status": status,
        "calculation": calculation,
        "obstacle": obstacle,
        "missing": list(map(to_json, gaps)),
        "needed_by": tariff.clause.notice_deadline(reference_date),
    }
    return tariff.adjustments.update_or_create(
        kind=Adjustment.Kind.FORMULA, reference_date=reference_date, defaults=state
    )[0]


@transaction.atomic
def refresh_proposals(utility: Utility) -> None:
    """After a change of index values or clauses. Drops those whose date no longer applies."""
    lock_books(utility)
    for adjustment in Adjustment.objects.by_formula().filter(
        tariff__utility=utility, decided_on=None
    ):
        try:
            propose(adjustment.tariff, adjustment.reference_date)
        except Refusal:
            if not adjustment.notices.exists():
                adjustment.delete()
