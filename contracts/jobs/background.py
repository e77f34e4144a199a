"""Starting long work, and running it in a worker."""

import logging
from collections.abc import Callable
from functools import partial
from threading import Thread
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import connections, transaction
from django.utils import timezone, translation
from django.utils.module_loading import import_string
from django.utils.translation import gettext as _

from contracts.core.errors import Refusal
from contracts.jobs.models import Job
from contracts.networks.models import Utility

logger = logging.getLogger(__name__)


def start_job(
    function: Callable[..., str],
    utility: Utility,
    *,
    title: str,
    by: Any = None,
    return_url: str = "",
    **arguments: Any,
) -> Job:
    """Run `function(job, **arguments)` in the background once the transaction has committed.

    The arguments are JSON. The function returns a message for staff or raises a `Refusal`,
    and must be safe to run again after it was cut off.
    """
    job = Job.objects.create(
        utility=utility,
        title=title,
        function=f"{function.__module__}.{function.__name__}",
        arguments=arguments,
        locale=translation.get_language() or utility.locale,
        return_url=return_url,
        started_by=by,
    )
    if settings.JOB_RUNNER == "inline":
        run_job(job.pk)
        job.refresh_from_db()
    else:
        transaction.on_commit(partial(_hand_over, job.pk), robust=True)
    return job


def _hand_over(job_id: int) -> None:
    if settings.JOB_RUNNER == "celery":
        current_app.send_task("contracts.jobs.tasks.run_background_job", [job_id])
    else:
        Thread(target=_run_in_thread, args=[job_id]).start()


def _run_in_thread(job_id: int) -> None:
    try:
        run_job(job_id)
    finally:
        connections.close_all()


def run_job(job_id: int) -> None:
    """Do nothing unless the job is waiting, so that a message delivered twice is harmless."""
    waiting = Job.objects.filter(pk=job_id, status=Job.Status.WAITING)
    if not waiting.update(status=Job.Status.RUNNING, alive_at=timezone.now()):
        return
    job = Job.objects.get(pk=job_id)
    with translation.override(job.locale):
        try:
            job.message = import_string(job.function)(job, **job.arguments)
            job.status = Job.Status.DONE
        except Refusal as refusal:
            job.status, job.message = Job.Status.FAILED, str(refusal)
        except Exception:
            if settings.JOB_RUNNER == "inline":
                raise
            logger.exception("Job %s (%s) failed", job.pk, job.function)
            job.status, job.message = Job.Status.FAILED, _("An error occurred. The log has more.")
    job.save(update_fields=["status", "message"])
