"""The rules of one visit: how long it lasts, and when its truck and its door let it start."""

from ....jit import Column, Row, kernel
from ....jit.bitsets import lowest, rest
from .workspace import INBOUND, Workspace


@kernel
def length_of(s: Workspace, visit: Row) -> int:
    truck = s.truck[visit.truck]
    return truck.visit_time + truck.handling * visit.units


@kernel
def event_time(s: Workspace, visit: Row) -> int:
    """When the visit changes the stock."""
    return visit.end + s.transfer if visit.side == INBOUND else visit.start


@kernel
def direction(side: int) -> int:
    return 1 - 2 * side


@kernel
def group_of(s: Workspace, visit: Row) -> Row:
    return s.group[2 * visit.dock + visit.side]


@kernel
def profile_of(s: Workspace, line: int, dock: int) -> int:
    return dock * s.product_count + s.line[line].product


@kernel
def drive(s: Workspace, origin: int, target: int) -> int:
    return s.travel[origin * s.dock_count + target]


@kernel
def released(s: Workspace, visit: Row) -> int:
    """When the truck can be at the dock if it goes there first."""
    truck = s.truck[visit.truck]
    if truck.left_dock == s.dock_count:
        return truck.release
    return max(truck.release, s.terms[visit.truck].left_at + drive(s, truck.left_dock, visit.dock))


@kernel
def earliest_start(s: Workspace, visit: Row, door: int, time: int, length: int) -> int:
    """From `time` on, clear of the door's closures and the truck's pinned stops. See `Workspace.closures`."""
    truck, closures = s.truck[visit.truck], s.closures[2 * door + visit.side]
    while True:
        for index in range(closures.begin, closures.end):
            closure = s.closure[index]
            if time + length <= closure.begin:
                break
            time = max(time, closure.end)
        clear = time
        for index in range(truck.first_stop, truck.end_stop):
            stop = s.stop[index]
            if time + length + drive(s, visit.dock, stop.dock) > stop.start:
                time = max(time, stop.end + drive(s, stop.dock, visit.dock))
        if time == clear:
            return time


@kernel
def sort_by_time(items: Column, count: int) -> None:
    """Shell sort of records that have a `time`. It uses `items[count]` as scratch."""
    gap = count
    while gap > 1:
        gap = gap * 4 // 9 | 1 if count > 48 else 1
        for index in range(gap, count):
            if items[index - gap].time > items[index].time:
                items[count], hole = items[index], index
                while hole >= gap and items[hole - gap].time > items[count].time:
                    items[hole] = items[hole - gap]
                    hole -= gap
                items[hole] = items[count]


@kernel
def list_visits(s: Workspace) -> None:
    """Fill `order` with all visits by start."""
    count = 0
    for truck in range(s.truck_count):
        docks = s.truck[truck].docks
        while docks:
            visit = s.visit[truck * s.dock_count + lowest(docks)]
            s.order[count].time, s.order[count].visit = visit.start, visit.id
            docks, count = rest(docks), count + 1
    s.now.visits = count
    sort_by_time(s.order, count)


@kernel
def place_at(s: Workspace, time: int) -> int:
    """Where in `order` that time is, as it was when the visits were last listed."""
    low, high = 0, s.now.visits - 1
    while low < high:
        middle = (low + high) >> 1
        if s.order[middle].time < time:
            low = middle + 1
        else:
            high = middle
    return low
