"""What tabu search and annealing share: their arrays, the record of the best solution, and the start of a new run."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...jit import Column, Row, kernel
from .assignment import DEADLOCK, assign
from .state import State
from .swaps import draw_swap, swap
from .yard import Yard

UNKNOWN = 2 * DEADLOCK  # a cost that any neighbour beats
_MOST_IMPROVEMENTS = 256  # listed for one epoch; the last is always among them


class Walk(NamedTuple):
    current: Column
    best: Column
    tabu_list: Column
    random: Column
    progress: Row
    tally: Row
    improvements: Column
    bound: int
    sigmoid: bool
    # The parameters. Those of the other algorithm keep these values and are not read.
    adjacent_share: float
    restart_swaps: float
    neighbours: float = 0.0
    max_loop: float = 0.0
    tabu_size: int = 0
    temperature: float = 0.0
    min_temperature: float = 0.0
    cooling: float = 0.0
    num_run: float = 0.0


def make_walk(state: State, parameters: Mapping[str, float], *, sigmoid: bool, bound: int) -> Walk:
    """Kernels change `state` through the walk."""
    return Walk(
        current=state.current,
        best=state.best,
        tabu_list=state.tabu_list,
        random=state.random,
        progress=state.progress[0],
        tally=np.zeros(1, [("evaluations", np.int64), ("improvements", np.int64)])[0],
        improvements=np.zeros(_MOST_IMPROVEMENTS, [("evaluations", np.int64), ("makespan", np.int64)]),
        bound=bound,
        sigmoid=sigmoid,
        tabu_size=len(state.tabu_list),
        **{name: float(value) for name, value in parameters.items() if name in Walk._fields},
    )


@kernel
def evaluate(y: Yard, w: Walk) -> int:
    """The cost of the current solution, which becomes `globalBest` if it beats that."""
    cost = assign(y, w.current)
    w.tally.evaluations += 1
    if cost < w.progress.best_cost:
        w.progress.best_cost = cost
        _copy(y, w.current, w.best)
        if cost < DEADLOCK:
            w.tally.improvements = min(w.tally.improvements + 1, _MOST_IMPROVEMENTS)
            improvement = w.improvements[w.tally.improvements - 1]
            improvement.evaluations, improvement.makespan = w.tally.evaluations, cost
    return cost


@kernel
def begin_run(y: Yard, w: Walk) -> None:
    """Where the paper stops, the rest of the budget goes to another run from near the best solution."""
    _copy(y, w.best, w.current)
    for _ in range(int(w.restart_swaps)):
        first, second = draw_swap(y, w)
        swap(w, first, second)
    w.progress.cost, w.progress.loops, w.progress.temperature = UNKNOWN, 0, w.temperature


@kernel
def _copy(y: Yard, source: Column, target: Column) -> None:
    for place in range(y.truck_count + y.dock_count):
        target[place] = source[place]
