from datetime import date

from billing.runs.advances import issue_due_advances
from contracts.jobs.daily import Stage, daily_step
from contracts.networks.models import Utility


@daily_step(Stage.INVOICES)
def issue_advances(utility: Utility, today: date) -> int:
    return issue_due_advances(utility, today)
