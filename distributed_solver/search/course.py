"""How a chain spends its budget: in cycles, each of which cools one draft through a few stages."""

from typing import NamedTuple

import numpy as np

from ..problem.day import Day
from . import stages
from .stages import Stage

_CYCLE_MOVES = 1500  # times the square of the trucks
_STAGED_CYCLE = 1000
_FIRST_SHARE = 0.03
_REHEAT_CHANCE = 0.5
_POOLING_SHARE, _POLISHING_SHARE = 0.5, 0.1
_POLISHING_TRUCKS = 200  # on larger days, timing the whole day at each move is too slow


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
    enough = _CYCLE_MOVES * trucks**2 * (1 if trucks < now.exact_below else _STAGED_CYCLE)
    share = left / max(1, int(left * now.budget / enough))
    if now.first and share > 3 * _FIRST_SHARE and _FIRST_SHARE * now.budget > 100 * trucks:
        share = _FIRST_SHARE  # a good schedule early, for those who interrupt and for days that meet their bound
    end = now.progress + share
    if trucks < now.exact_below:
        if now.has_schedule and (now.first or random.random() < _REHEAT_CHANCE):
            return Cycle(
                now.progress, end, (Leg(stages.EXPLORING, 1, random.uniform(0, 0.5)),), from_best=True
            )
        return Cycle(now.progress, end, (Leg(stages.EXPLORING, 1),))
    if now.first and now.has_schedule:
        return Cycle(now.progress, min(1, now.progress + 0.15), (Leg(stages.PACKING, 1, 0.5),), from_best=True)
    exact = _POLISHING_SHARE if trucks < _POLISHING_TRUCKS else 0
    pooled = _POOLING_SHARE if len(day.capacity) > 1 else 0
    legs = (Leg(stages.POOLING, pooled), Leg(stages.PACKING, 1 - pooled - exact), Leg(stages.POLISHING, exact))
    return Cycle(now.progress, end, tuple(leg for leg in legs if leg.share))
