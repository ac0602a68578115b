"""The exact view: every move times the whole day."""

import math

from ..compiled import kernel
from ..visits import link_doors, sort_places
from ..workspace import INBOUND, OUTBOUND, Workspace
from .timetable import time_visits

_TIE = 1 / 1024  # turns this far apart keep visits of one moment in their order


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
            while hole and s.trial_order[hole - 1].turn > visit.turn:
                s.trial_order[hole] = s.trial_order[hole - 1]
                hole -= 1
            s.trial_order[hole].turn, s.trial_order[hole].visit = visit.turn, visit.id
    time_visits(s, s.trial_order, count)
    return _cost(s) - s.now.cost


@kernel
def exact_refresh(s: Workspace) -> float:
    time_visits(s, s.order, s.now.visits)
    adopt_times(s)
    return _cost(s)


@kernel
def adopt_times(s: Workspace) -> None:
    """Order the visits by the moments just found, so that neighbours in the list are neighbours in time."""
    s.now.visits = s.now.placed
    for index in range(s.now.placed):
        placed = s.placed[index]
        s.visit[placed.visit].moment = placed.moment
        s.order[index].turn, s.order[index].visit = placed.moment, placed.visit
    sort_places(s.order, 0, s.now.visits, 1)
    previous = -1.0
    for index in range(s.now.visits):
        place = s.order[index]
        previous = place.turn = s.visit[place.visit].turn = max(place.turn, previous + _TIE)
    link_doors(s)


@kernel
def _cost(s: Workspace) -> float:
    """The makespan alone is flat, so doors that end nearly as late count too, and so does finishing anything early."""
    flow = 0.0
    for index in range(s.now.placed):
        visit = s.visit[s.placed[index].visit]
        middle = s.placed[index].moment + (visit.side - 0.5) * s.handling * visit.units
        flow += middle * visit.units
    return (
        _soft_end(s, OUTBOUND)
        + s.dial.inbound_weight * _soft_end(s, INBOUND)
        + s.dial.flow_weight * flow / (s.truckload * s.truck_count)
        + s.dial.overflow_weight * s.now.overflow
    )


@kernel
def _soft_end(s: Workspace, side: int) -> float:
    """A smooth maximum of the times at which one side's doors finish."""
    last = 0
    for door in range(s.door_count):
        if s.door[door].lane & 1 == side:
            last = max(last, s.door_free[door])
    width = s.dial.softness * last
    total, scale = 0.0, 1 / (8 * width)
    for door in range(s.door_count):
        if s.door[door].lane & 1 == side:
            total += max(0.0, 1 + (s.door_free[door] - last) * scale) ** 8  # near enough to exp, and quicker
    return last + width * math.log(total)
