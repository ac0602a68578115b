"""The rules of one visit: how long it lasts, which doors it may use, and when it may start. And lists of visits."""

from ...jit import Column, Row, kernel
from ...jit.bitsets import lowest, rest
from ..timing import INBOUND
from .workspace import Workspace


@kernel
def work_of(s: Workspace, visit: Row) -> int:
    """How long it lasts, breaks aside."""
    truck = s.truck[visit.truck]
    return truck.visit_time + truck.handling * visit.units


@kernel
def end_of(s: Workspace, dock: int, start: int, work: int) -> int:
    """Work stops for each break, and goes on afterwards."""
    end = start + work
    if s.has_breaks:
        last = s.dock[dock].end_pause
        for index in range(_first_ending_after(s.pause, s.dock[dock].first_pause, last, start), last):
            if s.pause[index].begin >= end:
                break
            end += s.pause[index].end - max(start, s.pause[index].begin)
    return end


@kernel
def event_time(s: Workspace, visit: Row) -> int:
    """When the visit changes the stock."""
    return visit.end + s.transfer if visit.side == INBOUND else visit.start


@kernel
def group_of(s: Workspace, visit: Row) -> int:
    return s.truck[visit.truck].groups + 2 * visit.dock


@kernel
def may_use(s: Workspace, visit: Row, door: int) -> bool:
    """Whether a door of the visit's dock serves its side, and is of the type that it needs."""
    groups = s.truck[visit.truck].groups
    fits = groups < 2 or s.fits[groups // (2 * s.dock_count) * s.door_count + door] != 0
    return fits and s.door[door].sides >> visit.side & 1 != 0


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
    if truck.is_plain:
        return truck.release
    terms = s.terms[visit.truck]
    return max(truck.release, terms.left_at + drive(s, terms.left_dock, visit.dock))


@kernel
def start_at_door(s: Workspace, visit: Row, door: int, time: int, work: int) -> int:
    return _earliest_start(s, visit, 2 * door + visit.side, time, work)


@kernel
def start_in_group(s: Workspace, visit: Row, time: int, work: int) -> int:
    """Minding only the closures that all of its doors have."""
    return _earliest_start(s, visit, 2 * s.door_count + group_of(s, visit), time, work)


@kernel
def _earliest_start(s: Workspace, visit: Row, closures: int, time: int, work: int) -> int:
    """From `time` on: outside a break, and clear of the closures and of the truck's pinned stops."""
    is_plain, dock = s.truck[visit.truck].is_plain, visit.dock
    if is_plain and not (s.has_closures or s.has_breaks):
        return time
    first, last = s.closures[closures].begin, s.closures[closures].end
    while True:
        time = clear = after_break(s, dock, time)
        end = end_of(s, dock, time, work)
        first = _first_ending_after(s.closure, first, last, time)
        if first < last and s.closure[first].begin < end:
            time = s.closure[first].end
        elif not is_plain:
            for index in range(s.terms[visit.truck].first_stop, s.terms[visit.truck].end_stop):
                stop = s.stop[index]
                if time == clear and end + drive(s, dock, stop.dock) > stop.start:
                    time = max(time, stop.end + drive(s, stop.dock, dock))
        if time == clear:
            return time


@kernel
def after_break(s: Workspace, dock: int, time: int) -> int:
    if s.has_breaks:
        index = _first_ending_after(s.pause, s.dock[dock].first_pause, s.dock[dock].end_pause, time)
        if index < s.dock[dock].end_pause and s.pause[index].begin <= time:
            return s.pause[index].end
    return time


@kernel
def _first_ending_after(intervals: Column, first: int, last: int, time: int) -> int:
    while last - first > 4:
        middle = (first + last) >> 1
        first, last = (middle + 1, last) if intervals[middle].end <= time else (first, middle)
    while first < last and intervals[first].end <= time:
        first += 1
    return first


@kernel
def sort_by_time(items: Column, count: int) -> None:
    """Shell sort of records that have a `time`. It uses `items[count]` as scratch."""
    gap = count
    while gap > 1:
        gap = gap * 4 // 9 | 1 if count > 48 else 1
        insertion_sort(items, count, gap)


@kernel
def insertion_sort(items: Column, count: int, gap: int) -> None:
    """Among items `gap` apart. It is stable, and quick on a list that is nearly in order."""
    for index in range(gap, count):
        if items[index - gap].time > items[index].time:
            items[count], hole = items[index], index
            while hole >= gap and items[hole - gap].time > items[count].time:
                items[hole] = items[hole - gap]
                hole -= gap
            items[hole] = items[count]


@kernel
def put(place: Row, visit: Row, time: int) -> None:
    place.time, place.visit, place.group = time, visit.id, 2 * visit.dock + visit.side


@kernel
def list_visits(s: Workspace) -> None:
    """Fill `order` with all visits by start."""
    count = 0
    for truck in range(s.truck_count):
        docks = s.truck[truck].docks
        while docks:
            visit = s.visit[truck * s.dock_count + lowest(docks)]
            put(s.order[count], visit, visit.start)
            docks, count = rest(docks), count + 1
    s.now.visits = count
    sort_by_time(s.order, count)


@kernel
def place_at(s: Workspace, time: int) -> int:
    """Where in `order` that time is, as it was when the visits were last listed."""
    low, size = 0, s.now.visits
    while size > 1:
        half = size >> 1
        low, size = low + half * (s.order[low + half - 1].time < time), size - half
    return low
