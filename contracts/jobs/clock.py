"""What Celery's beat does, for an installation without a broker."""

import logging
import time
from collections.abc import Callable
from threading import Thread

from django.db import connections

from contracts.jobs.background import resume_jobs
from contracts.jobs.daily import catch_up

logger = logging.getLogger(__name__)

TICK_SECONDS = 60


def _repeat(work: Callable[[], object]) -> None:
    while True:
        try:
            work()
        except Exception:
            logger.exception("%s failed", work.__name__)
        finally:
            connections.close_all()
        time.sleep(TICK_SECONDS)


def start_clock() -> None:
    """Several processes may each start one: locks let only one of them do a piece of work."""
    for work in (resume_jobs, catch_up):
        Thread(target=_repeat, args=[work], name=work.__name__, daemon=True).start()
