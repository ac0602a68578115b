"""Figs. 3 to 6: the neighbours of a solution, tabu search, and annealing with the sigmoid or Metropolis function."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...jit import Column, Row, kernel
from ...jit.rng import below, uniform
from ..timing import INBOUND, OUTBOUND
from .assignment import DEADLOCK, assign
from .state import State
from .workspace import Workspace

_UNKNOWN = 2 * DEADLOCK  # a cost that any neighbour beats
_MOST_IMPROVEMENTS = 256  # listed for one epoch; the last is always among them


class Search(NamedTuple):
    """A chain's state and parameters, as kernels see them during one epoch."""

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


def make_search(state: State, parameters: Mapping[str, float], *, sigmoid: bool, bound: int) -> Search:
    """Kernels change `state` through what this returns."""
    return Search(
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
        **{name: float(value) for name, value in parameters.items() if name in Search._fields},
    )


@kernel
def _evaluate(w: Workspace, s: Search) -> int:
    """The cost of the current solution, which becomes `globalBest` if it beats that."""
    cost = assign(w, s.current)
    s.tally.evaluations += 1
    if cost < s.progress.best_cost:
        s.progress.best_cost = cost
        _copy(w, s.current, s.best)
        if cost < DEADLOCK:
            s.tally.improvements = min(s.tally.improvements + 1, _MOST_IMPROVEMENTS)
            improvement = s.improvements[s.tally.improvements - 1]
            improvement.evaluations, improvement.makespan = s.tally.evaluations, cost
    return cost


@kernel
def _begin_run(w: Workspace, s: Search) -> None:
    """Where the paper stops, the rest of the budget goes to another run from near the best solution."""
    _copy(w, s.best, s.current)
    for _ in range(int(s.restart_swaps)):
        first, second = _draw_swap(w, s)
        _swap(s, first, second)
    s.progress.cost, s.progress.loops, s.progress.temperature = _UNKNOWN, 0, s.temperature


@kernel
def _copy(w: Workspace, source: Column, target: Column) -> None:
    for place in range(w.truck_count + w.dock_count):
        target[place] = source[place]


# Fig. 3: a neighbour has two adjacent, or any two, entries of one of the three sequences swapped.


@kernel
def _draw_swap(w: Workspace, s: Search) -> tuple[int, int]:
    """Two places in one sequence, which is drawn by the number of adjacent pairs that it has."""
    receiving, shipping = w.queues[INBOUND].size, w.queues[OUTBOUND].size
    pairs = w.truck_count + w.dock_count - 3
    if pairs == 0:
        return 0, 0
    pair = below(s, pairs)
    if pair < receiving - 1:
        offset, size = 0, receiving
    elif pair < receiving + shipping - 2:
        offset, size = receiving, shipping
    else:
        offset, size = w.truck_count, w.dock_count
    if uniform(s) < s.adjacent_share:
        first = below(s, size - 1)
        return offset + first, offset + first + 1
    first = below(s, size)
    return offset + first, offset + (first + 1 + below(s, size - 1)) % size


@kernel
def _swap(s: Search, first: int, second: int) -> None:
    """Doing it again undoes it."""
    s.current[first], s.current[second] = s.current[second], s.current[first]


# Fig. 4: tabu search. As in the paper, the list holds whole solutions.


@kernel
def tabu_move(w: Workspace, s: Search) -> None:
    """Look at one neighbour, and after the last of a loop move to the best that is not tabu."""
    at = s.progress
    if at.neighbours_seen == 0:
        _push(w, s)
        at.candidate_cost, at.candidate_first, at.candidate_second = _UNKNOWN, 0, 0
    first, second = _draw_swap(w, s)
    _swap(s, first, second)
    cost = _evaluate(w, s)
    rejected = at.cost < DEADLOCK <= cost
    if cost < at.candidate_cost and not rejected and not _is_tabu(w, s):
        at.candidate_cost, at.candidate_first, at.candidate_second = cost, first, second
    _swap(s, first, second)
    at.neighbours_seen += 1
    if at.neighbours_seen >= s.neighbours:
        _end_loop(w, s)


@kernel
def _end_loop(w: Workspace, s: Search) -> None:
    at = s.progress
    if at.candidate_cost != _UNKNOWN:
        _swap(s, at.candidate_first, at.candidate_second)
        at.cost = at.candidate_cost
    at.neighbours_seen = 0
    at.loops += 1
    if at.loops >= s.max_loop:
        _begin_run(w, s)


@kernel
def _push(w: Workspace, s: Search) -> None:
    """Once the list is full, this overwrites its oldest entry."""
    s.tabu_list[s.progress.tabu_pushes % s.tabu_size] = _fingerprint(w, s)
    s.progress.tabu_pushes += 1


@kernel
def _is_tabu(w: Workspace, s: Search) -> bool:
    fingerprint, matches = _fingerprint(w, s), 0
    for index in range(min(s.progress.tabu_pushes, s.tabu_size)):
        matches += s.tabu_list[index] == fingerprint
    return matches > 0


@kernel
def _fingerprint(w: Workspace, s: Search) -> int:
    """One word for the current solution, so that the list stays small on large days."""
    word = 0
    for place in range(w.truck_count + w.dock_count):
        word = (word * 1_000_003 + s.current[place]) % (2**43 - 57)  # a prime, and small enough not to overflow
    return word


# Figs. 5 and 6: simulated annealing.


@kernel
def annealing_move(w: Workspace, s: Search, moves_left: float) -> None:
    at = s.progress
    first, second = _draw_swap(w, s)
    _swap(s, first, second)
    best_cost = at.best_cost
    cost = _evaluate(w, s)
    if cost < best_cost or uniform(s) < _chance_to_move(s, (cost - at.cost) / w.mean_length):
        at.cost = cost
    else:
        _swap(s, first, second)
    at.loops += 1
    # A run that the budget would cut short cools faster, so that it too ends cold.
    at.temperature *= min(s.cooling, (s.min_temperature / at.temperature) ** (1 / max(moves_left, 1.0)))
    if at.temperature <= s.min_temperature or at.loops >= s.num_run:
        _begin_run(w, s)


@kernel
def _chance_to_move(s: Search, delta: float) -> float:
    """Zero from a schedule to a deadlock, whose `delta` is vast."""
    if s.sigmoid:
        return 1 / (1 + math.exp(delta / s.progress.temperature))  # Fig. 5 has the opposite sign
    return math.exp(-delta / s.progress.temperature)
