"""Timing a whole list of visits, pricing the result, and keeping it if it is valid and the best so far.

Floors can be minded in two ways. `time_by_start` holds inbound visits wherever a floor overflows and times the day
again, until the times stand still. They only ever rise, and never past those of a valid schedule with the same order.
So listing an optimum by start leads to an optimum, also where goods must come and go at the same instant.
`time_by_event` takes a single pass, in which an inbound visit waits for room. It is much quicker on a large day.
"""

import math

from ...jit import Column, Row, entry, kernel
from ...jit.bitsets import has, size
from ..solution.visits import drive, insertion_sort, list_visits, put, sort_by_time
from ..solution.workspace import ANY_DOOR, NOBODY, Workspace
from ..timing import INBOUND
from .overflow import list_arrivals, overflow, wait_for_space
from .serve import departure, serve_all

_MOST_PASSES, _MOST_VISITS_TIMED = 24, 50_000  # in one `time_by_start`


@entry
def decode(s: Workspace, any_door: bool, adopt: bool) -> bool:
    """Time the current solution exactly, and say whether that gave a valid schedule.

    With `adopt` its doors, and if it is valid its times, become the current solution's.
    """
    list_visits(s)
    s.now.any_door = any_door
    for attempt in range(2):
        if attempt == s.now.has_target:  # a target's outbound visits wish to be late, so their starts say little
            time_by_start(s, s.order, s.now.visits, math.inf)
        else:
            time_by_event(s)
        if not s.now.broken:
            break
    if adopt:
        adopt_times(s, s.order, s.now.visits)
    s.now.any_door = 0
    return not s.now.broken


@kernel
def time_by_start(s: Workspace, places: Column, count: int, limit: float) -> float:
    """The cost that guides the search, or some value above `limit`. `now.broken` is 0 if the schedule is valid."""
    want_doors(s, places, count)
    serve_all(s, places, count, False)
    cost, broken = guiding_cost(s), s.now.broken
    if cost > limit:
        s.now.broken = 1
        return cost
    excess = overflow(s, places, count)
    if not broken:
        s.now.least_overflow = min(s.now.least_overflow, excess)
        waited = _cost_with_space(s, places, count, limit) if excess else cost
        if waited < math.inf:
            keep_if_best(s, places, count)
            return waited
    s.now.broken = broken + excess / s.truckload
    return cost + s.params.broken_weight * (0.25 + s.now.broken)


@kernel
def _cost_with_space(s: Workspace, places: Column, count: int, limit: float) -> float:
    arrivals = list_arrivals(s, places, count)
    for _ in range(min(count + 2, _MOST_PASSES, _MOST_VISITS_TIMED // count)):
        if not wait_for_space(s, arrivals):
            break
        serve_all(s, places, count, False)
        cost = guiding_cost(s)
        if s.now.broken or cost > limit:
            break
        if not overflow(s, places, count):
            return cost
    return math.inf


@kernel
def time_by_event(s: Workspace) -> None:
    """Serve the visits of `order` by when they wish to change the stock."""
    count = s.now.visits
    for index in range(count):
        visit = s.visit[s.order[index].visit]
        # At a shared door, counting the transfer could put a visit behind the one that follows it.
        transfer = 0 if s.dock[visit.dock].shared else s.transfer
        put(s.trial_order[index], visit, 2 * (visit.end + transfer) if visit.side == INBOUND else 2 * visit.start + 1)
    sort_by_time(s.trial_order, count)
    for index in range(count):
        s.trial_order[index].time >>= 1
    want_doors(s, s.trial_order, count)
    serve_all(s, s.trial_order, count, True)
    judge(s, s.trial_order, count)


@kernel
def judge(s: Workspace, places: Column, count: int) -> None:
    """Finish a pass in which visits waited for floor space."""
    guiding_cost(s)
    excess = overflow(s, places, count) if s.now.forced or s.has_past_goods else 0
    if not s.now.broken:
        s.now.least_overflow = min(s.now.least_overflow, excess)
    s.now.broken += excess / s.truckload
    if not s.now.broken:
        keep_if_best(s, places, count)


@kernel
def want_doors(s: Workspace, places: Column, count: int) -> None:
    for index in range(count):
        timing = s.timing[places[index].visit]
        timing.least, timing.wanted_door = 0, ANY_DOOR if s.now.any_door else s.visit[places[index].visit].door


@kernel
def adopt_times(s: Workspace, places: Column, count: int) -> None:
    """Make `order` the list just timed. Only valid times replace the wishes."""
    s.now.visits = count
    for index in range(count):
        visit, timing = s.visit[places[index].visit], s.timing[places[index].visit]
        if not s.now.broken:
            visit.start = timing.start
        visit.door, visit.end = timing.door, visit.start + timing.end - timing.start
        put(s.order[index], visit, visit.start)
    if count < 256:
        insertion_sort(s.order, count, 1)
    else:
        sort_by_time(s.order, count)


@kernel
def leaving_cost(terms: Row, end: int) -> int:
    """The terms of the objective that depend on when one truck leaves."""
    end = max(end, terms.pinned_until)
    late = max(0, end - terms.due)
    return terms.turnaround * (end - terms.arrival) + terms.lateness * late + terms.late_fee * (late > 0)


@kernel
def guiding_cost(s: Workspace) -> float:
    """Sets `now.exact_cost` for the trucks served. What it gives also has a slope where that cost is flat."""
    cost, makespan, stays = 0, s.last_pinned, 0
    for index in range(s.truck_count):
        truck, terms, end = s.truck[index], s.terms[index], s.whereabouts[index].free
        if s.whereabouts[index].visits_left:
            continue
        cost += leaving_cost(terms, end)
        makespan, stays = max(makespan, end), stays + end - truck.release
        if not truck.is_plain:
            cost += s.visit_fee * size(truck.docks)
            s.now.broken += max(0, end - terms.deadline) / s.visit_length
            for row in range(terms.first_announced, terms.end_announced):
                told = s.announced[row]
                kept = has(truck.docks, told.dock) and s.timing[index * s.dock_count + told.dock].door == told.door
                cost += s.change_fee * (not kept)
    for index in range(s.leave_by_count):
        limit = s.leave_by[index]
        time, dock = departure(s, limit.truck)
        if limit.dock != NOBODY and not s.whereabouts[limit.truck].visits_left:
            s.now.broken += max(0, time + drive(s, dock, limit.dock) - limit.time) / s.visit_length
    s.now.exact_cost, s.now.makespan = cost + s.makespan_rate * makespan, makespan
    nearly_last = _nearly_last_doors(s) if s.makespan_rate and s.params.softness else 0.0
    return s.now.exact_cost + s.params.flow_weight * stays + s.makespan_rate * nearly_last


@kernel
def _nearly_last_doors(s: Workspace) -> float:
    """How far a smooth maximum of the doors' last ends lies above the true one."""
    width = s.params.softness * max(1, s.now.makespan)
    total, last, scale = 0.0, s.now.makespan + s.changeover, 1 / (8 * width)
    for door in range(s.door_count):
        total += max(0.0, 1 + (s.door[door].free - last) * scale) ** 8  # near enough to exp, and quicker
    return width * math.log(max(1.0, total))


@kernel
def keep_if_best(s: Workspace, places: Column, count: int) -> None:
    if s.now.exact_cost >= s.now.best_cost:
        return
    s.now.best_cost, s.now.best_makespan, s.now.best_rows = s.now.exact_cost, s.now.makespan, 0
    for index in range(count):
        visit, timing = s.visit[places[index].visit], s.timing[places[index].visit]
        for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
            units = s.portion[line * s.dock_count + visit.dock]
            if units:
                row = s.best[s.now.best_rows]
                row.line, row.dock, row.units = line, visit.dock, units * abs(visit.flow)
                row.door, row.start = s.door[timing.door].number, timing.start
                s.now.best_rows += 1


@kernel
def exact_change(s: Workspace, limit: float) -> float:
    """The exact view: list the visits in the journal where they wish to be, and time the whole day."""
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
            put(s.trial_order[hole], visit, visit.start)
    s.now.trial_visits = count
    return time_by_start(s, s.trial_order, count, s.now.cost + limit) - s.now.cost
