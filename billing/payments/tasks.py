from datetime import date

from billing.payments.adjusting import offset_credit_against_overdue
from billing.payments.bank.importing import import_file
from contracts.jobs.daily import Stage, daily_step
from contracts.jobs.models import Job
from contracts.networks.models import Utility


@daily_step(Stage.PAYMENTS)
def offset_credit(utility: Utility, today: date) -> int:
    return offset_credit_against_overdue(utility, today)


def import_bank_file(job: Job, *, file_id: int) -> str:
    file = job.utility.bank_files.get(pk=file_id)
    plan = import_file(file, on=job.utility.today(), by=job.started_by)
    return "\n".join([str(plan), *plan.problems])
