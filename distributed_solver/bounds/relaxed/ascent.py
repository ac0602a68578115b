"""The search for good prices, and branching where they settle. Any prices give a bound, so it can stop at any step."""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from ...problem.day import Integers
from ..doors import NEVER
from ..tuning import (
    BRANCH_HEAT,
    DEADLINE_RATE,
    FIRST_HEAT,
    FIRST_PACE,
    GOODS_SHARE,
    LAST_HEAT,
    LAST_PACE,
    LATE_SHARE,
    LATER_PACE,
    MEMORY,
    SLOW_MEMORY,
)
from .grid import Rows
from .lagrangian import Lagrangian

MOST_STORED_PRICES = 2 * 10**7


class Ascent:
    """Adam on a smoothed bound. Each round cools from a coarse view with long steps to a sharp one with short steps."""

    def __init__(self, relaxation: Lagrangian, prices: Rows | None = None) -> None:
        self.relaxation, self._pace = relaxation, LATER_PACE if prices else FIRST_PACE
        self.prices = prices or relaxation.free()
        self.bound = relaxation.bound(self.prices)
        trucks, rates = relaxation.trucks, relaxation.trucks.real.rates
        self._length = float(trucks.door_time(1).mean())
        fees = rates.late_fee.mean() + rates.change_fee * len(rates.announced) / trucks.count
        rate = rates.turnaround.mean() + LATE_SHARE * (rates.lateness.mean() + fees / self._length)
        self._rate = 1.0 if relaxation.deadline is not None else float(rate) or 1.0

    def visit_cost(self, prices: Rows) -> float:
        """About what it costs to hold a truck up for the length of a visit."""
        return self._rate * self._length + self.relaxation.rent(prices) / self.relaxation.trucks.count / 4

    def round(self, shares: Iterator[float], heat: float = FIRST_HEAT) -> Iterator[float]:
        """A step for each share of the round that has passed. Yields the best bound so far."""
        relaxation, grid = self.relaxation, self.relaxation.grid
        prices, means, squares = Rows(*map(np.copy, self.prices)), relaxation.free(), relaxation.free()
        first_pace, self._pace = self._pace, LATER_PACE
        for step, share in enumerate(shares, 1):
            if (bound := relaxation.bound(prices)) > self.bound:
                self.bound, self.prices = bound, Rows(*map(np.copy, prices))
            yield self.bound
            if bound == np.inf:
                return
            rate = self.visit_cost(prices) / self._length
            excess = relaxation.excess(rate * self._length * heat * (LAST_HEAT / heat) ** share)
            pace = first_pace * (LAST_PACE / first_pace) ** share
            scales = [rate * grid.step] * 2 + [GOODS_SHARE * rate * grid.period] * 2
            for price, mean, square, slope, scale in zip(prices, means, squares, excess, scales, strict=True):
                slope *= (price > 0) | (slope > 0)
                mean += (1 - MEMORY) * (slope - mean)
                square += (1 - SLOW_MEMORY) * (slope * slope - square)
                price += pace * (price + scale) * mean / (np.sqrt(square / (1 - SLOW_MEMORY**step)) + 1e-3)
                np.maximum(price, 0, out=price)
            if relaxation.deadline is not None:
                self._rescale(prices)

    def _rescale(self, prices: Rows) -> None:
        """With a deadline only the ratios of prices matter, and left alone they would all sink to 0."""
        if total := float(self.relaxation.rent(prices) + prices.goods.sum() + prices.floor.sum()):
            for price in prices:
                price *= DEADLINE_RATE * self._length * self.relaxation.trucks.count / total


class Branch(NamedTuple):
    bound: float
    number: int
    windows: Integers  # for each truck a column of (from, to), within which it leaves
    prices: Rows


def branch_and_bound(root: Ascent, shares: Callable[[], Iterator[float]]) -> Iterator[float]:
    """A truck that the prices spread over early and late must be the one or the other.

    Yields the lowest bound of all branches after each split. `shares` paces the search for a branch's prices.
    """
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
                bound = max([lowest.bound, ascent.bound, *ascent.round(shares(), BRANCH_HEAT)])
                heapq.heappush(branches, Branch(bound, next(numbers), windows, ascent.prices))
            yield branches[0].bound
    finally:
        relaxation.confine(anytime)


def _split(ascent: Ascent) -> tuple[int, int] | None:
    """The truck whose own cost is least settled, with its mean departure."""
    relaxation = ascent.relaxation
    spread = zip(relaxation.families, relaxation.shares(BRANCH_HEAT * ascent.visit_cost(ascent.prices)), strict=True)
    parts = [(family.truck[near], family.ends[near], family.cost[near], shares) for family, (near, shares) in spread]
    truck, ends, costs, shares = map(np.concatenate, zip(*parts, strict=True))
    mean_end, mean_cost = (np.bincount(truck, shares * values) for values in (ends, costs))
    time_spread = np.bincount(truck, shares * np.abs(ends - mean_end[truck]))
    cost_spread = np.bincount(truck, shares * np.abs(costs - mean_cost[truck]))
    unsettled = np.sqrt(time_spread * cost_spread) * relaxation.trucks.door_time(1)
    return (int(unsettled.argmax()), int(mean_end[unsettled.argmax()])) if unsettled.max() > 1e-6 else None
