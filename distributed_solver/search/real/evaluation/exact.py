"""The exact view, and the only place where a schedule is found valid and kept.

Visits are timed in order of their wishes. Where a floor overflows, inbound visits are held and the day is timed again,
until the times stand still. They only ever rise, and never past those of a valid schedule with the same order, so
listing an optimum by start leads to an optimum, also where goods must come and go at the same instant.
"""

import math

from ....jit import Column, kernel
from ....jit.bitsets import has, size
from ..solution.visits import sort_by_time
from ..solution.workspace import ANY_DOOR, NEVER, Workspace
from .overflow import list_arrivals, overflow, wait_for_space
from .timetable import time_visits, time_willing
from .trucks import leaving_cost

_MOST_PASSES = 24


@kernel
def exact_change(s: Workspace, limit: float) -> float:
    count = 0
    for index in range(s.now.visits):
        if not s.visit[s.order[index].visit].slot:
            s.trial_order[count] = s.order[index]
            count += 1
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        if visit.units:
            hole, count = count, count + 1
            while hole and s.trial_order[hole - 1].time > visit.start:
                s.trial_order[hole] = s.trial_order[hole - 1]
                hole -= 1
            s.trial_order[hole].time, s.trial_order[hole].visit = visit.start, visit.id
    s.now.trial_visits = count
    return timed_cost(s, s.trial_order, count, s.now.cost + limit, False) - s.now.cost


@kernel
def adopt_times(s: Workspace, places: Column, count: int) -> None:
    """Make `order` the list just timed. Only valid times replace the wishes."""
    s.now.visits = count
    for index in range(count):
        visit, booking = s.visit[places[index].visit], s.booking[places[index].visit]
        if not s.now.broken:
            visit.start = visit.hold = booking.start
        visit.door, visit.end = booking.door, visit.start + booking.end - booking.start
        s.order[index].time, s.order[index].visit = visit.start, visit.id
    sort_by_time(s.order, count)


@kernel
def timed_cost(s: Workspace, places: Column, count: int, limit: float, patient: bool) -> float:
    """The cost that guides the search, or some value above `limit`. `now.broken` is 0 if the schedule is valid."""
    for index in range(count):
        booking = s.booking[places[index].visit]
        booking.least, booking.wanted_door = 0, ANY_DOOR if s.now.any_door else s.visit[places[index].visit].door
    time_visits(s, places, count, patient)
    cost, broken = _cost(s), s.now.broken
    if cost > limit:
        s.now.broken = 1
        return cost
    excess = overflow(s, places, count)
    if not broken:
        s.now.least_overflow = min(s.now.least_overflow, excess)
        waited = _cost_with_space(s, places, count, limit) if excess and not patient else math.inf if excess else cost
        if waited < math.inf:
            if s.now.exact_cost < s.now.best_cost:
                _keep_as_best(s, places, count)
            return waited
    s.now.broken = broken + excess / s.truckload
    return cost + s.params.broken_weight * (0.25 + s.now.broken)


@kernel
def time_patiently(s: Workspace, places: Column, count: int, keep: bool) -> bool:
    """One pass, with any doors and no visit forced. Says if that is valid, and then sets `now.exact_cost`."""
    for index in range(count):
        booking = s.booking[places[index].visit]
        booking.least, booking.wanted_door = 0, ANY_DOOR
    if not time_willing(s, places, count, True) or s.now.broken or (s.pinned_count and overflow(s, places, count)):
        return False
    _cost(s)
    if keep:
        _keep_as_best(s, places, count)
    return True


@kernel
def _cost_with_space(s: Workspace, places: Column, count: int, limit: float) -> float:
    arrivals = list_arrivals(s, places, count)
    for _ in range(min(count + 2, _MOST_PASSES)):
        if not wait_for_space(s, arrivals):
            break
        time_visits(s, places, count, False)
        cost = _cost(s)
        if s.now.broken or cost > limit:
            break
        if not overflow(s, places, count):
            return cost
    return math.inf


@kernel
def _cost(s: Workspace) -> float:
    """Sets `now.exact_cost`. What it gives also favours early trucks, since many objectives are flat for long."""
    cost, makespan, flow = 0, s.last_pinned, 0
    for index in range(s.truck_count):
        truck, end = s.truck[index], s.whereabouts[index].free
        cost += leaving_cost(truck, s.terms[index], end) + s.visit_fee * size(truck.docks)
        makespan, flow = max(makespan, end), flow + end - truck.release
        for entry in range(truck.first_announced, truck.end_announced):
            told = s.announced[entry]
            kept = has(truck.docks, told.dock) and s.booking[index * s.dock_count + told.dock].door == told.door
            cost += s.change_fee * (not kept)
    s.now.exact_cost, s.now.makespan = cost + s.makespan_rate * makespan, makespan
    if s.deadline < NEVER:
        s.now.broken += max(0, makespan - s.deadline) / s.visit_length
    return s.now.exact_cost + s.params.flow_weight * flow


@kernel
def _keep_as_best(s: Workspace, places: Column, count: int) -> None:
    s.now.best_cost, s.now.best_makespan, s.now.best_rows = s.now.exact_cost, s.now.makespan, 0
    for index in range(count):
        visit, booking = s.visit[places[index].visit], s.booking[places[index].visit]
        for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
            units = s.portion[line * s.dock_count + visit.dock]
            if units:
                row = s.best[s.now.best_rows]
                row.line, row.dock, row.units = line, visit.dock, units
                row.door, row.start = s.door[booking.door].number, booking.start
                s.now.best_rows += 1
