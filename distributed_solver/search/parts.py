"""Cutting a solution into parts that the members of a team can change at the same time, and joining them again.

Goods never move between docks, and a change within a window of time leaves the stock outside it as it was. So a part
may be some docks and a window, with the trucks that call there then. Such parts find good times, but few better docks.
So with a target, every other pooled epoch is cut by product: a member moves its products among all docks, and times
the visits that have no others. A sum loses by that, as all members then crowd into the same periods. Parts still meet
at their edges, where a truck may end up in two places, or goods or a door may be counted on twice. The next epoch cuts
elsewhere, and charges for that and mends it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..problem.day import UNLIMITED, Day, Integers
from . import settings
from .solution import ALL_DOCKS, Solution, View
from .state import Part, State

_ALIKE = 2 / 3  # how far the work that parts by product add to a dock piles up, rather than cancels
_MOST_TARGET_WINDOWS = 3


def cut(day: Day, state: State, members: int, random: np.random.Generator) -> Sequence[State]:
    """No more parts than there are members, and none if the day is better left whole."""
    stage, products = state.course.stage, random.permutation(np.unique(day.line_product))
    # At a packed door a move shifts later visits, so only a target's docks, which share nothing, can be cut then.
    if not state.goes_on or not (stage.view == View.POOLED or stage.has_target):
        return []
    count = min(members, settings.MOST_PRODUCT_PARTS, len(products) // settings.PRODUCTS_IN_A_PART)
    if state.cuts % 2 and stage.has_target and stage.view == View.POOLED and count > 1 and len(day.capacity) > 1:
        sharers = math.ceil(_ALIKE * count)
        parts = [Part(ALL_DOCKS, -UNLIMITED, UNLIMITED, sharers, own, True) for own in np.array_split(products, count)]
    else:
        parts = _by_dock_and_time(day, state, members, products, random)
    return [replace(state, part=part, cuts=state.cuts + 1) for part in parts] if len(parts) > 1 else []


def _by_dock_and_time(
    day: Day, state: State, members: int, products: Integers, random: np.random.Generator
) -> list[Part]:
    stage = state.course.stage
    groups = max(1, min(members, len(day.capacity) // 2)) if stage.has_target else 1  # loads need two docks
    span = np.ptp(state.solution.start) / state.visit_length
    widest = _MOST_TARGET_WINDOWS if stage.has_target else int(span / settings.WINDOW_VISITS)
    windows = min(members // groups, widest, len(day.release) // groups // settings.WINDOW_TRUCKS)
    windows = max(1, windows) if stage.view == View.POOLED else 1
    parts = []
    for docks in np.array_split(random.permutation(len(day.capacity)), groups):
        mask = int(np.bitwise_or.reduce(1 << docks))
        times = _truck_times(day, state.solution, mask)[1]
        shares = (np.arange(1, windows) + random.uniform(-0.4, 0.4)) / windows
        inner = np.unique(np.quantile(times, shares).astype(np.int64)).tolist() if len(times) else []
        spans, spares = pairwise([-UNLIMITED, *inner, UNLIMITED]), np.array_split(products, len(inner) + 1)
        parts += [Part(mask, *span, len(spares), own) for span, own in zip(spans, spares, strict=True)]
    return [part for part in parts if len(trucks_of(day, state.solution, part))]


def trucks_of(day: Day, solution: Solution, part: Part) -> Integers:
    if part.by_product:
        return np.unique(day.line_truck[np.isin(day.line_product, part.products)])
    trucks, times = _truck_times(day, solution, part.docks)
    return trucks[(part.opens <= times) & (times < part.closes)]


def extract(day: Day, state: State, part: Part, trucks: Integers) -> State:
    """Only what the member was to change."""
    solution, docks = state.solution, len(day.capacity)
    line, dock = np.divmod(solution.portion, docks)
    owned = np.isin(day.line_product, part.products) if part.by_product else np.isin(day.line_truck, trucks)
    portions = owned[line] & _is_at(day, dock, part.docks)
    visits = np.isin(solution.visit, day.line_truck[line[portions]] * docks + dock[portions])
    profiles = state.weights.profiles.reshape(docks, -1) * _is_at(day, np.arange(docks), part.docks)[:, None]
    weights = state.weights._replace(profiles=profiles.flatten())
    return replace(state, solution=solution.select(visits, portions), weights=weights)


def join(day: Day, states: Sequence[State]) -> State:
    """Each state has one part. Outbound visits follow to the mean of the members' targets."""
    leader, targets = states[0], [state.course.target for state in states]
    mean = float(np.mean([target.makespan for target in targets]))
    target = targets[0]._replace(makespan=mean, reached=min(target.reached for target in targets))
    solution = Solution(*map(np.concatenate, zip(*(state.solution for state in states), strict=True)))
    later = np.repeat([round(mean) - round(t.makespan) for t in targets], [len(s.solution.visit) for s in states])
    later *= solution.visit // len(day.capacity) >= day.inbound_count
    solution = solution._replace(start=solution.start + later, end=solution.end + later)
    once = np.unique(solution.visit, return_index=True)[1]  # parts by product share visits
    profiles, trucks, prices = (np.max(each, axis=0) for each in zip(*(s.weights[:3] for s in states), strict=True))
    return replace(
        leader,
        solution=solution.select(once, np.arange(len(solution.portion))),
        course=replace(leader.course, target=target),
        weights=leader.weights._replace(profiles=np.maximum(profiles, 1), trucks=trucks, prices=prices),
        part=None,
    )


def _truck_times(day: Day, solution: Solution, docks: int) -> tuple[Integers, np.ndarray]:
    """The trucks that call at these docks, and the mean start of their visits there."""
    there = _is_at(day, solution.visit, docks)
    truck = solution.visit[there] // len(day.capacity)
    visits = np.bincount(truck)
    trucks = np.flatnonzero(visits)
    return trucks, np.bincount(truck, solution.start[there])[trucks] / visits[trucks]


def _is_at(day: Day, numbers: Integers, docks: int) -> np.ndarray:
    return (docks >> np.arange(len(day.capacity)) & 1 == 1)[numbers % len(day.capacity)]
