"""Two trucks of one side with the same load can swap their visits, so only one of the two ways need be searched."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import cvxpy as cp
import numpy as np

from ...problem.day import Integers
from .visits import Visits


def twins(visits: Visits) -> tuple[Integers, Integers]:
    """The first possible visits of each such truck and of the next that is released."""
    day, alike = visits.day, defaultdict(list)
    for truck in np.argsort(day.release, kind="stable").tolist():
        lines = slice(day.first_line[truck], day.first_line[truck + 1])
        load = frozenset(zip(day.line_product[lines].tolist(), day.line_units[lines].tolist(), strict=True))
        alike[truck < day.inbound_count, load].append(truck)
    pairs = np.array([pair for trucks in alike.values() for pair in pairwise(trucks)], np.int64).reshape(-1, 2)
    earlier, later = np.searchsorted(visits.truck, pairs.T)
    return earlier, later


def twins_in_turn(visits: Visits, among: Integers) -> tuple[Integers, Integers]:
    """Where they have only one dock to go to, the one that is released first may go first."""
    earlier, later = twins(visits)
    kept = np.isin(earlier, among) & (np.bincount(visits.truck)[visits.truck[earlier]] == 1)
    return earlier[kept], later[kept]


def twins_by_size(visits: Visits) -> Iterator[cp.Constraint]:
    """Where they are released together, the first may be the one that moves more at their first dock."""
    earlier, later = twins(visits)
    together = visits.day.release[visits.truck[earlier]] == visits.day.release[visits.truck[later]]
    if together.any():
        yield visits.units[earlier[together]] >= visits.units[later[together]]
