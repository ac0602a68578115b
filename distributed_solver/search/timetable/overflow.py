"""The rule of floor space on exact times: whether a floor overflows, and how long inbound visits must wait for room."""

from ...jit import Column, kernel
from ..solution.visits import sort_by_time, work_of
from ..solution.workspace import NOBODY, Workspace
from ..timing import INBOUND
from .serve import start_ending_from


@kernel
def overflow(s: Workspace, places: Column, count: int) -> int:
    """The units too many at each dock's fullest instant, added up."""
    if not s.has_floors:
        return 0
    _list_events(s, places, count)
    for index in range(s.dock_count):
        s.dock[index].level, s.dock[index].overflow = s.dock[index].opening, 0
    first = 0
    while first < s.now.events:
        end = first
        while end < s.now.events and s.event[end].time == s.event[first].time:  # changes of one instant net out
            s.dock[s.event[end].dock].level += s.event[end].units
            end += 1
        for index in range(first, end):
            dock = s.dock[s.event[index].dock]
            if s.event[index].judged:
                dock.overflow = max(dock.overflow, dock.level - dock.capacity)
        first = end
    total = 0
    for index in range(s.dock_count):
        total += s.dock[index].overflow
    return total


@kernel
def list_arrivals(s: Workspace, places: Column, count: int) -> int:
    """The order in which goods get floor space: as they wish to arrive. Pinned goods have numbers below 0."""
    arrivals = 0
    for index in range(count):
        visit = s.visit[places[index].visit]
        if visit.side == INBOUND:
            arrival, arrivals = s.arrivals[arrivals], arrivals + 1
            arrival.time, arrival.visit = places[index].time + work_of(s, visit) + s.transfer, visit.id
    for index in range(s.pinned_count):
        if s.pinned_goods[index].units > 0:
            arrival, arrivals = s.arrivals[arrivals], arrivals + 1
            arrival.time, arrival.visit = s.pinned_goods[index].time, -1 - index
    sort_by_time(s.arrivals, arrivals)
    return arrivals


@kernel
def wait_for_space(s: Workspace, arrivals: int) -> bool:
    """After `overflow`, hold each inbound visit until enough goods have left. Says whether that delayed any."""
    for index in range(s.dock_count):
        dock = s.dock[index]
        dock.space, dock.freed_at, dock.first_departure = dock.capacity - dock.opening, 0, NOBODY
    for index in range(s.now.events - 1, -1, -1):
        event = s.event[index]
        if event.units < 0:
            event.next, s.dock[event.dock].first_departure = s.dock[event.dock].first_departure, index
    delayed = False
    for index in range(arrivals):
        v = s.arrivals[index].visit
        if v < 0:
            s.dock[s.pinned_goods[-1 - v].dock].space -= s.pinned_goods[-1 - v].units
            continue
        dock, timing = s.dock[s.visit[v].dock], s.timing[v]
        dock.space -= s.visit[v].flow * s.visit[v].units
        while dock.space < 0 and dock.first_departure != NOBODY:
            event = s.event[dock.first_departure]
            dock.space, dock.freed_at, dock.first_departure = dock.space - event.units, event.time, event.next
        if dock.space < 0:
            return False
        if dock.freed_at > timing.end + s.transfer:
            timing.least, delayed = start_ending_from(s, s.visit[v], timing.start, dock.freed_at - s.transfer), True
    return delayed


@kernel
def _list_events(s: Workspace, places: Column, count: int) -> None:
    s.now.events = 0
    for index in range(count):
        visit, timing = s.visit[places[index].visit], s.timing[places[index].visit]
        time = timing.end + s.transfer if visit.side == INBOUND else timing.start
        _note(s, time, visit.dock, visit.flow * visit.units, visit.side == INBOUND)
    for index in range(s.pinned_count):
        goods = s.pinned_goods[index]
        _note(s, goods.time, goods.dock, goods.units, goods.judged != 0 and goods.units > 0)
    sort_by_time(s.event, s.now.events)


@kernel
def _note(s: Workspace, time: int, dock: int, units: int, judged: bool) -> None:
    if s.dock[dock].floor != NOBODY:
        event = s.event[s.now.events]
        event.time, event.dock, event.units, event.judged = time, dock, units, judged
        s.now.events += 1
