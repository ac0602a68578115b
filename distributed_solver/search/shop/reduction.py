"""Recognising a day that is a shop, and the way back from its timetable to a plan."""

from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers, Plan
from ..timing import INBOUND, NEVER, earliest_starts_after, visit_lengths

_MOST_VISITS = 5000  # a move times them all
_last_asked: "tuple[Day, Shop | None] | None" = None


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


def as_shop(day: Day) -> Shop | None:
    """The day as a shop with the same optimum, or None. Every epoch asks, so the last answer is kept."""
    global _last_asked
    asked = _last_asked
    if asked is None or asked[0] is not day:
        asked = _last_asked = day, _reduce(day)
    return asked[1]


def _reduce(day: Day) -> Shop | None:
    """Each product must have one dock and each floor room for all, and no visit may gain from other unloading times."""
    if day.real is not None or (day.handles.sum(0) != 1).any():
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
    return Shop(truck[count:], dock[count:], length[count:], with_all_goods, inbound, line_dock, line_visit)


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
