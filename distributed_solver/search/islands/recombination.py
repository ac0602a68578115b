"""A pool of good and unlike solutions, from which a new cycle takes one's morning and another's afternoon."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers
from ..cooling.state import Parent
from ..solution import Solution

POOL_SIZE = 6
_MOST_TRUCKS = 400  # a larger day has no time for more than one long cycle
_LEAST_DIFFERENCE = 0.08  # the share of two solutions' visits that only one of them makes
_DISTANCE_BOTHER = 2.0  # of evening out two docks a whole day away from the cut, where a new visit counts 1


def recombines(day: Day) -> bool:
    return len(day.release) < _MOST_TRUCKS


def as_parent(makespan: int, solution: Solution) -> Parent:
    """In half the bytes, since the pool travels with its island. A child has no use for holds."""
    kinds = "i4", "i4", "f4", "?", "i4", "i4"
    return Parent(makespan, Solution(*(column.astype(kind) for column, kind in zip(solution, kinds, strict=True))))


def fittest(parents: Iterable[Parent]) -> tuple[Parent, ...]:
    """The shortest first. Of those that are much alike only one stays, or the pool would soon hold only siblings."""
    pool: list[Parent] = []
    seen = set()
    for parent in sorted(parents, key=lambda parent: parent.makespan):
        is_new = (visits := parent.solution.visit.tobytes()) not in seen  # most are copies, and this is quick
        seen.add(visits)
        if is_new and len(pool) < POOL_SIZE and not any(_are_alike(parent.solution, other.solution) for other in pool):
            pool.append(parent)
    return tuple(pool)


def _are_alike(one: Solution, other: Solution) -> bool:
    return len(np.setxor1d(one.visit, other.visit, assume_unique=True)) < _LEAST_DIFFERENCE * len(one.visit)


def child_of(day: Day, pool: Sequence[Parent], random: np.random.Generator) -> Solution:
    """The better of two draws is one parent, and any other of at least two is the second."""
    first = int(random.integers(len(pool), size=2).min())
    second = (first + int(random.integers(1, len(pool)))) % len(pool)
    morning, afternoon = (_Tables.of(day, pool[index].solution) for index in random.permutation([first, second]))
    makespan = pool[first].makespan
    cut = random.uniform(0.3, 0.7) * makespan
    early = (morning.truck_times + afternoon.truck_times) / 2 < cut
    child = _Tables(
        np.where(early[day.line_truck, None], morning.units, afternoon.units),
        np.where(early[:, None], morning.time, afternoon.time),
        np.where(early[:, None], morning.door, afternoon.door),
    )
    _balance_docks(day, child, _DISTANCE_BOTHER * abs(child.truck_times - cut) / makespan)
    return child.solution(day)


class _Tables(NamedTuple):
    """A solution with a column for each dock."""

    units: Integers  # by line
    time: np.ndarray  # by truck, and NaN without a visit
    door: Integers

    @classmethod
    def of(cls, day: Day, solution: Solution) -> "_Tables":
        lines, trucks = (len(day.line_truck), len(day.capacity)), (len(day.release), len(day.capacity))
        tables = cls(np.zeros(lines, np.int64), np.full(trucks, np.nan), np.zeros(trucks, np.int64))
        tables.units.flat[solution.portion] = solution.units
        tables.time.flat[solution.visit], tables.door.flat[solution.visit] = solution.priority, solution.door
        return tables

    @property
    def truck_times(self) -> np.ndarray:
        return np.nanmean(self.time, axis=1)

    def solution(self, day: Day) -> Solution:
        visit, portion = np.flatnonzero(np.add.reduceat(self.units, day.first_line[:-1])), np.flatnonzero(self.units)
        holds = np.zeros_like(visit)
        return Solution(visit, self.door.flat[visit], self.time.flat[visit], holds, portion, self.units.flat[portion])


def _balance_docks(day: Day, child: _Tables, bother: np.ndarray) -> None:
    """Move units until each dock ships what it receives, by trucks near the cut that call at both docks if any do."""
    last_door = np.cumsum(day.doors.T) - 1
    for product in range(day.handles.shape[1]):
        lines = np.flatnonzero(day.line_product == product)
        trucks = day.line_truck[lines]
        inbound = trucks < day.inbound_count
        while (balance := np.where(inbound, 1, -1) @ child.units[lines]).any():
            over, short = balance.argmax(), balance.argmin()
            sources, targets = np.where(inbound, over, short), np.where(inbound, short, over)
            is_new = np.isnan(child.time[trucks, targets])
            chosen = np.where(child.units[lines, sources], is_new + bother[trucks], np.inf).argmin()
            line, truck, source, target = lines[chosen], trucks[chosen], sources[chosen], targets[chosen]
            units = min(balance[over], -balance[short], child.units[line, source])
            child.units[line, [source, target]] += -units, units
            if is_new[chosen]:
                child.time[truck, target] = child.time[truck, source]
                child.door[truck, target] = last_door[2 * target + (not inbound[chosen])]
