"""How a chain spends its budget: in cycles, each of which cools one solution through a few stages."""

from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...problem.day import Day
from . import stages

_EXACT_MOVES, _STAGED_MOVES, _ONE_DOCK_MOVES = 1100, 300, 100  # in a cycle, for each pair of trucks
_FIRST_SHARE = 0.03  # of the run, for a quick first cycle
_INITIAL_SHARE = 0.15  # of the run, for improving a schedule that the user gave
_REHEAT_CHANCE = 0.3  # for an exact cycle
_REHEAT_AFTER = 0.25  # share of the run from which staged cycles build on the best schedule
_REHEAT_SKIPS = 0.15, 0.3, 0.45  # shares of the pooled stage, in turn, so that a team's members choose alike
_POOLING_SHARE, _POLISHING_SHARE = 0.45, 0.1  # of a cycle; packing has the rest
_LARGE_TRUCKS, _LARGE_POOLING_SHARE = 100, 0.68
_HUGE_TRUCKS, _HUGE_POOLING_SHARE = 20_000, 0.87  # there packing is so slow that it seldom beats dispatching
_HURRIED_MOVES = 400  # for each truck
_MELTING_TRUCKS = 4  # with more, the share of an exact cycle that melts its start soon falls
_POLISHING_TRUCKS = 200  # on larger days, timing the whole day at each move is too slow


AnyStage = TypeVar("AnyStage")  # real days have stages of their own


class Phase(NamedTuple, Generic[AnyStage]):
    stage: AnyStage
    share: float  # of the cycle
    skipped: float = 0.0  # the hot part of the stage that is left out


class Cycle(NamedTuple):
    """`begin` and `end` are shares of the run. With `from_best`, it reheats the best schedule so far."""

    begin: float
    end: float
    phases: tuple[Phase, ...]
    from_best: bool = False

    def locate(self, progress: float) -> tuple[int, float]:
        """Which phase the run's `progress` falls in, and how far through its stage."""
        left = max(0.0, progress - self.begin) / (self.end - self.begin)
        for index, phase in enumerate(self.phases):
            if left < phase.share or index == len(self.phases) - 1:
                break
            left -= phase.share
        return index, phase.skipped + (1 - phase.skipped) * min(1.0, left / phase.share)


class Situation(NamedTuple):
    progress: float
    budget: float  # about how many moves the whole run has
    first: bool
    has_schedule: bool
    exact_below: float


def plan_cycle(day: Day, now: Situation, random: np.random.Generator) -> Cycle:
    """Small days gain from many restarts, and large ones from one long cooling."""
    trucks = len(day.release)
    if trucks < now.exact_below:
        reheat = now.has_schedule and (now.first or random.random() < _REHEAT_CHANCE)
        phase = Phase(stages.EXPLORING, 1, reheat * random.uniform(0, 0.5))
        melting = Phase(stages.MELTING, min(0.5, (_MELTING_TRUCKS / trucks) ** 3))
        phases: tuple[Phase, ...] = (phase,) if reheat else (melting, phase._replace(share=1 - melting.share))
        return Cycle(now.progress, cycle_end(now, trucks, _EXACT_MOVES), phases, reheat)
    if now.first and now.has_schedule:
        return Cycle(now.progress, min(1, now.progress + _INITIAL_SHARE), (Phase(stages.PACKING, 1, 0.5),), True)
    reheat = now.has_schedule and now.progress > _REHEAT_AFTER
    pooling, packing, moves = Phase(stages.POOLING, _POOLING_SHARE), stages.PACKING, _STAGED_MOVES
    if len(day.capacity) == 1:
        pooling, packing, moves = pooling._replace(share=0), stages.ONE_DOCK_PACKING, _ONE_DOCK_MOVES
    elif trucks >= _LARGE_TRUCKS:
        pooling, packing = _large_pooling(trucks, now.budget), stages.LARGE_PACKING
    polishing = _POLISHING_SHARE if trucks < _POLISHING_TRUCKS else 0
    end = cycle_end(now, trucks, moves)
    cycles_left = round((1 - now.progress) / (end - now.progress))
    phases = (
        pooling._replace(skipped=reheat * _REHEAT_SKIPS[cycles_left % len(_REHEAT_SKIPS)]),
        Phase(packing, 1 - pooling.share - polishing),
        Phase(stages.POLISHING, polishing),
    )
    return Cycle(now.progress, end, tuple(phase for phase in phases if phase.share), reheat)


def _large_pooling(trucks: int, budget: float) -> Phase:
    if budget >= _HURRIED_MOVES * trucks:
        return Phase(stages.LARGE_POOLING, _LARGE_POOLING_SHARE)
    if trucks < _HUGE_TRUCKS:
        return Phase(stages.HURRIED_POOLING, _LARGE_POOLING_SHARE)
    return Phase(stages.HUGE_POOLING, _HUGE_POOLING_SHARE)


def cycle_end(now: Situation, trucks: int, moves_per_pair: int) -> float:
    """What is left of the run is cut into equal cycles, each with at least enough moves."""
    left = 1 - now.progress
    share = left / max(1, int(left * now.budget / (moves_per_pair * trucks**2)))
    if now.first and share > 3 * _FIRST_SHARE and _FIRST_SHARE * now.budget > 100 * trucks:
        share = _FIRST_SHARE  # a good schedule early, for those who interrupt and for days that meet their bound
    return now.progress + share
