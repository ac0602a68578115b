"""The time over which doors, crews and goods have prices, in steps, and in periods of several steps with one price."""

from typing import NamedTuple

import numpy as np

from ...problem.day import Integers
from ..doors import Floats
from ..tuning import MOST_STEPS

PEAK_SHARE = 0.6  # of a price's sum over the day, which the hours named in a bottleneck hold


class Rows(NamedTuple):
    """The rows of the relaxation, each with an entry for every period: prices, limits or amounts used."""

    doors: Floats  # [group, period], in steps of one door
    crews: Floats  # [dock with a roster, period], in steps of one person
    goods: Floats  # [row, period]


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

    def running_total(self, by_period: Floats, weights: Floats | int = 1) -> Floats:
        """Along axis 1, over the steps before each. `weights` are by step."""
        totals = np.zeros((len(by_period), self.steps + 1, *by_period.shape[2:]))
        np.cumsum(np.repeat(by_period, self.width, axis=1) * weights, axis=1, out=totals[:, 1:])
        return totals

    def by_period(self, changes: Floats, weights: Floats | int = 1) -> Floats:
        """Along axis 1, the sum over each period's steps of what changes by this much at each step."""
        levels = np.cumsum(changes[:, :-1], axis=1) * weights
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


def from_then_on(prices: Floats) -> Floats:
    """The price of a lasting change in each period, and 0 after the last."""
    totals = np.zeros((len(prices), prices.shape[1] + 1))
    np.cumsum(prices[:, ::-1], axis=1, out=totals[:, -2::-1])
    return totals


def so_far(changes: Floats) -> Floats:
    """What lasting changes add up to in each period. The last column is for those after the last."""
    return np.cumsum(changes[:, :-1], axis=1)


def added_up(places: Integers, amounts: Floats | Integers, size: int) -> Floats:
    return np.bincount(places, amounts, size).astype(np.float64, copy=False)


def value_of(prices: Floats, amounts: Floats) -> float:
    """Not by BLAS, whose threads would change the rounding and take cores from the search."""
    return float((prices * amounts).sum())


def peak(by_period: Floats) -> tuple[int, int]:
    """The shortest run of periods with most of the price."""
    totals = np.append(0, np.cumsum(by_period))
    ends = np.searchsorted(totals, totals + PEAK_SHARE * totals[-1])
    first = int(np.where(ends < len(totals), ends - np.arange(len(totals)), len(totals)).argmin())
    return first, int(ends[first])
