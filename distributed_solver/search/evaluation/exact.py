"""The exact view: every move times the whole day."""

import math

from ...jit import kernel
from ..solution.visits import link_doors, sort_places
from ..solution.workspace import Workspace
from ..timing import INBOUND, OUTBOUND, visit_length
from .timetable import time_visits

_TIE = 1 / 1024  # priorities this far apart keep visits of one event time in their order


@kernel
def exact_change(s: Workspace) -> float:
    count = 0
    for index in range(s.now.visits):
        if not s.visit[s.order[index].visit].edited:
            s.trial_order[count] = s.order[index]
            count += 1
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        if visit.units:
            hole, count = count, count + 1
            while hole and s.trial_order[hole - 1].priority > visit.priority:
                s.trial_order[hole] = s.trial_order[hole - 1]
                hole -= 1
            s.trial_order[hole].priority, s.trial_order[hole].visit = visit.priority, visit.id
    time_visits(s, s.trial_order, count)
    return _cost(s) - s.now.cost


@kernel
def exact_refresh(s: Workspace) -> float:
    time_visits(s, s.order, s.now.visits)
    adopt_times(s)
    return _cost(s)


@kernel
def adopt_times(s: Workspace) -> None:
    """Order the visits by the event times just found, so that neighbours in the list are neighbours in time."""
    s.now.visits = s.now.placed
    for index in range(s.now.placed):
        placed = s.placed[index]
        s.visit[placed.visit].event_time = placed.event_time
        s.order[index].priority, s.order[index].visit = placed.event_time, placed.visit
    sort_places(s.order, 0, s.now.visits, 1)
    previous = -1.0
    for index in range(s.now.visits):
        place = s.order[index]
        previous = place.priority = s.visit[place.visit].priority = max(place.priority, previous + _TIE)
    link_doors(s)


@kernel
def _cost(s: Workspace) -> float:
    """The makespan alone is flat, so doors that end nearly as late count too, and so does finishing anything early."""
    flow = 0.0
    for index in range(s.now.placed):
        visit = s.visit[s.placed[index].visit]
        middle = s.placed[index].event_time + (visit.side - 0.5) * visit_length(s, visit.units)
        flow += middle * visit.units
    return (
        _soft_end(s, OUTBOUND)
        + s.params.inbound_weight * _soft_end(s, INBOUND)
        + s.params.flow_weight * flow / (s.truckload * s.truck_count)
        + s.params.overflow_weight * s.now.overflow
    )


@kernel
def _soft_end(s: Workspace, side: int) -> float:
    """A smooth maximum of the times at which one side's doors finish."""
    last = 0
    for door in range(s.door_count):
        if s.door[door].group & 1 == side:
            last = max(last, s.door_free[door])
    width = s.params.softness * last
    total, scale = 0.0, 1 / (8 * width)
    for door in range(s.door_count):
        if s.door[door].group & 1 == side:
            total += max(0.0, 1 + (s.door_free[door] - last) * scale) ** 8  # near enough to exp, and quicker
    return last + width * math.log(total)
