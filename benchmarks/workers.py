"""Invoice PDFs on one Celery worker and on two."""

import time
from contextlib import ExitStack

from benchmarks.installations import scratch_installation
from tests.processes import RedisServer

CONTRACTS, WARM_UP_CONTRACTS = 250, 60


def pdfs_per_second() -> dict[int, float]:
    """By number of workers. Each round has new invoices, after some that warm the workers."""
    rates = {}
    with (
        RedisServer() as broker,
        scratch_installation(REDIS_URL=broker.url) as installation,
        ExitStack() as workers,
    ):
        for count in (1, 2):
            workers.enter_context(installation.worker())
            time.sleep(5)  # or the first worker would do all the warming up
            installation.call("benchmarks.documents.on_workers", WARM_UP_CONTRACTS)
            rates[count] = installation.call("benchmarks.documents.on_workers", CONTRACTS)
    return rates
