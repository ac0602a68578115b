"""What a chain carries from epoch to epoch, and how a migrant joins it. Nothing here is compiled."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...problem.day import Integers, Plan
from ..chain import Chain

_PROGRESS = np.dtype(
    [
        ("cost", np.int64),  # of the current solution
        ("best_cost", np.int64),
        ("loops", np.int64),  # of this run: tabu's `loop`, annealing's `run`
        ("temperature", np.float64),
        ("tabu_pushes", np.int64),
        ("neighbours_seen", np.int64),  # an epoch may end within a loop of tabu search
        ("candidate_cost", np.int64),
        ("candidate_first", np.int64),
        ("candidate_second", np.int64),
    ],
    align=True,
)


class State(NamedTuple):
    """A solution is the receiving, shipping and dock sequences, end to end."""

    current: Integers
    best: Integers
    tabu_list: Integers
    random: np.ndarray
    progress: np.ndarray  # one record

    @classmethod
    def at(cls, solution: Integers, cost: int, *, tabu_size: int, temperature: float, random: np.ndarray) -> "State":
        progress = np.zeros(1, _PROGRESS)
        progress["cost"], progress["best_cost"], progress["temperature"] = cost, cost, temperature
        return cls(solution.copy(), solution.copy(), np.zeros(tabu_size, np.int64), random, progress)

    @property
    def best_cost(self) -> int:
        return int(self.progress["best_cost"][0])

    def copy(self) -> "State":
        return State(*(array.copy() for array in self))


def adopt(chain: Chain, sender: Chain | Plan) -> Chain | None:
    """Go on from the sender's best solution if it beats ours, with our own temperature and tabu list."""
    if not (isinstance(sender, Chain) and isinstance(chain.state, State) and isinstance(sender.state, State)):
        return None  # three sequences cannot express most schedules
    if sender.best is None or not sender.state.best_cost == sender.best.makespan < chain.state.best_cost:
        return None
    state = chain.state.copy()
    state.current[:] = state.best[:] = sender.state.best
    state.progress["cost"] = state.progress["best_cost"] = sender.state.best_cost
    state.progress["neighbours_seen"] = 0
    keeps_plan = chain.best is not None and chain.best.makespan <= sender.best.makespan
    return replace(chain, state=state, best=chain.best if keeps_plan else sender.best)
