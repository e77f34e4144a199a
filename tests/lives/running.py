"""Planning a life from its seed, living it, and shortening one that fails."""

import traceback
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from random import Random
from typing import NamedTuple

import time_machine
from django.db import transaction

from tests.lives import ending, laws
from tests.lives.life import Life
from tests.lives.model import DAY
from tests.lives.steps import WEIGHTS, choices, supply
from tests.lives.watching import Broken, raising_logged_errors
from tests.lives.world import FIRST_YEAR

STEPS_IN_A_LIFE = 45
STEP_NAMES = [step.__name__ for step in WEIGHTS]
LAW_NAMES = [law.__name__ for law in (*laws.AFTER_EACH_STEP, *laws.AT_THE_END)]


class Turn(NamedTuple):
    """Each has its own dice, so that leaving one out changes the others little."""

    day: date
    step: Callable
    seed: int


@dataclass(frozen=True)
class Plan:
    seed: int
    country: str
    first_day: date
    turns: tuple[Turn, ...]
    last_day: date
    # The names of steps and laws.
    left_out: frozenset[str]


@dataclass(frozen=True)
class Outcome:
    seed: int
    story: list[str]
    counts: Counter
    # Empty for a life that kept the laws.
    kind: str = ""
    detail: str = ""

    def __str__(self):
        verdict = f"{self.kind}: {self.detail}" if self.kind else "The laws hold."
        return "\n".join([f"Life {self.seed}", *self.story, verdict])


def plan_life(seed, left_out=frozenset()):
    dice = Random(seed)
    country = dice.choice(["CH", "CH", "CH", "AT"])
    first_day = date(FIRST_YEAR[country], 1, 1) + dice.choice([0, dice.randrange(330)]) * DAY
    length = dice.randrange(730, 1096)
    # Each life has its favourites, since faults lie where a few features meet again and again.
    weights = [weight * dice.choice([0.3, 1, 1, 3]) for weight in WEIGHTS.values()]
    steps = dice.choices(list(WEIGHTS), weights, k=STEPS_IN_A_LIFE)
    days = sorted(first_day + dice.randrange(length) * DAY for _step in steps)
    turns = (Turn(day, step, dice.getrandbits(32)) for day, step in zip(days, steps, strict=True))
    return Plan(seed, country, first_day, tuple(turns), first_day + length * DAY, left_out)


def _enforce(law, life):
    for sentence in law(life):
        raise Broken(law.__name__, sentence)


def _checks(all_laws, plan):
    return [partial(_enforce, law) for law in all_laws if law.__name__ not in plan.left_out]


def _play(life, plan):
    choices.choose_settings(life)
    life.attempt(supply.begin)
    for turn in plan.turns:
        life.move_to(turn.day)
        life.dice.seed(turn.seed)
        life.attempt(turn.step)
    life.move_to(plan.last_day)
    life.dice.seed(plan.seed)
    ending.end(life)
    with raising_logged_errors():
        for check in _checks(laws.AT_THE_END, plan):
            check(life)


def _crash(error):
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if "site-packages" not in frame.filename]
    place = next(frame for frame in reversed(ours) if not frame.filename.endswith("watching.py"))
    kind = f"{type(error).__name__} in {Path(place.filename).name}, {place.name}"
    return kind, f"{error}\n" + "".join(traceback.format_list(ours[-4:]))


def live(plan, worlds):
    """Live it in a transaction that is rolled back."""
    with transaction.atomic(), time_machine.travel(0, tick=False) as clock:
        checks, failure = _checks(laws.AFTER_EACH_STEP, plan), ()
        world, left_out = worlds[plan.country], plan.left_out
        life = Life(plan.seed, world, plan.first_day, clock, checks=checks, left_out=left_out)
        try:
            _play(life, plan)
        except Broken as broken:
            failure = broken.kind, broken.detail
        except Exception as error:
            failure = _crash(error)
        transaction.set_rollback(True)
    return Outcome(plan.seed, life.story, life.counts, *failure)


def shorten(plan, worlds):
    """Leave out turns for as long as the life fails in the same way, and return that life."""
    outcome, size = live(plan, worlds), len(plan.turns) // 2
    while outcome.kind and size:
        for start in reversed(range(0, len(plan.turns), size)):
            shorter = replace(plan, turns=plan.turns[:start] + plan.turns[start + size :])
            if (tried := live(shorter, worlds)).kind == outcome.kind:
                plan, outcome = shorter, tried
        size //= 2
    return outcome
