"""Dense timetables: no door idles while a truck could use it. With many docks and trucks, few others are better."""

from ...jit import entry, kernel
from ...jit.rng import below, uniform
from ..timing import NEVER
from .graph import NOBODY, Graph, arrival, book, clear, keep_if_best, sort_by_start

_VISITS_IN_A_MOVE = 8


@entry
def redispatch(s: Graph, moves: int) -> None:
    """Again and again, keep the best timetable up to some time and dispatch the rest anew."""
    end = s.now.moves + moves
    while s.now.moves < end and s.now.best_makespan > s.now.bound:
        kept = 0 if s.now.best_makespan == NEVER or not below(s, 4) else below(s, s.visit_count)
        _keep_first(s, kept)
        noise = uniform(s) ** 2
        for index in range(kept, s.visit_count):
            s.order[index] = _serve_next(s, noise)
        keep_if_best(s)
        s.now.moves += 1 + s.visit_count // _VISITS_IN_A_MOVE
    sort_by_start(s)


@kernel
def _keep_first(s: Graph, kept: int) -> None:
    """Book that many visits of the best timetable, and let the others wait at their docks."""
    if kept:
        for v in range(s.visit_count):
            s.visit[v].door, s.visit[v].start = s.visit[v].best_door, s.visit[v].best_start
        sort_by_start(s)
    clear(s)
    for index in range(kept):
        book(s, s.visit[s.order[index]])
    for index in range(s.dock_count):
        s.dock[index].waiting = s.dock[index].work = 0
    for index in range(s.truck_count):
        s.truck[index].work = 0
    for index in range(kept, s.visit_count):
        visit = s.visit[s.order[index]]
        dock = s.dock[visit.dock]
        s.chosen[dock.first_waiting + dock.waiting] = s.order[index]
        dock.waiting += 1
        dock.work += visit.length
        s.truck[visit.truck].work += visit.length
    for index in range(s.door_count):
        s.door[index].clock = s.door[index].free


@kernel
def _serve_next(s: Graph, noise: float) -> int:
    """The door that is free first takes, of the trucks that are there, about the one with most work left."""
    while True:
        index = _next_door(s)
        door = s.door[index]
        dock, chosen, most, soonest = s.dock[door.dock], NOBODY, -1.0, NEVER
        for place in range(dock.first_waiting, dock.first_waiting + dock.waiting):
            visit = s.visit[s.chosen[place]]
            soonest = min(soonest, arrival(s, visit))
            if arrival(s, visit) <= door.clock:
                urgency = s.truck[visit.truck].work * (1 + noise * uniform(s))
                if urgency > most:
                    chosen, most = place, urgency
        if chosen != NOBODY:
            break
        door.clock = soonest
    v, visit = s.chosen[chosen], s.visit[s.chosen[chosen]]
    dock.waiting -= 1
    s.chosen[chosen], visit.door = s.chosen[dock.first_waiting + dock.waiting], index
    book(s, visit)
    door.clock = door.free
    dock.work -= visit.length
    s.truck[visit.truck].work -= visit.length
    return v


@kernel
def _next_door(s: Graph) -> int:
    first = s.door[0]
    chosen = 0
    for index in range(1, s.door_count):
        door = s.door[index]
        if door.clock < first.clock or (door.clock == first.clock and s.dock[door.dock].work > s.dock[first.dock].work):
            chosen, first = index, door
    return chosen
