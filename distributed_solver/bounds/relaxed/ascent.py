"""The search for good prices. Any prices give a bound, so it can stop at any step."""

from collections.abc import Iterator

import numpy as np

from ..tuning import (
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


class Ascent:
    """Adam on a smoothed bound. Each round cools from a coarse view with long steps to a sharp one with short steps."""

    def __init__(self, relaxation: Lagrangian) -> None:
        self.relaxation, self.prices, self._pace = relaxation, relaxation.free(), FIRST_PACE
        self.bound = relaxation.bound(self.prices)
        trucks, rates = relaxation.trucks, relaxation.trucks.real.rates
        self._length = float(trucks.door_time(1).mean())
        fees = rates.late_fee.mean() + rates.change_fee * len(rates.announced) / trucks.count
        rate = rates.turnaround.mean() + LATE_SHARE * (rates.lateness.mean() + fees / self._length)
        self._rate = 1.0 if relaxation.deadline is not None else float(rate) or 1.0

    def visit_cost(self, prices: Rows) -> float:
        """About what it costs to hold a truck up for the length of a visit."""
        return self._rate * self._length + self.relaxation.rent(prices) / self.relaxation.trucks.count / 4

    def round(self, shares: Iterator[float]) -> Iterator[float]:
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
            excess = relaxation.excess(rate * self._length * FIRST_HEAT * (LAST_HEAT / FIRST_HEAT) ** share)
            pace = first_pace * (LAST_PACE / first_pace) ** share
            scales = rate * grid.step, rate * grid.step, GOODS_SHARE * rate * grid.period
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
        if total := float(self.relaxation.rent(prices) + prices.goods.sum()):
            for price in prices:
                price *= DEADLINE_RATE * self._length * self.relaxation.trucks.count / total
