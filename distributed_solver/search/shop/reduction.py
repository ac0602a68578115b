"""Recognising a day that is a shop, and the way back from its timetable to a plan."""

from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers, Plan, as_real
from ..once import once_a_day
from ..timing import (
    INBOUND,
    NEVER,
    OUTBOUND,
    earliest_starts_after,
    first_interruption,
    is_makespan_only,
    visit_lengths,
)

_MOST_VISITS = 5000  # a move times them all


class Timetable(NamedTuple):
    """For each visit. Doors count from 0 within the dock and side."""

    door: Integers
    start: Integers


class Shop(NamedTuple):
    """The outbound visits of a day, by truck, with the inbound ones settled."""

    truck: Integers
    dock: Integers
    length: Integers
    ready: Integers  # when both the truck and its goods are there
    inbound: Timetable
    line_dock: Integers
    line_visit: Integers  # counting the inbound visits first

    def plan(self, day: Day, outbound: Timetable) -> Plan:
        door, start = (np.concatenate(sides)[self.line_visit] for sides in zip(self.inbound, outbound, strict=True))
        makespan = int((outbound.start + self.length).max())
        return Plan(makespan, makespan, np.arange(len(door)), self.line_dock, door, start, day.line_units)

    def timetable(self, plan: Plan) -> Timetable:
        door, start = np.zeros((2, self.line_visit.max() + 1), np.int64)
        door[self.line_visit[plan.line]], start[self.line_visit[plan.line]] = plan.door, plan.start
        return Timetable(door[-len(self.truck) :], start[-len(self.truck) :])


@once_a_day
def as_shop(day: Day) -> Shop | None:
    """The day as a shop with the same optimum, or None.

    Each product must have one dock and each floor room for all, and no visit may gain from other unloading times.
    """
    if not _has_paper_rules(day) or (day.handles.sum(0) != 1).any():
        return None
    docks, line_dock = len(day.capacity), day.handles.argmax(0)[day.line_product]
    ids, line_visit = np.unique(day.line_truck * docks + line_dock, return_inverse=True)
    brought = day.line_truck < day.inbound_count
    if len(ids) > _MOST_VISITS or (np.bincount(line_dock, day.line_units * brought, docks) > day.capacity).any():
        return None
    truck, dock = np.divmod(ids, docks)
    length = visit_lengths(day, np.bincount(line_visit, day.line_units).astype(np.int64))
    count, release = int(np.searchsorted(truck, day.inbound_count)), day.release[truck]

    def ready(unloading_starts: Integers, pick: np.ufunc, otherwise: int) -> Integers:
        stocked, times = np.full(day.handles.shape[1], otherwise), release.copy()
        arrival = unloading_starts + length[:count] + day.transfer
        pick.at(stocked, day.line_product[brought], arrival[line_visit[brought]])
        np.maximum.at(times, line_visit, stocked[day.line_product])
        return times[count:]

    inbound = _first_come(day, truck[:count], dock[:count], length[:count])
    with_all_goods, with_first_goods = ready(inbound.start, np.maximum, 0), ready(release[:count], np.minimum, NEVER)
    if (with_all_goods > with_first_goods).any():
        return None
    shop = Shop(truck[count:], dock[count:], length[count:], with_all_goods, inbound, line_dock, line_visit)
    return shop if _longest_without_idling(day, shop) <= first_interruption(day) else None


def _has_paper_rules(day: Day) -> bool:
    """Apart from closures, breaks and a crew, which may never bind."""
    real, paper = as_real(day), as_real(day._replace(real=None))
    same = set(real._fields) - {"rates", "closed", "breaks", "crew", "roster"}
    if not (is_makespan_only(day) and all(np.array_equal(getattr(real, name), getattr(paper, name)) for name in same)):
        return False
    supply, demand = (day.line_units[(day.line_truck < day.inbound_count) == side].sum() for side in (True, False))
    is_staffed = real.roster[:, 2] >= day.doors.sum(0)[real.roster[:, 0]] * real.crew.max(initial=0)
    return bool(supply == demand and len(day.release) and day.line_units.all() and is_staffed.all())


def _longest_without_idling(day: Day, shop: Shop) -> int:
    """If no door idles while a truck could use it, the last truck waits only while its last dock is busy."""
    route = np.bincount(shop.truck, shop.length + day.travel.max() + day.changeover).max()
    queue = (np.bincount(shop.dock, shop.length + day.changeover, len(day.capacity)) / day.doors[OUTBOUND]).max()
    return int(shop.ready.max() + route + queue)


def _first_come(day: Day, trucks: Integers, docks: Integers, lengths: Integers) -> Timetable:
    door, start = np.zeros((2, len(trucks)), np.int64)
    door_free = [np.zeros(doors, np.int64) for doors in day.doors[INBOUND]]
    for v in np.argsort(day.release[trucks], kind="stable"):
        arrival, free = day.release[trucks[v]], door_free[docks[v]]
        if v and trucks[v - 1] == trucks[v]:
            arrival = start[v - 1] + lengths[v - 1] + day.travel[docks[v - 1], docks[v]]
        door[v] = free.argmin()
        start[v] = max(arrival, free[door[v]])
        free[door[v]] = earliest_starts_after(day, start[v] + lengths[v])
    return Timetable(door, start)
