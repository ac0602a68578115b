"""Branch and bound on the relaxation: a truck that it spreads over early and late must be the one or the other."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ...problem.day import Integers
from ..trucks import NEVER
from .ascent import Ascent
from .prices import Rows

HEAT = 0.02  # at which a branch's prices are sought, and trucks are seen to spread
MOST_STORED_PRICES = 2 * 10**7


class Branch(NamedTuple):
    bound: float
    number: int
    windows: Integers  # for each truck a column of (from, to), within which it leaves
    prices: Rows


def branch_and_bound(root: Ascent, shares: Callable[[], Iterator[float]]) -> Iterator[float]:
    """Yields the lowest bound of all branches after each split. `shares` paces the search for a branch's prices."""
    relaxation, numbers = root.relaxation, count()
    anytime = np.repeat([[-NEVER], [NEVER]], relaxation.trucks.count, axis=1)
    branches = [Branch(root.bound, next(numbers), anytime, root.prices)]
    try:
        while (
            branches[0].bound < np.inf and len(branches) * sum(part.size for part in root.prices) < MOST_STORED_PRICES
        ):
            lowest = heapq.heappop(branches)
            relaxation.confine(lowest.windows)
            if not (split := _split(Ascent(relaxation, lowest.prices))):
                return
            truck, time = split
            for edge, limit in enumerate((time + 1, time)):
                windows = lowest.windows.copy()
                windows[edge, truck] = limit
                relaxation.confine(windows)
                ascent = Ascent(relaxation, lowest.prices)
                bound = max([lowest.bound, ascent.bound, *ascent.round(shares(), HEAT)])
                heapq.heappush(branches, Branch(bound, next(numbers), windows, ascent.prices))
            yield branches[0].bound
    finally:
        relaxation.confine(anytime)


def _split(ascent: Ascent) -> tuple[int, int] | None:
    """The truck whose own cost is least settled, with its mean departure."""
    relaxation = ascent.relaxation
    spread = zip(relaxation.families, relaxation.shares(HEAT * ascent.visit_cost(ascent.prices)), strict=True)
    parts = [(family.truck[near], family.ends[near], family.cost[near], shares) for family, (near, shares) in spread]
    truck, ends, costs, shares = map(np.concatenate, zip(*parts, strict=True))
    mean_end, mean_cost = (np.bincount(truck, shares * values) for values in (ends, costs))
    time_spread = np.bincount(truck, shares * np.abs(ends - mean_end[truck]))
    cost_spread = np.bincount(truck, shares * np.abs(costs - mean_cost[truck]))
    doubt = np.sqrt(time_spread * cost_spread) * relaxation.trucks.door_time(1)
    return (int(doubt.argmax()), int(mean_end[doubt.argmax()])) if doubt.max() > 1e-6 else None
