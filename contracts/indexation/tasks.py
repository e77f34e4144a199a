from datetime import date

from contracts.indexation.changes.arrivals import catch_up
from contracts.indexation.due import adjust_tariff
from contracts.indexation.models import Adjustment, Clause
from contracts.indexation.notices import mail_notices
from contracts.indexation.proposals import refresh_proposals
from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY
from contracts.supply.models import Contract


@daily_step(Stage.PRICES)
def adjust_prices(utility: Utility, today: date) -> int:
    refresh_proposals(utility)
    clauses = Clause.objects.filter(tariff__utility=utility).select_related("tariff__utility")
    return sum(adjust_tariff(clause, today=today) for clause in clauses)


@daily_step(Stage.CONTRACTS)
def catch_up_contracts(utility: Utility, today: date) -> int:
    """Bring each contract under the decisions whose day is ahead. Past ones are left to staff."""
    return len(catch_up(Contract.objects.filter(utility=utility), on=today, since=today + DAY))


@daily_step(Stage.DOCUMENTS)
def queue_price_notices(utility: Utility, today: date) -> int:
    """What the daily job approved goes out by itself. Staff send all the rest."""
    automatic = (
        Adjustment.objects.decided()
        .owing_notices()
        .filter(tariff__utility=utility, decided_by=None)
    )
    return sum(mail_notices(adjustment, on=today) for adjustment in automatic)
