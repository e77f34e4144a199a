from celery import shared_task

from contracts.jobs.background import run_job
from contracts.jobs.daily import run_due_jobs
from contracts.networks.models import Utility


@shared_task
def run_background_job(job_id: int) -> None:
    run_job(job_id)


@shared_task
def run_daily_work() -> None:
    """Do today's work for each utility where it has not yet been done without a failure."""
    for utility in Utility.objects.all():
        today = utility.today()
        if not utility.daily_runs.filter(day=today, failures="").exists():
            run_due_jobs(utility, today)
