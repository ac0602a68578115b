"""A dock's doors in groups of those that nothing tells apart, and when each group is closed."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..problem.day import Day, Integers, as_real, closed_by_door

Closures = tuple[tuple[int, int], ...]  # in order, and apart from each other

MOST_CLOSURE_TESTS = 10**7


class DoorGroup(NamedTuple):
    dock: int
    doors: tuple[int, ...]  # their numbers, which for shared doors are the same on both sides
    closed: tuple[Closures | None, Closures | None]  # by side; None if the side cannot use them


def door_groups(day: Day, *, by_announcement: bool = False) -> list[DoorGroup]:
    """With `by_announcement`, each door that a truck has been told to go to is a group of its own."""
    real, closed = as_real(day), defaultdict(list)
    for dock, side, door, start, end in closed_by_door(day).tolist():
        closed[dock, side, door].append((start, end))
    announced = real.rates.announced.tolist() if by_announcement else []
    told = {(dock, int(truck >= day.inbound_count), door) for truck, dock, door in announced}
    groups = defaultdict(list)
    for dock, shared in enumerate(real.shared.tolist()):
        for sides, first, last in (((0, 1), 0, shared), *(((side,), shared, day.doors[side, dock]) for side in (0, 1))):
            for door in range(first, last):
                closures = tuple(
                    _merged(closed.get((dock, side, door), [])) if side in sides else None for side in (0, 1)
                )
                name = door if any((dock, side, door) in told for side in sides) else None
                groups[dock, closures, name].append(door)
    return [DoorGroup(dock, tuple(doors), (closed[0], closed[1])) for (dock, closed, _), doors in groups.items()]


def _merged(closures: list[tuple[int, int]]) -> Closures:
    merged: list[tuple[int, int]] = []
    for start, end in sorted(closures):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((start, end))
    return tuple(merged)


def next_opening(closures: Closures, start: Integers, length: Integers) -> Integers:
    """The earliest times from `start` on at which visits of these lengths overlap no closure."""
    for closes, opens in closures:
        start = np.where((start < opens) & (start + length > closes), opens, start)
    return start


def open_stretches(closures: Closures, start: int, end: int) -> list[tuple[int, int]]:
    """What the closures leave of the time from `start` to `end`."""
    opens, closes = [start, *(to for _, to in closures)], [*(since for since, _ in closures), end]
    stretches = [(max(since, start), min(to, end)) for since, to in zip(opens, closes, strict=True)]
    return [(since, to) for since, to in stretches if since < to]


class Openings:
    """The earliest start at any door of a dock. Where that would take too long to find, closures are left out."""

    def __init__(self, day: Day) -> None:
        self._closures: dict[tuple[int, int], set[Closures]] = defaultdict(set)
        self._inbound_count, closed = day.inbound_count, as_real(day).closed
        if len(closed) > 0 and len(np.unique(closed[:, [0, 3, 4]], axis=0)) * len(day.release) <= MOST_CLOSURE_TESTS:
            for group in door_groups(day):
                for side, closures in enumerate(group.closed):
                    if closures is not None:
                        self._closures[group.dock, side].add(closures)

    def earliest(self, dock: int, ready: Integers, length: Integers) -> Integers:
        """`ready` and `length` have an entry for each truck."""
        starts = ready.copy()
        for side, trucks in enumerate((slice(self._inbound_count), slice(self._inbound_count, None))):
            if doors := self._closures.get((dock, side)):
                starts[trucks] = np.min([next_opening(door, ready[trucks], length[trucks]) for door in doors], axis=0)
        return starts
