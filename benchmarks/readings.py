"""Importing a file of readings with `import_readings`, from the start of its process to the end."""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import date
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.data import FIRST_YEAR, add_contracts, analyse
from contracts.metering.models import Reading
from contracts.networks.models import Utility
from contracts.pricing.periods import DAY, month_start
from contracts.pricing.weighting import DEGREE_DAYS
from contracts.tables.export import to_csv, to_xlsx
from tests import builders

HEADERS = ("Zählernummer", "Datum", "Zählerstand", "Einheit")
_LAST_READ = date(FIRST_YEAR + 1, 12, 31)


def _rows(utility: Utility, months: int) -> Iterator[tuple[str, date, int, str]]:
    """Month ends after two years of history, so that every check has something to compare."""
    registers = Reading.objects.filter(meter__utility=utility, date=_LAST_READ)
    for number, kwh in registers.values_list("meter__number", "kwh").iterator():
        for month in range(1, months + 1):
            share = sum(DEGREE_DAYS[:month]) / 1000
            day = month_start(_LAST_READ, month + 1) - DAY
            yield number, day, int(int(kwh) * (1 + share / 2)), "kWh"


def prepare(path: str, count: int, months: int) -> None:
    utility = builders.utility(key=Path(path).parent.name)
    add_contracts(builders.tariff(utility), -(-count // months))
    write = to_xlsx if path.endswith("xlsx") else to_csv
    Path(path).write_bytes(write(HEADERS, islice(_rows(utility, months), count)))
    analyse()


def _run(*arguments: str) -> dict[str, float]:
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, "manage.py", *arguments], stdout=subprocess.DEVNULL)
    _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{arguments[0]} failed")
    return {
        "seconds": time.perf_counter() - started,
        "cpu_seconds": usage.ru_utime + usage.ru_stime,
        "peak_mb": usage.ru_maxrss / 10**6 * (1 if sys.platform == "darwin" else 1024),
    }


def measure(count: int = 100_000, months: int = 10, file_format: str = "csv") -> dict[str, float]:
    """`count` readings, `months` of them for each meter. Call it in a scratch installation."""
    with TemporaryDirectory(prefix="readings-") as folder:
        path, key = f"{folder}/readings.{file_format}", Path(folder).name
        # A child starts with its parent's peak memory, so this process has to stay small.
        setup = f"from benchmarks.readings import prepare; prepare({path!r}, {count}, {months})"
        _run("shell", "--no-imports", "--command", setup)
        figures = _run("import_readings", path, "--utility", key)
    stored = Reading.objects.measured().filter(meter__utility__key=key, source=Reading.Source.FILE)
    return {"readings": stored.count(), **figures}
