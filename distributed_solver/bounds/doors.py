"""When and where a visit can take place: groups of like doors, their closures, and each dock's breaks and crew."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..problem.day import EVERY_DOOR, UNLIMITED, Day, Integers, Plan, as_real, ends_with_breaks, plan_of
from ..problem.dock import merged
from ..problem.encoding import Encoding
from ..problem.rules import check
from .tuning import CLOSURE_EFFORT, EFFORT_OF_ANY_DOOR

Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Closures = Sequence[tuple[int, int]]  # in order, and apart from each other

NEVER = UNLIMITED


class DoorGroup(NamedTuple):
    """Doors of one dock that nothing tells apart."""

    dock: int
    doors: tuple[int, ...]  # their numbers, which for shared doors are the same on both sides
    closed: tuple[Closures | None, ...]  # by side; None if the side cannot use them
    types: tuple[int, ...]

    def admits(self, day: Day) -> Flags:
        """[truck]: the doors serve its side, and are of its type."""
        by_side = np.where(np.arange(len(day.release)) < day.inbound_count, *(side is not None for side in self.closed))
        return by_side if day.real is None else by_side & np.isin(day.real.door_type, (-1, *self.types))


def door_groups(day: Day, *, by_announcement: bool = False) -> list[DoorGroup]:
    """With `by_announcement`, each door that a truck has been told to go to is a group of its own."""
    real, closed, types = as_real(day), defaultdict(list), defaultdict(list)
    for dock, side, door, start, end in real.closed.tolist():
        closed[dock, side, door].append((start, end))
    for kind, dock, side, door in real.typed_doors.tolist():
        types[dock, side, door].append(kind)
    announced = real.rates.announced.tolist() if by_announcement else []
    told = {(dock, int(truck >= day.inbound_count), door) for truck, dock, door in announced}
    alike = defaultdict(list)

    def own_closures(dock: int, side: int, door: int) -> Closures:
        return tuple(merged(closed.get((dock, side, door), ())))

    for dock, shared in enumerate(real.shared.tolist()):
        for sides, first, last in (((0, 1), 0, shared), *(((side,), shared, day.doors[side, dock]) for side in (0, 1))):
            for door in range(first, last):
                own = tuple(own_closures(dock, side, door) if side in sides else None for side in (0, 1))
                name = door if any((dock, side, door) in told for side in sides) else None
                alike[dock, own, tuple(types.get((dock, sides[0], door), ())), name].append(door)

    def with_common(dock: int, side: int, own: Closures | None) -> Closures | None:
        return None if own is None else merged([*own, *closed[dock, side, EVERY_DOOR]])

    return [
        DoorGroup(dock, tuple(doors), tuple(with_common(dock, side, own[side]) for side in (0, 1)), kinds)
        for (dock, own, kinds, _), doors in alike.items()
    ]


class Calendar:
    """The hours of a day's docks. A time that cannot come is `NEVER`."""

    def __init__(self, day: Day) -> None:
        self.day, self.real = day, as_real(day)
        real, self._groups = self.real, []
        if len(real.closed) or len(real.breaks) or len(real.roster):
            is_common = real.closed[:, 2] == EVERY_DOOR
            own = len(np.unique(real.closed[~is_common, :3], axis=0))
            if own * (len(day.release) + EFFORT_OF_ANY_DOOR) > CLOSURE_EFFORT:
                day = day._replace(real=real._replace(closed=real.closed[is_common]))
            self._groups = door_groups(day)

    def end(self, dock: int, start: Integers, work: Integers) -> Integers:
        """When visits end whose work stops for the dock's breaks."""
        return ends_with_breaks(self.real.breaks, np.full(np.shape(start), dock), start, work)

    def earliest(self, dock: int, ready: Integers, work: Integers) -> Integers:
        """[truck]: the earliest start from `ready` on, at any door of the dock."""
        if not self._groups:
            return ready
        starts = np.full_like(ready, NEVER)
        for group in (group for group in self._groups if group.dock == dock):
            who = np.flatnonzero(group.admits(self.day) & (ready < starts))
            starts[who] = np.minimum(starts[who], self.earliest_at(group, who, ready[who], work[who]))
        return starts

    def earliest_at(self, group: DoorGroup, truck: Integers, ready: Integers, work: Integers) -> Integers:
        """The same for some trucks at one group. Too small a crew for a truck is like a closure for it."""
        _, since, size = self.real.roster[self.real.roster[:, 0] == group.dock].T
        steps, starts = np.column_stack([since, np.append(since, NEVER)[1:]]), ready.copy()
        kinds = 2 * self.real.crew[truck] * bool(len(size)) + (truck >= self.day.inbound_count)
        for kind in np.unique(kinds).tolist():
            (need, side), who = divmod(kind, 2), kinds == kind
            closures = merged([*(group.closed[side] or ()), *map(tuple, steps[size < need].tolist())])
            starts[who] = self._next_opening(group.dock, closures, ready[who], work[who])
        return starts

    def _next_opening(self, dock: int, closures: Closures, start: Integers, work: Integers) -> Integers:
        closes, opens = np.array([*closures, (NEVER, NEVER)]).T
        _, pauses, resumes = np.vstack([self.real.breaks[self.real.breaks[:, 0] == dock], (dock, NEVER, NEVER)]).T
        start = np.minimum(start, NEVER)
        moving = np.flatnonzero(start < NEVER)
        while len(moving):
            pause = np.searchsorted(resumes, start[moving], "right")
            start[moving] = np.where(pauses[pause] <= start[moving], resumes[pause], start[moving])
            closure = np.searchsorted(opens, start[moving], "right")
            clashes = self.end(dock, start[moving], work[moving]) > closes[closure]
            start[moving[clashes]] = opens[closure[clashes]]
            moving = moving[clashes & (start[moving] < NEVER)]
        return start

    def crew_time(self, docks: Iterable[int], times: Integers, *, of_one: bool = False) -> Floats:
        """The ticks that the crews of these docks can work before each of the `times`, or with `of_one`, one person."""
        total = np.zeros(np.shape(times))
        for dock in docks:
            _, since, size = self.real.roster[self.real.roster[:, 0] == dock].T
            pauses = self.real.breaks[self.real.breaks[:, 0] == dock, 1:].ravel()
            edges = np.unique(np.concatenate([since, pauses]))
            working = np.where(np.searchsorted(pauses, edges, "right") % 2, 0.0, 1.0)
            rate = working if of_one else working * size[np.searchsorted(since, edges, "right") - 1]
            step = np.searchsorted(edges, times, "right") - 1
            total += np.append(0, np.cumsum(rate[:-1] * np.diff(edges)))[step] + rate[step] * (times - edges[step])
        return total


def checked_plan(
    encoding: Encoding, line: Integers, dock: Integers, start: Integers, units: Integers, group: Integers | None = None
) -> Plan | None:
    """The plan for a solution that only counts doors, if the checker passes it.

    There is a row for each `line` at each `dock` where it moves. `group` is of doors, where a dock's side has several.
    Each visit in turn gets the first free door of its group, which never takes more than are needed at once.
    """
    day, real, groups = encoding.day, as_real(encoding.day), door_groups(encoding.day, by_announcement=True)
    truck, door = day.line_truck[line], np.zeros_like(line)
    if group is None:  # a paper day has a group for each side of each dock
        group = 2 * dock + (truck >= day.inbound_count)
    free_from: dict[tuple[int, int], int] = {}
    for begin, who, where in sorted(set(zip(start.tolist(), truck.tolist(), group.tolist(), strict=True))):
        rows = (truck == who) & (group == where)
        chosen = next((each for each in groups[where].doors if free_from.get((where, each), begin) <= begin), None)
        if chosen is None:
            return None
        door[rows], work = chosen, real.visit_time[who] + real.handling[who] * units[rows].sum()
        free_from[where, chosen] = int(ends_with_breaks(real.breaks, dock[rows], start[rows], work)[0]) + day.changeover
    plan = plan_of(day, line, dock, door, start, units)
    return None if check(encoding.instance, encoding.schedule(plan)) else plan
