import json
import shutil
from argparse import ArgumentParser
from contextlib import ExitStack

from benchmarks.parts import FEWEST_CONTRACTS, Benchmark
from tests.processes import has_postgres

PARTS = ("settlements", "pdfs", "workers", "adjustment", "pages", "readings")

parser = ArgumentParser(prog="python -m benchmarks")
parser.add_argument("--contracts", type=int, default=1000)
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
options = parser.parse_args()
if options.contracts < FEWEST_CONTRACTS:
    parser.error(f"--contracts must be at least {FEWEST_CONTRACTS}")

database = "PostgreSQL" if has_postgres() else "SQLite"
print(f"Scratch databases on {database}")
figures = {"contracts": options.contracts, "database": database}
with ExitStack() as stack:
    benchmark = Benchmark(options.contracts, stack)
    for part in options.only:
        if part == "workers" and not (has_postgres() and shutil.which("redis-server")):
            print("Workers are not measured: that needs PostgreSQL and redis-server.")
            continue
        figures |= {name: round(value, 2) for name, value in getattr(benchmark, part)()}
print(json.dumps(figures))
