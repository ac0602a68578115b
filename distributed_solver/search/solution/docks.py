"""The tables of the docks: doors, when they are closed, and the resources that the local views count by the period."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ...jit import table
from ...problem.day import EVERY_DOOR, UNLIMITED, Day, Integers, Real
from ..timing import NEVER
from . import workspace as w
from .arrays import ranges, records, starts

Interval = tuple[int, int]
Closures = tuple[Interval, ...]

_LARGEST_HEIGHT = 2**28  # so that a resource's sums stay within 32 bits
_FEWEST_TRUCKS_FOR_CLOSURES = 20


def dock_tables(day: Day, real: Real, truckload: float) -> dict[str, Any]:
    docks, capacity, roster = len(day.capacity), _capacities(day, real), _binding_roster(day, real)
    unstaffed = _unstaffed_doors(day, real, roster)
    doors = _Doors(day, real._replace(closed=np.concatenate([real.closed, unstaffed])))
    resources = _Resources(day.changeover)
    uses = resources.of_doors(doors)
    crew = [resources.of_crew(roster[roster[:, 0] == dock, 1:]) for dock in range(docks)]
    floor = [resources.of_floor(real, dock, capacity[dock], truckload) for dock in range(docks)]
    crew_steps = np.where(np.array(crew) == w.NOBODY, 0, 2 * len(day.release) + len(roster) + 4)
    sizes, use_counts = (np.array([len(row) for row in rows]) for rows in (doors.groups, uses))
    return {
        "dock": table(
            w.DOCK,
            docks,
            capacity=capacity,
            opening=real.stock.sum(1),
            shared=real.shared,
            floor=floor,
            crew=crew,
            first_crew=starts(crew_steps),
            **ranges("pause", real.breaks[:, 0], docks),
            **ranges("roster", roster[:, 0], docks),
        ),
        "group": table(
            w.GROUP,
            len(sizes),
            first_usable=starts(sizes),
            doors=sizes,
            first_use=starts(use_counts),
            end_use=np.cumsum(use_counts),
        ),
        "door": doors.table,
        "usable": np.concatenate(doors.groups).astype(np.int32),
        "fits": doors.fits.flatten(),
        **doors.closure_tables(),
        "pause": records(w.INTERVAL, real.breaks[:, 1:]),
        "roster": records(w.STEP, roster[:, 1:]),
        "crew": np.empty(crew_steps.sum(), w.STEP),
        "resource": np.array(resources.kinds, np.int64),
        "use": np.array([resource for row in uses for resource in row], np.int64),
        "opening": records(w.SPAN, resources.openings),
        "door_count": len(doors.table),
        "resource_count": len(resources.kinds),
        "opening_count": len(resources.openings),
        "has_closures": bool(len(real.closed) or len(unstaffed)),
        "has_breaks": bool(len(real.breaks)),
        "has_crews": bool(len(roster)),
        "prices_crews": bool(len(roster) and not len(unstaffed)),
        "has_floors": bool((capacity < UNLIMITED).any()),
    }


def door_index(group: np.ndarray, usable: Integers, dock: Any, side: Any, number: Any) -> Any:
    """From a door's number within its dock and side."""
    return usable[group["first_usable"][2 * dock + side] + number]


def _capacities(day: Day, real: Real) -> Integers:
    """A floor that could hold all of the day's goods at once has no limit."""
    goods = day.line_units[day.line_truck < day.inbound_count].sum() + real.pinned_goods[:, 3].clip(0).sum()
    return np.where(day.capacity >= real.stock.sum(1) + goods, UNLIMITED, day.capacity)


def _binding_roster(day: Day, real: Real) -> Integers:
    """Nor has a crew that could always work every door."""
    most_needed = (day.doors.sum(0) - real.shared) * real.crew.max(initial=0)
    dock, since, size = real.roster.T
    binds = np.isin(dock, dock[size < most_needed[dock]])
    return np.column_stack([dock, since, np.minimum(size, most_needed[dock])])[binds]


def _unstaffed_doors(day: Day, real: Real, roster: Integers) -> Integers:
    """Closures that stand in for a crew, so that the packed view can keep it exactly.

    If each truck needs one of the crew for just as long as it needs any door of a pool, a crew of k is k open doors.
    That rules out a few schedules, which matters only on a day small enough to be solved to the optimum.
    """
    sides = [side for side, count in enumerate((day.inbound_count, len(day.release) - day.inbound_count)) if count]
    is_one_pool = len(sides) == 1 or (day.doors == real.shared).all()
    are_alike = not (day.changeover or len(real.closed) or (real.crew != 1).any() or (real.door_type >= 0).any())
    rows = []
    if is_one_pool and are_alike and len(day.release) >= _FEWEST_TRUCKS_FOR_CLOSURES:
        work = (real.visit_time + real.handling * np.bincount(day.line_truck, day.line_units)).sum()
        beyond = int(max(roster[:, 1].max(initial=0), day.release.max()) + work)
        for (dock, since, size), (next_dock, until, _) in pairwise([*roster.tolist(), (-1, 0, 0)]):
            span = since, until if next_dock == dock else beyond
            rows += [(dock, side, door, *span) for side in sides for door in range(size, day.doors[side, dock])]
    return np.array(rows, np.int64).reshape(-1, 5)


class _Doors:
    """A dock's doors lie together: the shared ones, then the inbound, then the outbound.

    Doors without closures of their own share one list, so that closures cost nothing for each door.
    """

    def __init__(self, day: Day, real: Real) -> None:
        counts, self.docks = day.doors.sum(0) - real.shared, len(day.capacity)
        self.table, self.groups = np.zeros(counts.sum(), w.DOOR), list[Integers]()
        for first, shared, doors in zip(starts(counts), real.shared, day.doors.T, strict=True):
            for side in range(2):
                numbers = np.arange(doors[side])
                self.groups.append(first + numbers + (numbers >= shared) * side * (doors[0] - shared))
                self.table["number"][self.groups[-1]] = numbers
                self.table["sides"][self.groups[-1]] |= 1 << side
        self.fits = np.zeros((real.door_type.max(initial=-1) + 2, len(self.table)), np.uint8)
        self.fits[0] = 1
        for kind, dock, side, number in real.typed_doors[real.typed_doors[:, 0] + 1 < len(self.fits)].tolist():
            self.fits[kind + 1, self.groups[2 * dock + side][number]] = 1
        self.groups = [doors[fits[doors] != 0] for fits in self.fits for doors in self.groups]
        self.table["demand"] = 0.25 * (self.table["sides"] == 3) + 0.5 * self.fits[1:].any(0)
        self._note_closures(real)

    def _note_closures(self, real: Real) -> None:
        """`closed` has an index into `lists` for each door and side."""
        given = defaultdict(list)
        for dock, side, number, begin, end in real.closed.tolist():
            given[2 * dock + side, number].append((begin, end))
        numbered: dict[Closures, int] = {(): 0}
        self.closed = np.zeros((len(self.table), 2), np.int64)
        for group, number in sorted(given):
            doors = self.groups[group] if number == EVERY_DOOR else self.groups[group][number]
            closures = _covered({*given[group, number], *given.get((group, EVERY_DOOR), ())}, 1)
            self.closed[doors, group % 2] = numbered.setdefault(closures, len(numbered))
        self.lists = list(numbered)

    def closure_tables(self) -> dict[str, np.ndarray]:
        lists = list(self.lists)
        for group, doors in enumerate(self.groups):
            distinct = np.unique(self.closed[doors, group % 2])
            lists.append(_covered((closure for index in distinct for closure in self.lists[index]), len(distinct)))
        keys, counts = [*self.closed.flat, *range(len(self.lists), len(lists))], np.array([*map(len, lists)])
        return {
            "closures": table(w.RANGE, len(keys), begin=starts(counts)[keys], end=np.cumsum(counts)[keys]),
            "closure": records(w.INTERVAL, [closure for closures in lists for closure in closures]),
        }


class _Resources:
    """Numbers the resources, and lists how much there is of each from when to when."""

    def __init__(self, changeover: int) -> None:
        self.changeover, self.kinds, self.openings = changeover, list[int](), list[tuple[int, int, int, int]]()

    def of_doors(self, doors: _Doors) -> list[list[int]]:
        """What each group uses. Its doors are a resource, and so are both sides' together where they share some.

        A visit takes one of each such set that holds all of the doors that it could use.
        """
        uses: list[list[int]] = [[] for _ in doors.groups]
        for dock in range(doors.docks):
            groups = [group for group in range(len(uses)) if group // 2 % doors.docks == dock]
            own = [
                dict(zip(doors.groups[g].tolist(), doors.closed[doors.groups[g], g % 2].tolist(), strict=True))
                for g in groups
            ]
            both = [one | other for one, other in zip(own[::2], own[1::2], strict=True) if one.keys() & other.keys()]
            for pool in {frozenset(pool.items()): pool for pool in own + both if pool}.values():
                resource = self._add(w.DOORS, self._open_times(doors, pool.values()))
                for group, usable in zip(groups, own, strict=True):
                    if usable.keys() <= pool.keys() and (pool == usable or pool in both or pool in own[group % 2 :: 2]):
                        uses[group].append(resource)
        return uses

    def of_crew(self, steps: Integers) -> int:
        since, size = steps.T.tolist()
        spans = zip(since, [*since[1:], NEVER], (min(each * w.QUANTA, _LARGEST_HEIGHT) for each in size), strict=False)
        return self._add(w.CREW, spans) if since else w.NOBODY

    def of_floor(self, real: Real, dock: int, capacity: int, truckload: float) -> int:
        if capacity >= UNLIMITED:
            return w.NOBODY
        pinned = real.pinned_goods[real.pinned_goods[:, 1] == dock]
        times, units = [0, *pinned[:, 0]], np.append(capacity - real.stock[dock].sum(), -pinned[:, 3])
        heights = np.rint((units / truckload * w.QUANTA).clip(-_LARGEST_HEIGHT, _LARGEST_HEIGHT))
        return self._add(w.FLOOR, ((time, NEVER, int(height)) for time, height in zip(times, heights, strict=True)))

    def _open_times(self, doors: _Doors, closed: Iterable[int]) -> Iterator[tuple[int, int, int]]:
        for index, count in Counter(closed).items():
            since = 0
            for begin, end in doors.lists[index]:
                if begin + self.changeover < end:  # a changeover may lie inside a closure
                    yield since, begin + self.changeover, count * w.QUANTA
                    since = end
            yield since, NEVER, count * w.QUANTA

    def _add(self, kind: int, spans: Iterable[tuple[int, int, int]]) -> int:
        self.openings += [(len(self.kinds), *span) for span in spans]
        self.kinds.append(kind)
        return len(self.kinds) - 1


def _covered(intervals: Iterable[Interval], times: int) -> Closures:
    """Where at least `times` of the intervals overlap, in order."""
    covered, depth, since = [], 0, 0
    for time, ends in sorted(edge for begin, end in intervals for edge in ((begin, False), (end, True))):
        if ends and depth == times:
            covered.append((since, time))
        depth += -1 if ends else 1
        if not ends and depth == times:
            since = time
    return tuple((begin, end) for begin, end in covered if times == 1 or begin < end)
