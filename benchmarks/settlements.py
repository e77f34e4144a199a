"""Drafting and issuing, against storing the same rows and doing nothing else."""

import pickle
import resource
import sys
import time
from collections.abc import Iterator
from datetime import date
from tempfile import TemporaryFile

from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Model

from benchmarks.data import FIRST_YEAR, analyse
from billing.invoices.models import Invoice
from billing.runs.settling import issue_reviewed, run_billing
from contracts.core.guards import install_guards, remove_guards
from contracts.networks.models import Utility

ROWS_PER_INSERT = 2000


def dates_of_year(year: int) -> tuple[date, date]:
    """A day by which each tariff has completed its `year`th billing year, and a day of issue."""
    return date(FIRST_YEAR + year, 9, 30), date(FIRST_YEAR + year, 10, 15)


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 10**6 * (1 if sys.platform == "darwin" else 1024)


def _batches(model: type[Model]) -> Iterator[list[Model]]:
    rows, after = model._default_manager.order_by("pk"), 0
    while batch := list(rows.filter(pk__gt=after)[:ROWS_PER_INSERT]):
        yield batch
        after = batch[-1].pk


def _store_again(models: list[type[Model]]) -> tuple[float, int]:
    """Empty the tables and put their rows back. Only `bulk_create` and the commits are timed."""
    seconds, rows, batches = 0.0, 0, 0
    with TemporaryFile() as file:
        for model in models:
            for batch in _batches(model):
                pickle.dump(batch, file)
                rows, batches = rows + len(batch), batches + 1
        file.seek(0)
        remove_guards()  # they would refuse the lines of an invoice that is issued already
        tables = [model._meta.db_table for model in models]
        flush = connection.ops.sql_flush(no_style(), tables, allow_cascade=True)
        connection.ops.execute_sql_flush(flush)
        with transaction.atomic():
            for _batch in range(batches):
                batch = pickle.load(file)
                started = time.perf_counter()
                type(batch[0])._default_manager.bulk_create(batch)
                seconds += time.perf_counter() - started
            started = time.perf_counter()
        seconds += time.perf_counter() - started
    install_guards()
    return seconds, rows


def bill_first_year() -> dict[str, float]:
    """In one pass, as `bill --issue` does."""
    empty = [model for model in apps.get_models() if not model._default_manager.exists()]
    through, on = dates_of_year(1)
    started, cpu_started = time.perf_counter(), time.process_time()
    results = [run_billing(each, through=through, issue_on=on) for each in Utility.objects.all()]
    figures = {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": time.process_time() - cpu_started,
        "megabytes": _peak_megabytes(),
        "issued": sum(result.issued for result in results),
    }
    filled = [model for model in empty if model._default_manager.exists()]
    figures["bulk_create_seconds"], figures["rows"] = _store_again(filled)
    analyse()
    return figures


def bill_second_year() -> dict[str, float]:
    """In two passes, as staff do. The second calculates again to find stale drafts."""
    through, on = dates_of_year(2)
    started, issued = time.perf_counter(), 0
    for utility in Utility.objects.all():
        run_billing(utility, through=through)
        issued += issue_reviewed(utility, Invoice.objects.filter(utility=utility), on=on).issued
    return {"seconds": time.perf_counter() - started, "issued": issued}
