"""How a chain spends its budget: in cycles, each of which cools one solution through a few stages."""

import numpy as np

from ....problem.day import Day
from ...cooling.plan import Cycle, Phase, Situation, cycle_end
from . import stages

_EXACT_MOVES, _STAGED_MOVES, _ONE_DOCK_MOVES = 300, 1000, 200  # in a cycle, for each pair of trucks
_INITIAL_SHARE = 0.15  # of the run, for improving a schedule that the user gave
_REHEAT_CHANCE = 0.3  # for an exact cycle
_REHEAT_AFTER = 0.14  # share of the run from which staged cycles build on the best schedule
_POOLING_SHARE, _POLISHING_SHARE = 0.6, 0.07  # of a cycle; packing has the rest
_POLISHING_TRUCKS = 100  # on larger days, timing the whole day at each move is too slow


def plan_cycle(day: Day, now: Situation, random: np.random.Generator) -> Cycle:
    """Small days gain from many restarts, and large ones from one long cooling."""
    trucks = len(day.release)
    if trucks < now.exact_below:
        reheat = now.has_schedule and (now.first or random.random() < _REHEAT_CHANCE)
        phase = Phase(stages.EXPLORING, 1, reheat * random.uniform(0, 0.5))
        return Cycle(now.progress, cycle_end(now, trucks, _EXACT_MOVES), (phase,), reheat)
    if now.first and now.has_schedule:
        return Cycle(now.progress, min(1, now.progress + _INITIAL_SHARE), (Phase(stages.PACKING, 1, 0.3),), True)
    reheat = now.has_schedule and now.progress > _REHEAT_AFTER
    if len(day.capacity) > 1:
        pooling, packing, moves = _POOLING_SHARE, stages.PACKING, _STAGED_MOVES
    else:
        pooling, packing, moves = 0, stages.ONE_DOCK_PACKING, _ONE_DOCK_MOVES
    polishing = _POLISHING_SHARE if trucks < _POLISHING_TRUCKS else 0
    phases = (
        Phase(stages.POOLING, pooling, reheat * random.uniform(0.2, 0.5)),
        Phase(packing, 1 - pooling - polishing),
        Phase(stages.POLISHING, polishing),
    )
    return Cycle(now.progress, cycle_end(now, trucks, moves), tuple(phase for phase in phases if phase.share), reheat)
