"""Timing the visits of a solution again, in another order of trucks. This is the kernel of `Decoder`."""

import math
from typing import NamedTuple

import numpy as np

from ..jit import Column, by_reference, entry, kernel
from ..jit.bitsets import lowest, rest
from .solution.convert import visit_numbers
from .solution.visits import insertion_sort, profile_of, put, work_of
from .solution.workspace import Workspace
from .timetable.exact import guiding_cost, keep_if_best, time_by_start, want_doors
from .timetable.overflow import overflow
from .timetable.serve import clear_day, note_departure, serve_willing
from .timetable.stock import supply
from .timing import NEVER

NO_ORDER, NO_SCHEDULE, TIMED = range(3)
_FAITHS = (1.0, 0.25, 0.06)  # how much of a visit's place comes from the order, in each attempt


class Orders(NamedTuple):
    order: Column  # of trucks, which the caller writes
    first_start: Column  # of each truck, in the solution
    turn: Column  # the same times, sorted


def make_orders(s: Workspace) -> Orders:
    visits, first_start = s.visit[visit_numbers(s)], np.full(s.truck_count, NEVER)
    np.minimum.at(first_start, visits["truck"], visits["start"])
    return by_reference(Orders(np.zeros(s.truck_count, np.int64), first_start, np.sort(first_start)))


@entry
def time_in_order(s: Workspace, orders: Orders, count: int, keep: bool) -> int:
    """Serve the first `count` trucks of the order, and set `now.exact_cost`. With `keep`, that schedule is the best.

    A good plan owes much to its doors, and to who waits for floor space. So an order near the solution's own is also
    timed as the search would, at the solution's doors, and the cheaper schedule counts.
    """
    s.now.stamp += 1
    for index in range(count):
        truck = orders.order[index]
        if not 0 <= truck < s.truck_count or s.truck[truck].stamp == s.now.stamp:
            return NO_ORDER
        s.truck[truck].stamp = s.now.stamp
    s.now.best_cost, s.now.any_door, least = 2 * NEVER if keep else -1, 0, 2 * NEVER
    if count == s.truck_count and _is_near(s, orders):
        time_by_start(s, s.trial_order, _list_by_truck(s, orders, count, 1.0), math.inf)
        least = least if s.now.broken else s.now.exact_cost
    if _time_at_any_door(s, orders, count):
        least = min(least, s.now.exact_cost)
    s.now.exact_cost = least
    return TIMED if least < 2 * NEVER else NO_SCHEDULE


@kernel
def _time_at_any_door(s: Workspace, orders: Orders, count: int) -> bool:
    """An order can lock a floor, with goods that nobody can fetch until others are in. It is then drawn toward the
    solution's own order, which does not."""
    s.now.any_door, is_whole = 1, count == s.truck_count
    for faith in _FAITHS:
        visits = _list_by_truck(s, orders, count, faith)
        want_doors(s, s.trial_order, visits)
        clear_day(s)
        if not is_whole:
            _stand_in_for_the_rest(s)
        if serve_willing(s, s.trial_order, visits, is_whole):
            guiding_cost(s)
            if not is_whole or not (s.now.broken or (s.has_past_goods and overflow(s, s.trial_order, visits))):
                keep_if_best(s, s.trial_order, visits)
                return True
    return False


@kernel
def _is_near(s: Workspace, orders: Orders) -> bool:
    """Whether trucks start within half a visit of the solution's times, on average."""
    moved = 0
    for index in range(s.truck_count):
        moved += abs(orders.turn[index] - orders.first_start[orders.order[index]])
    return 2 * moved <= s.visit_length * s.truck_count


@kernel
def _list_by_truck(s: Workspace, orders: Orders, trucks: int, faith: float) -> int:
    """The n-th truck gets the time of the solution's n-th. Its later visits follow as long after as they did."""
    count = 0
    for index in range(trucks):
        truck = orders.order[index]
        later, docks = int(faith * (orders.turn[index] - orders.first_start[truck])), s.truck[truck].docks
        while docks:
            visit, docks = s.visit[truck * s.dock_count + lowest(docks)], rest(docks)
            put(s.trial_order[count], visit, (visit.start + later) * s.truck_count + index)
            count += 1
    if faith < 1:
        insertion_sort(s.trial_order, count, 1 + count // 8)
    insertion_sort(s.trial_order, count, 1)
    for index in range(count if s.pinned_count else 0):
        s.trial_order[index].time //= s.truck_count
    return count


@kernel
def _stand_in_for_the_rest(s: Workspace) -> None:
    """A truck that is left out keeps nobody waiting longer than it must: its goods come as early as they could."""
    for truck in range(s.truck_count):
        if s.truck[truck].stamp != s.now.stamp:
            if s.has_followers:
                note_departure(s, truck)
            for line in range(s.truck[truck].first_line, s.truck[truck].end_line if s.truck[truck].flow > 0 else 0):
                docks = s.line[line].docks
                while docks:
                    dock, docks = lowest(docks), rest(docks)
                    time = s.truck[truck].release + work_of(s, s.visit[truck * s.dock_count + dock]) + s.transfer
                    supply(s, s.stock[profile_of(s, line, dock)], s.portion[line * s.dock_count + dock], time)
