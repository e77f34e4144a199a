"""A few lives for each change. `make soak` lives thousands."""

from collections import Counter

import pytest

from tests.lives.running import live, plan_life
from tests.lives.world import build_worlds, without_layout

# With the fixes taken out, these catch an estimate that a successor pays, a refund of what was
# written off, and a month charged twice. Choose them anew when the steps change.
SEEDS = (1, 3, 13, 16)
# The faults of the past lay between these. Lives in which one is never done prove too little.
ESSENTIAL_STEPS = {
    "estimate",
    "move",
    "change_tariff",
    "bill",
    "cancel",
    "pay",
    "write_off",
    "refund",
}


@pytest.mark.slow
def test_whole_lives_keep_the_laws(db):
    worlds = build_worlds()
    with without_layout():
        outcomes = [live(plan_life(seed), worlds) for seed in SEEDS]

    for outcome in outcomes:
        replay = f"make soak LIVES=1 SEED={outcome.seed}"
        assert not outcome.kind, f"{outcome}\n\nFor a shorter story, run: {replay}"
    counts = sum((outcome.counts for outcome in outcomes), Counter())
    assert {name for name, outcome in counts if outcome == "done"} >= ESSENTIAL_STEPS
