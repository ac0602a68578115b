"""The order of like trucks, as `bounds.twins` allows it."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from ...problem.day import Integers
from ..twins import like_trucks
from .visits import Visits


def twins(visits: Visits) -> tuple[Integers, Integers]:
    """The first possible visits of each such truck and of the next that is released."""
    pairs = np.array(like_trucks(visits.day), np.int64).reshape(-1, 2)
    earlier, later = np.searchsorted(visits.truck, pairs.T)
    return earlier, later


def twins_in_turn(visits: Visits, among: Integers) -> tuple[Integers, Integers]:
    earlier, later = twins(visits)
    kept = np.isin(earlier, among) & (np.bincount(visits.truck)[visits.truck[earlier]] == 1)
    return earlier[kept], later[kept]


def twins_by_size(visits: Visits) -> Iterator[cp.Constraint]:
    earlier, later = twins(visits)
    together = visits.day.release[visits.truck[earlier]] == visits.day.release[visits.truck[later]]
    if together.any():
        yield visits.units[earlier[together]] >= visits.units[later[together]]
