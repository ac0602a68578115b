"""One epoch of any of the paper's three algorithms."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ...jit import Column, by_reference, entry
from ...jit.rng import seeded
from ...problem.day import Day, Integers, Plan
from ..chain import Chain, Epoch, Improvement
from .assignment import DEADLOCK, assign, order_greedily
from .search import Search, annealing_move, make_search, tabu_move
from .state import State
from .workspace import Workspace, make_workspace, read_plan


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    """The chain after `epoch.moves` more evaluations. The first epoch also makes the start."""
    deadline = None if epoch.seconds is None else time.monotonic() + epoch.seconds
    parameters = chain.parameters
    workspace = by_reference(
        make_workspace(day, lookahead=int(parameters["lookahead"]), requeue=parameters["requeue"] >= 0.5)
    )
    state = _start(day, workspace, chain, parameters) if chain.state is None else chain.state.copy()
    found = [Improvement(chain.evaluations, state.best_cost, state.best_cost)]

    search = by_reference(
        make_search(state, parameters, sigmoid=chain.algorithm == "paper-sa-sigmoid", bound=epoch.bound)
    )
    share = epoch.end - epoch.begin
    budget = epoch.moves * (1 - epoch.begin) / share if share > 0 else math.inf
    for until in _checkpoints(epoch.moves, deadline):
        _run_moves(workspace, search, until, budget)
    listed = search.improvements[: search.tally["improvements"]].tolist()
    found += [Improvement(chain.evaluations + evaluations, cost, cost) for evaluations, cost in listed]

    to_beat = DEADLOCK if chain.best is None else chain.best.makespan
    improvements = tuple(improvement for improvement in found if improvement.makespan < to_beat)
    return replace(
        chain,
        best=decode(workspace, state.best) if improvements else chain.best,
        evaluations=chain.evaluations + int(search.tally["evaluations"]),
        improvements=improvements,
        state=state,
    )


def decode(workspace: Workspace, solution: Integers) -> Plan | None:
    """The schedule of Fig. 2, or None on a deadlock."""
    cost = _cost(workspace, solution)
    return read_plan(workspace, cost) if cost < DEADLOCK else None


def greedy_solution(day: Day, workspace: Workspace, *, gap_first: bool) -> Integers:
    """The sequences of Fig. 1."""
    solution = _in_order_of(day, day.release)
    _order_greedily(workspace, solution, gap_first)
    return solution


def _start(day: Day, workspace: Workspace, chain: Chain, parameters: Mapping[str, float]) -> State:
    """The best of both readings of Fig. 1, the order of release, and the order of a schedule that we were given."""
    candidates = [greedy_solution(day, workspace, gap_first=gap_first) for gap_first in (True, False)]
    candidates.append(_in_order_of(day, day.release))
    if chain.best is not None:
        first_start = np.full(len(day.release), chain.best.makespan)
        np.minimum.at(first_start, day.line_truck[chain.best.line], chain.best.start)
        candidates.append(_in_order_of(day, first_start))
    costs = [_cost(workspace, solution) for solution in candidates]
    return State.at(
        candidates[costs.index(min(costs))],
        min(costs),
        tabu_size=int(parameters.get("max_tabu_size", 0)),
        temperature=parameters.get("temperature", 0),
        random=seeded(chain.seed, chain.island),
    )


def _in_order_of(day: Day, times: Integers) -> Integers:
    is_outbound = np.arange(len(times)) >= day.inbound_count
    return np.concatenate([np.lexsort((times, is_outbound)), np.arange(len(day.capacity))]).astype(np.int64)


def _checkpoints(moves: int, deadline: float | None) -> Iterator[int]:
    """Counts of moves after which to look at the clock. One move on a large day can take a second."""
    if deadline is None:
        yield moves
        return
    done, step = 0, 1
    while done < moves:
        began, done = time.monotonic(), min(done + step, moves)
        yield done
        now = time.monotonic()
        if now >= deadline:
            return
        step = max(1, min(4 * step, int(step * (deadline - now) / max(now - began, 1e-9))))


@entry
def _cost(w: Workspace, solution: Column) -> int:
    return assign(w, solution)


@entry
def _order_greedily(w: Workspace, solution: Column, gap_first: bool) -> None:
    order_greedily(w, solution, gap_first)


@entry
def _run_moves(w: Workspace, s: Search, until: int, budget: float) -> None:
    """Move until the epoch has made `until` evaluations, of the `budget` that the chain had left when it began."""
    while s.tally.evaluations < until and s.progress.best_cost > s.bound:
        if s.tabu_size > 0:
            tabu_move(w, s)
        else:
            annealing_move(w, s, budget - s.tally.evaluations)
