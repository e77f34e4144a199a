"""The daily work: propose what is due, approve what may be, and tell staff of the rest."""

from contextlib import suppress
from datetime import date
from fractions import Fraction

from django.db import transaction

from contracts.core.errors import Refusal
from contracts.indexation.alerts import tell_staff
from contracts.indexation.decisions import approve, lawful_date
from contracts.indexation.models import Adjustment, Clause
from contracts.indexation.proposals import calculate_proposal, propose
from contracts.indexation.schedule import next_due
from contracts.networks.locks import lock_books
from contracts.pricing.rounding import percent_of


def _approves_itself(adjustment: Adjustment, today: date) -> bool:
    """Not on provisional values, and not where the notice would be late."""
    limit = adjustment.tariff.clause.automatic_percent
    if limit is None or adjustment.status != Adjustment.Status.PROPOSED:
        return False
    if adjustment.was_taken_back or lawful_date(adjustment, notified_on=today):
        return False
    proposal = calculate_proposal(adjustment.tariff, adjustment.reference_date)
    return not proposal.workings.is_provisional and all(
        Fraction(abs(line.calculated - line.old)) <= percent_of(line.old, limit)
        for line in proposal.lines
    )


def propose_next(clause: Clause, *, today: date) -> Adjustment | None:
    day = next_due(clause, today=today)
    return propose(clause.tariff, day) if day else None


@transaction.atomic
def _take_up(clause: Clause, today: date) -> tuple[Adjustment | None, bool]:
    """The adjustment that is due, and whether it is news."""
    lock_books(clause.tariff.utility)
    if (adjustment := propose_next(clause, today=today)) is None:
        return None, False
    if _approves_itself(adjustment, today):
        with suppress(Refusal):  # such as for billed days, which staff must look at
            adjustment = approve(adjustment, on=today)
    return adjustment, tell_staff(adjustment, today=today)


def adjust_tariff(clause: Clause, *, today: date) -> int:
    """Date by date, until one waits for staff or an index value. Returns how many moved on."""
    moved = 0
    while True:
        adjustment, is_news = _take_up(clause, today)
        moved += is_news
        if adjustment is None or not adjustment.decided_on:
            return moved
