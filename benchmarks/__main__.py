"""Runs each part in processes of its own, so that none inherits another's memory or caches."""

import json
from argparse import ArgumentParser

from benchmarks.installations import scratch_installation

parser = ArgumentParser(prog="python -m benchmarks")
parser.add_argument("--contracts", type=int, default=1000)
options = parser.parse_args()
with scratch_installation() as installation:
    installation.call("benchmarks.data.build", options.contracts)
    figures = installation.call("benchmarks.settlements.bill_first_year")
    figures["two_passes"] = installation.call("benchmarks.settlements.bill_second_year")
figures["settlements_per_second"] = figures["issued"] / figures["seconds"]
figures["bulk_create_ratio"] = figures["seconds"] / figures["bulk_create_seconds"]
print(json.dumps(figures))
