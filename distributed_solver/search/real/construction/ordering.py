"""Timing the visits of a valid solution again, in another order of trucks."""

from ....jit import entry, kernel
from ....jit.bitsets import lowest, rest
from ..evaluation.exact import time_patiently
from ..solution.visits import sort_by_time
from ..solution.workspace import Workspace

NO_ORDER, NO_SCHEDULE, TIMED = range(3)

_FAITHS = (1.0, 0.25, 0.06)  # how much of a visit's place comes from the order, in each attempt


@entry
def time_in_order(s: Workspace, keep: bool) -> int:
    """Serve the trucks listed in `arrivals`, and set `now.exact_cost`. With `keep`, the schedule becomes the best.

    An order can lock a floor, with goods that nobody can fetch until others are in. It is then drawn toward the
    solution's own order, which does not.
    """
    s.now.stamp += 1
    for index in range(s.truck_count):
        truck = s.arrivals[index].visit
        if not 0 <= truck < s.truck_count or s.truck[truck].stamp == s.now.stamp:
            return NO_ORDER
        s.truck[truck].stamp = s.now.stamp
    for faith in _FAITHS:
        _list_by_truck(s, faith)
        if time_patiently(s, s.trial_order, s.now.visits, keep):
            return TIMED
    return NO_SCHEDULE


@kernel
def _list_by_truck(s: Workspace, faith: float) -> None:
    """The n-th truck gets the time of the solution's n-th. Its visits keep their sequence."""
    count = 0
    for index in range(s.truck_count):
        truck, first = s.arrivals[index].visit, count
        time, docks = s.order[index * s.now.visits // s.truck_count].time, s.truck[truck].docks
        while docks:
            visit, hole = s.visit[truck * s.dock_count + lowest(docks)], count
            while hole > first and s.visit[s.trial_order[hole - 1].visit].start > visit.start:
                s.trial_order[hole] = s.trial_order[hole - 1]
                hole -= 1
            place = s.trial_order[hole]
            place.time, place.visit = visit.start + int(faith * (time - visit.start)), visit.id
            docks, count = rest(docks), count + 1
    if faith < 1:
        sort_by_time(s.trial_order, count)
