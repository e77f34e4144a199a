from datetime import date

from billing.lifecycle.terms import follow_flex_credit, renew_terms
from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility


@daily_step(Stage.CONTRACTS)
def advance_terms(utility: Utility, today: date) -> int:
    """Flex comes first: a term that its credit lengthens is not up for renewal yet."""
    return follow_flex_credit(utility, today) + renew_terms(utility, today)
