"""Tabu search on the critical path. A step takes a visit off it, and puts it back at its best other place.

The place is chosen at a door and on the truck's route at once. With starts and tails found without the visit, the
longest path through each place is known exactly.
"""

from ...jit import Row, entry, kernel
from ...jit.rng import below, uniform
from ..paper_kernels import earliest_start_after
from ..timing import NEVER
from .graph import NOBODY, Graph, drive, find_starts, find_tails, keep_if_best, sort_by_start, tail_before

_CANDIDATES = 4  # critical visits tried in a step
_TENURE = 6  # a visit stays put for 1 step and up to this many more


@entry
def tabu_search(s: Graph, moves: int) -> None:
    end, step = s.now.moves + moves, 0
    for v in range(s.visit_count):
        s.visit[v].tabu_until = 0
    while s.now.moves < end and s.now.best_makespan > s.now.bound:
        step += 1
        critical, chosen, least, place, door = _list_critical(s, step), NOBODY, 1e300, 0, 0
        for _ in range(min(critical, _CANDIDATES)):
            index, critical = below(s, critical), critical - 1
            v, s.chosen[index] = s.chosen[index], s.chosen[critical]
            score, its_place, its_door = _best_place(s, v)
            if score < least:
                chosen, least, place, door = v, score, its_place, its_door
            s.now.moves += 1
        if chosen != NOBODY:
            _move(s, chosen, place)
            s.visit[chosen].door, s.visit[chosen].tabu_until = door, step + 2 + below(s, _TENURE)
        find_starts(s, NOBODY)
        sort_by_start(s)
        keep_if_best(s)
        s.now.moves += 1


@kernel
def _list_critical(s: Graph, step: int) -> int:
    find_tails(s, NOBODY)
    count = 0
    for v in range(s.visit_count):
        visit = s.visit[v]
        if visit.start + visit.tail == s.now.makespan and visit.tabu_until <= step:
            s.chosen[count] = v
            count += 1
    return count


@kernel
def _best_place(s: Graph, v: int) -> tuple[float, int, int]:
    """Its score, the index in `order` that the visit should come before, and the door."""
    visit = s.visit[v]
    dock, truck_next, arrival = s.dock[visit.dock], NOBODY, visit.ready
    find_starts(s, v)
    find_tails(s, v)
    truck_next = s.truck[visit.truck].first
    for door in range(dock.first_door, dock.end_door):
        s.door[door].free = 0
    shortest, place, best_door, first, end = float(NEVER), NOBODY, 0, dock.first_door, dock.end_door
    for index in range(s.visit_count + 1):
        for door in range(first, end):  # those whose place is a new one
            door_next = s.door[door].first
            if door != visit.door or door_next != visit.door_next or truck_next != visit.truck_next:
                path = max(arrival, s.door[door].free) + tail_before(s, visit, door_next, truck_next) + uniform(s)
                if path < shortest:
                    shortest, place, best_door = path, index, door
        first = end = 0
        if index < s.visit_count and s.order[index] != v:
            other = s.visit[s.order[index]]
            if other.truck == visit.truck:
                arrival = max(visit.ready, _end(other) + drive(s, other.dock, visit.dock))
                truck_next, first, end = other.truck_next, dock.first_door, dock.end_door
            elif other.dock == visit.dock:
                s.door[other.door].free, s.door[other.door].first = (
                    earliest_start_after(s, _end(other)),
                    other.door_next,
                )
                first, end = other.door, other.door + 1
    return 1e300 if place == NOBODY else max(shortest, s.now.makespan) + 0.1 * shortest, place, best_door


@kernel
def _end(visit: Row) -> int:
    return visit.start + visit.length


@kernel
def _move(s: Graph, v: int, place: int) -> None:
    index = 0
    while s.order[index] != v:
        index += 1
    while index + 1 < place:
        s.order[index] = s.order[index + 1]
        index += 1
    while index > place:
        s.order[index] = s.order[index - 1]
        index -= 1
    s.order[index] = v
