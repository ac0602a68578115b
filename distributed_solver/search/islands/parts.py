"""Cutting a solution into parts that the members of a team can change at the same time, and joining them again.

Goods never move between docks, and a change within a window of time leaves the stock outside it as it was. So a part
may be some docks and a window, with the trucks that call there then. Such parts find good times, but few better docks.
So every other pooled epoch is cut by product: a member moves its products among all docks, and times the visits that
have no others.

Parts still meet at their edges, where a truck may end up in two places, or goods or a door may be counted on twice. The
next epoch cuts elsewhere, and charges for that and mends it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...problem.day import Day, Integers
from ..cooling.state import Part, State
from ..evaluation import PACKED, POOLED
from ..solution import ALL_DOCKS, Solution

_MOST_WINDOWS = 3  # in narrower ones, too few trucks can trade goods or places
_FEWEST_TRUCKS = 100  # for a window
_MOST_PRODUCT_PARTS = 6  # with more, too many of them fill the same idle doors
_FEWEST_PRODUCTS = 4  # in a part
_ALIKE = 2 / 3  # how far the work that parts by product add to a dock piles up, rather than cancels


def cut(day: Day, state: State, members: int, by_product: bool) -> list[Part]:
    """Parts for the next epoch: no more than there are members, and none if the day is better left whole."""
    view = None if state.upcoming is None else state.cycle.phases[state.upcoming].stage.view
    if view not in (POOLED, PACKED):
        return []
    random, products = np.random.default_rng(state.random), np.flatnonzero(np.bincount(day.line_product))
    count = min(members, _MOST_PRODUCT_PARTS, len(products) // _FEWEST_PRODUCTS)
    if by_product and view == POOLED and count > 1:
        shares, sharers = np.array_split(random.permutation(products), count), math.ceil(_ALIKE * count)
        return [Part(ALL_DOCKS, -math.inf, math.inf, sharers, frozenset(share.tolist())) for share in shares]
    parts = _by_dock(day, state.solution, members, view == POOLED, random)
    return parts if len(parts) > 1 else []


def _by_dock(day: Day, solution: Solution, members: int, pooled: bool, random: np.random.Generator) -> list[Part]:
    groups = max(1, min(members, len(day.capacity) // 2))  # loads need two docks to move between
    windows = 1  # in the packed view, a move shifts the rest of its door
    if pooled:
        windows = max(1, min(members // groups, _MOST_WINDOWS, len(day.release) // groups // _FEWEST_TRUCKS))
    parts = []
    for docks in np.array_split(random.permutation(len(day.capacity)), groups):
        mask = int(np.bitwise_or.reduce(1 << docks))
        times = _truck_times(day, solution, mask)[1]
        shares = (np.arange(1, windows) + random.uniform(-0.4, 0.4)) / windows
        edges = [-math.inf, *(np.unique(np.quantile(times, shares)).tolist() if len(times) else []), math.inf]
        parts += [Part(mask, opens, closes, len(edges) - 1) for opens, closes in pairwise(edges)]
    return [part for part in parts if len(trucks_of(day, solution, part))]


def trucks_of(day: Day, solution: Solution, part: Part) -> Integers:
    if part.products:
        return np.unique(day.line_truck[_own_lines(day, part.products)])
    trucks, times = _truck_times(day, solution, part.docks)
    return trucks[(part.opens <= times) & (times < part.closes)]


def _own_lines(day: Day, products: frozenset[int]) -> np.ndarray:
    return np.isin(day.line_product, list(products))


def extract(day: Day, solution: Solution, part: Part, trucks: Integers) -> Solution:
    dock_count = len(day.capacity)
    line, dock = np.divmod(solution.portion, dock_count)
    owned = _own_lines(day, part.products) if part.products else np.isin(day.line_truck, trucks)
    portions = owned[line] & _is_at(day, dock, part.docks)
    visits = np.isin(solution.visit, day.line_truck[line[portions]] * dock_count + dock[portions])
    return Solution(*(column[visits] for column in solution[:4]), *(column[portions] for column in solution[4:]))


def join(day: Day, states: Sequence[State]) -> State:
    """Each state has one part. Outbound visits follow to the mean of the members' targets."""
    dock_count, leader = len(day.capacity), states[0]
    target = float(np.mean([state.aim.makespan for state in states]))
    aim = leader.aim._replace(makespan=target, reached=min(state.aim.reached for state in states))
    solution = Solution(*map(np.concatenate, zip(*(state.solution for state in states), strict=True)))
    lags = np.concatenate([np.full(len(s.solution.visit), round(target) - round(s.aim.makespan)) for s in states])
    priority = solution.priority + lags * (solution.visit // dock_count >= day.inbound_count)
    owners = [
        next((state for state in states if state.part and state.part.docks >> dock & 1), leader).weights
        for dock in range(dock_count)
    ]
    products, first_doors = day.handles.shape[1], np.cumsum([0, *day.doors.sum(0)])
    weights = leader.weights._replace(
        profile_weights=np.concatenate([w.profile_weights[d * products :][:products] for d, w in enumerate(owners)]),
        door_weights=np.concatenate(
            [w.door_weights[first_doors[d] : first_doors[d + 1]] for d, w in enumerate(owners)]
        ),
        truck_weights=np.max([owner.truck_weights for owner in owners], axis=0),
    )
    once = np.unique(solution.visit, return_index=True)[1]  # parts by product share visits
    solution = solution._replace(
        visit=solution.visit[once], door=solution.door[once], priority=priority[once], hold=solution.hold[once]
    )
    return replace(leader, solution=solution, aim=aim, weights=weights, part=None, reports=True)


def _truck_times(day: Day, solution: Solution, docks: int) -> tuple[Integers, np.ndarray]:
    """The trucks that call at these docks, and the mean time of their visits there."""
    there = _is_at(day, solution.visit, docks)
    truck = solution.visit[there] // len(day.capacity)
    visits = np.bincount(truck)
    trucks = np.flatnonzero(visits)
    return trucks, np.bincount(truck, solution.priority[there])[trucks] / visits[trucks]


def _is_at(day: Day, ids: Integers, docks: int) -> np.ndarray:
    return (docks >> np.arange(len(day.capacity)) & 1 == 1)[ids % len(day.capacity)]
