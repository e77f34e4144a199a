"""Living many lives on all cores, and summing up how they went."""

import gc
import multiprocessing
import sys
import time
from collections import Counter, defaultdict
from functools import cache, partial

from contracts.core import database
from tests.lives.running import LAW_NAMES, STEP_NAMES, live, plan_life, shorten
from tests.lives.world import build_worlds, without_layout

SEEDS_SHOWN = 12


def _say(text=""):
    sys.stdout.write(f"{text}\n")
    sys.stdout.flush()


@cache
def _worlds():
    """Each process has a database of its own, in memory."""
    database.migrate()
    worlds = build_worlds()
    gc.freeze()
    gc.set_threshold(50_000)
    return worlds


def _work(job, left_out, seed):
    with without_layout():
        worlds, started = _worlds(), time.process_time()
        return job(plan_life(seed, left_out), worlds), time.process_time() - started


def _say_counts(counts):
    _say(f"\n{'Step':24}{'done':>8}{'refused':>8}{'idle':>8}")
    for name in STEP_NAMES:
        _say(f"{name:24}" + "".join(f"{counts[name, x]:8}" for x in ("done", "refused", "idle")))


def soak(seeds, *, left_out, processes, shortens):
    """Return whether all lives kept the laws. One life alone is told even if it does."""
    if unknown := left_out - {*STEP_NAMES, *LAW_NAMES}:
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(STEP_NAMES + LAW_NAMES)}.")
    counts, failures, seconds = Counter(), defaultdict(list), 0
    with multiprocessing.get_context("fork").Pool(min(processes, len(seeds))) as pool:
        for number, (outcome, took) in enumerate(
            pool.imap(partial(_work, live, left_out), seeds), 1
        ):
            counts, seconds = counts + outcome.counts, seconds + took
            if outcome.kind:
                failures[outcome.kind].append(outcome)
                _say(f"Life {outcome.seed}: {outcome.kind}: {outcome.detail.splitlines()[0][:200]}")
            elif len(seeds) == 1:
                _say(outcome)
            if number % 100 == 0:
                _say(f"{number} of {len(seeds)} lives are over.")
        stories = [min(failed, key=lambda one: len(one.story)) for failed in failures.values()]
        if shortens:
            shortened = pool.imap(partial(_work, shorten, left_out), [one.seed for one in stories])
            stories = (outcome for outcome, _took in shortened)
        for story in stories:
            _say(f"\n{story}")
    if len(seeds) > 1:
        _say_counts(counts)
    failed = sum(map(len, failures.values()))
    _say(f"\nLives: {len(seeds)}. Failed: {failed}. CPU seconds each: {seconds / len(seeds):.2f}.")
    for kind, outcomes in failures.items():
        some = " ".join(str(outcome.seed) for outcome in outcomes[:SEEDS_SHOWN])
        _say(f"{len(outcomes):5} × {kind}. Seeds: {some}")
    return not failures
