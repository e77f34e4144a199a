from datetime import date

from billing.lifecycle.terms import follow_flex_credit, renew_terms
from billing.lifecycle.vacancies import begin_due_vacancies
from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility


@daily_step(Stage.CONTRACTS)
def advance_terms(utility: Utility, today: date) -> int:
    """Flex comes first: a term that its credit lengthens is not up for renewal yet."""
    changed = follow_flex_credit(utility, today) + renew_terms(utility, today)
    return changed + begin_due_vacancies(utility, today)
