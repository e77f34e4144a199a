"""A few lives for each change. `make soak` lives thousands."""

from collections import Counter

import pytest

from tests.lives.running import STEP_NAMES, live, plan_life
from tests.lives.world import build_worlds, without_layout

SEEDS = (1, 2)


@pytest.mark.slow
def test_whole_lives_keep_the_laws(db):
    worlds = build_worlds()
    with without_layout():
        outcomes = [live(plan_life(seed), worlds) for seed in SEEDS]

    for outcome in outcomes:
        replay = f"make soak LIVES=1 SEED={outcome.seed}"
        assert not outcome.kind, f"{outcome}\n\nFor a shorter story, run: {replay}"
    counts = sum((outcome.counts for outcome in outcomes), Counter())
    assert [name for name in STEP_NAMES if not counts[name, "done"]] == []
