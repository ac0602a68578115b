"""Small facts about visits, and lists of them in order of time."""

from ...jit import Column, Row, kernel
from ...jit.bitsets import lowest, rest
from ..timing import INBOUND, OUTBOUND, visit_length
from .workspace import NOBODY, Workspace


@kernel
def group_of(s: Workspace, visit: Row) -> Row:
    return s.group[2 * visit.dock + visit.side]


@kernel
def first_free_door(s: Workspace, group: Row) -> int:
    first = group.first_door
    for door in range(group.first_door, group.first_door + group.doors):
        if s.door_free[door] < s.door_free[first]:
            first = door
    return first


@kernel
def profile_of(s: Workspace, line: int, dock: int) -> int:
    return dock * s.product_count + s.line[line].product


@kernel
def lead(s: Workspace, visit: Row) -> int:
    """How long after its start the visit changes the stock."""
    return visit_length(s, visit.units) + s.transfer if visit.side == INBOUND else 0


@kernel
def direction(side: int) -> int:
    """Inbound visits add to the stock and line up from the day's start. Outbound visits do the opposite of both."""
    return 1 - 2 * side


@kernel
def sort_places(places: Column, begin: int, end: int, gap: int) -> None:
    """Insertion sort by priority, among places `gap` apart. It is stable, and quick on a nearly sorted list."""
    for index in range(begin + gap, end):
        priority, visit, hole = places[index].priority, places[index].visit, index
        while hole - gap >= begin and places[hole - gap].priority > priority:
            places[hole] = places[hole - gap]
            hole -= gap
        places[hole].priority, places[hole].visit = priority, visit


@kernel
def shell_sort(places: Column, count: int) -> None:
    gap = count
    while gap > 1:
        gap = gap * 4 // 9 | 1
        sort_places(places, 0, count, gap)


@kernel
def list_visits(s: Workspace) -> None:
    """Fill `order` with all visits by priority."""
    count = 0
    for truck in range(s.truck_count):
        docks = s.truck[truck].docks
        while docks:
            s.order[count].visit = truck * s.dock_count + lowest(docks)
            docks, count = rest(docks), count + 1
    s.now.visits = count
    sort_visits(s)


@kernel
def sort_visits(s: Workspace) -> None:
    for index in range(s.now.visits):
        s.order[index].priority = s.visit[s.order[index].visit].priority
    shell_sort(s.order, s.now.visits)


@kernel
def link_doors(s: Workspace) -> None:
    """Chain each door's visits as they stand in `order`: inbound from the first, outbound from the last."""
    for door in range(s.door_count):
        s.door[door].first = NOBODY
    for index in range(s.now.visits):
        _link_if(s, s.order[index].visit, OUTBOUND)
        _link_if(s, s.order[s.now.visits - 1 - index].visit, INBOUND)


@kernel
def _link_if(s: Workspace, v: int, side: int) -> None:
    visit = s.visit[v]
    if visit.side == side:
        door = s.door[visit.door]
        visit.next, door.first = door.first, v
