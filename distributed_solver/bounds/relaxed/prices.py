"""The rows of the relaxation, each with an entry for every period."""

from typing import NamedTuple

import numpy as np

from ...problem.day import Integers
from .grid import Floats


class Rows(NamedTuple):
    """Prices, limits or amounts used."""

    doors: Floats  # [group, period], in steps of one door
    goods: Floats  # [row, period]
    floor: Floats  # [1, period], of all docks together; empty if one has no limit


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
