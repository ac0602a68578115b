"""How a chain spends its budget: in cycles, each of which cools one draft through a few stages."""

from typing import NamedTuple

import numpy as np

from ..problem.day import Day
from . import stages
from .stages import TUNE, Stage


class Leg(NamedTuple):
    stage: Stage
    share: float  # of the cycle
    skipped: float = 0.0  # the hot part of the stage that is left out


class Cycle(NamedTuple):
    """`begin` and `end` are shares of the run. With `from_best`, it reheats the best schedule instead of a new start."""

    begin: float
    end: float
    legs: tuple[Leg, ...]
    from_best: bool = False

    def locate(self, progress: float) -> tuple[int, float]:
        """Which leg the run's `progress` falls in, and how far through its stage."""
        left = max(0.0, progress - self.begin) / (self.end - self.begin)
        for index, leg in enumerate(self.legs):
            if left < leg.share or index == len(self.legs) - 1:
                break
            left -= leg.share
        return index, leg.skipped + (1 - leg.skipped) * min(1.0, left / leg.share)


class Situation(NamedTuple):
    progress: float
    budget: float  # about how many moves the whole run has
    first: bool
    has_schedule: bool
    exact_below: float


def plan_cycle(day: Day, now: Situation, random: np.random.Generator) -> Cycle:
    """Small days gain from many restarts, and large ones from one long cooling."""
    trucks, left = len(day.release), 1 - now.progress
    enough = TUNE["cycle"] * trucks**2 * max(1, trucks / 20) ** (TUNE["power"] - 2)
    share = left / max(1, int(left * now.budget / enough))
    if now.first and share > 3 * TUNE["first"] and TUNE["first"] * now.budget > 100 * trucks:
        share = TUNE["first"]  # a good schedule early, for those who interrupt and for days that meet their bound
    end = now.progress + share
    if trucks < now.exact_below:
        if now.has_schedule and (now.first or random.random() < TUNE["revisit"]):
            return Cycle(
                now.progress, end, (Leg(stages.EXPLORING, 1, random.uniform(0, TUNE["rewind"])),), from_best=True
            )
        return Cycle(now.progress, end, (Leg(stages.EXPLORING, 1),))
    if now.first and now.has_schedule:
        return Cycle(now.progress, min(1, now.progress + 0.15), (Leg(stages.PACKING, 1, 0.5),), from_best=True)
    exact = TUNE["exact"] if trucks < TUNE["exact_most"] else 0
    pooled = TUNE["pooled"] if len(day.capacity) > 1 else 0
    legs = (Leg(stages.POOLING, pooled), Leg(stages.PACKING, 1 - pooled - exact), Leg(stages.POLISHING, exact))
    return Cycle(now.progress, end, tuple(leg for leg in legs if leg.share))
