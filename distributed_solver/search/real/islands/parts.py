"""Cutting a solution into parts that the members of a team can change at the same time, and joining them again.

A part is the trucks of a window of time, at all docks, since loads must be free to change docks. Its member sees the
other trucks, but cannot move them. Neighbours may count on the same door or goods at their edge; the next epoch cuts
elsewhere, charges for that and mends it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....problem.day import Day
from ...chain import Chain
from ...islands.selection import deal, survivors
from ..cooling.state import Part, State
from ..solution.convert import Solution


def regroup(day: Day, chains: Sequence[Chain]) -> list[Chain]:
    """Join the best version of each part, or else select among the members, and deal out the next epoch's work."""
    states: list[State] = [chain.state for chain in chains]
    if any(state is None for state in states):
        return list(chains)
    worst_first = sorted(states, key=lambda state: -state.score)
    best_versions = {state.part.number: state for state in worst_first if state.part}
    kept = [_join([best_versions[number] for number in sorted(best_versions)])] if best_versions else survivors(states)
    if (windows := min(kept[0].windows, len(chains))) > 1:
        kept = [replace(kept[0], part=part) for part in _cut(day, kept[0], windows)]
    return deal(chains, kept)


def _cut(day: Day, state: State, windows: int) -> list[Part]:
    random, truck = np.random.default_rng(state.random), state.solution.visit // len(day.capacity)
    time = np.bincount(truck, state.solution.start) // np.bincount(truck)
    trucks, shares = np.argsort(time, kind="stable"), (np.arange(1, windows) + random.uniform(-0.4, 0.4)) / windows
    edges = (shares * len(trucks)).astype(np.int64)
    times = [0, *map(int, time[trucks[edges]]), state.horizon + 1]
    products = np.array_split(random.permutation(day.handles.shape[1]), windows)
    return list(map(Part, range(windows), np.split(trucks, edges), times, times[1:], products))


def extract(day: Day, solution: Solution, part: Part) -> Solution:
    dock_count, owned = len(day.capacity), np.zeros(len(day.release), np.bool_)
    owned[part.trucks] = True
    visits, portions = owned[solution.visit // dock_count], owned[day.line_truck[solution.portion // dock_count]]
    return Solution(*(column[visits] for column in solution[:4]), *(column[portions] for column in solution[4:]))


def _join(states: Sequence[State]) -> State:
    """Each state holds one part, and the prices of its own periods alone."""
    solution = Solution(*map(np.concatenate, zip(*(state.solution for state in states), strict=True)))
    weights = states[0].weights._replace(
        profiles=np.max([state.weights.profiles for state in states], axis=0),
        trucks=np.max([state.weights.trucks for state in states], axis=0),
        prices=np.max([state.weights.prices for state in states], axis=0),
    )
    return replace(states[0], solution=solution, weights=weights, part=None)
