"""The time over which doors and goods have prices, in steps, and in periods of several steps with one price."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problem.day import Integers

Floats = NDArray[np.float64]

MOST_STEPS = 8_192


class Grid(NamedTuple):
    step: int  # in ticks
    width: int  # of a period, in steps
    periods: int

    @classmethod
    def over(cls, horizon: int, most_periods: int) -> "Grid":
        step = -(-horizon // MOST_STEPS)
        width = -(-horizon // (step * most_periods))
        return cls(step, width, -(-horizon // (step * width)))

    @property
    def steps(self) -> int:
        return self.periods * self.width

    @property
    def period(self) -> int:
        return self.width * self.step

    @property
    def end(self) -> int:
        return self.steps * self.step

    def floor(self, time: Integers) -> Integers:
        return np.clip(time // self.step, 0, self.steps)

    def ceiling(self, time: Integers) -> Integers:
        return np.clip(-(-time // self.step), 0, self.steps)

    def next_period(self, time: Integers) -> Integers:
        """The first that begins at this time or later."""
        return np.clip(-(-time // self.period), 0, self.periods)

    def running_total(self, by_period: Floats) -> Floats:
        """Along axis 1, over the steps before each."""
        totals = np.zeros((len(by_period), self.steps + 1, *by_period.shape[2:]))
        np.cumsum(np.repeat(by_period, self.width, axis=1), axis=1, out=totals[:, 1:])
        return totals

    def by_period(self, changes: Floats) -> Floats:
        """Along axis 1, the sum over each period's steps of what changes by this much at each step."""
        levels = np.cumsum(changes[:, :-1], axis=1)
        return levels.reshape(len(changes), self.periods, self.width, *changes.shape[2:]).sum(axis=2)


def delays(span: int, count: int, *, evenly: bool) -> Integers:
    """About `count` rising times from 0 to `span`: every tick if that many fit, or else denser near 0."""
    if evenly or span <= count:
        return np.unique(np.linspace(0, span, count + 1).astype(np.int64))
    for growth in np.geomspace(1e-4, 64, 200):
        exact = int(1 / growth)
        if exact < count and max(exact, 1) * (1 + growth) ** min(count - exact, 99 / np.log1p(growth)) >= span:
            break
    later = np.geomspace(max(exact, 1), span, count - exact + 1).astype(np.int64)
    return np.unique([*range(exact + 1), *later, span])
