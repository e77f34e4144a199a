"""The parts of the benchmark. Each prints its figures beside their baselines and returns them.

The work runs in processes of its own, so that none inherits another's memory or caches.
"""

from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache

from benchmarks import workers
from benchmarks.installations import scratch_installation
from tests.processes import Installation

Figures = Iterator[tuple[str, float]]
FEWEST_CONTRACTS = 10
MOST_ADJUSTED = 10_000
READINGS_PER_CONTRACT, MOST_READINGS = 10, 100_000


class Benchmark:
    def __init__(self, contracts: int, stack: ExitStack) -> None:
        self.contracts, self.stack = contracts, stack
        self.billed = cache(self._billed)

    def _share(self, divisor: int) -> int:
        return max(self.contracts // divisor, FEWEST_CONTRACTS)

    def _empty(self) -> Installation:
        return self.stack.enter_context(scratch_installation())

    def _billed(self, contracts: int) -> tuple[Installation, dict[str, float]]:
        installation = self._empty()
        installation.call("benchmarks.data.build", contracts)
        run = installation.call("benchmarks.settlements.bill_first_year")
        if run["issued"] != contracts:
            raise RuntimeError(f"{run['issued']} of {contracts} contracts were billed.")
        return installation, run

    def settlements(self) -> Figures:
        run, few = self.billed(self.contracts)[1], self._share(10)
        small, small_run = self.billed(few)
        reviewed = small.call("benchmarks.settlements.bill_second_year")
        print(
            f"Draft and issue {self.contracts}: {run['seconds']:.1f} s, {run['megabytes']:.0f} MB\n"
            f"  bulk_create of the same {run['rows']} rows: {run['bulk_create_seconds']:.1f} s\n"
            f"  {few} contracts: {small_run['seconds']:.1f} s, {small_run['megabytes']:.0f} MB, "
            f"bulk_create {small_run['bulk_create_seconds']:.1f} s\n"
            f"  {few} contracts with a review in between: {reviewed['seconds']:.1f} s"
        )
        yield "settlements_per_second", run["issued"] / run["seconds"]
        yield "bulk_create_ratio", run["seconds"] / run["bulk_create_seconds"]
        yield "megabytes", run["megabytes"]
        yield "time_ratio_to_a_tenth", run["seconds"] / small_run["seconds"]
        yield "memory_ratio_to_a_tenth", run["megabytes"] / small_run["megabytes"]
        yield "reviewed_settlements_per_second", reviewed["issued"] / reviewed["seconds"]

    def pdfs(self) -> Figures:
        figures = self.billed(self._share(10))[0].call("benchmarks.documents.in_one_process")
        print(
            "Invoice PDF: {pdf_ms} ms, at most {pdf_largest_bytes} bytes\n"
            "  with qrbill's SVG and a fresh set-up: {pdf_baseline_ms} ms".format(**figures)
        )
        yield from figures.items()

    def workers(self) -> Figures:
        rates = workers.pdfs_per_second()
        print(f"PDFs on two workers: {rates[2]:.1f} a second\n  on one: {rates[1]:.1f} a second")
        yield "two_worker_speedup", rates[2] / rates[1]

    def adjustment(self) -> Figures:
        contracts = min(self.contracts, MOST_ADJUSTED)
        seconds = self._empty().call("benchmarks.adjustment.effect_seconds", contracts)
        print(f"Effect of an adjustment on {contracts} contracts: {seconds:.1f} s")
        yield "adjustment_effect_seconds", seconds

    def pages(self) -> Figures:
        few = self._share(100)
        large, small = (
            self.billed(size)[0].call("benchmarks.pages.percentiles")
            for size in (self.contracts, few)
        )
        print(f"Pages, 95th percentile in ms, at {self.contracts} and at {few} contracts:")
        for name in sorted(large, key=large.get, reverse=True):
            print(f"  {name:<44}{large[name]:6.0f}{small[name]:6.0f}")
        yield "slowest_page_ms", max(large.values())
        yield "worst_page_ratio", max(large[name] / small[name] for name in large)

    def readings(self) -> Figures:
        count = min(self.contracts * READINGS_PER_CONTRACT, MOST_READINGS)
        figures = self._empty().call("benchmarks.readings.measure", count)
        print("Import of {readings} readings: {seconds:.1f} s, {peak_mb:.0f} MB".format(**figures))
        yield "readings_seconds", figures["seconds"]
        yield "readings_megabytes", figures["peak_mb"]
