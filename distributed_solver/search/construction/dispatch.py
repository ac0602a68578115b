"""A first schedule: step through time, and give each door that falls free the longest-waiting truck that can use it."""

from ...jit import Row, entry, kernel
from ...jit.rng import uniform
from ..evaluation.stock import book, book_without_space, clear_day, earliest_event, floor_of, in_stock, ready_time
from ..evaluation.timetable import finish_day
from ..solution.visits import first_free_door, group_of, lead, list_visits, profile_of
from ..solution.workspace import NOBODY, Workspace
from ..timing import INBOUND, NEVER, OUTBOUND

_WINDOW = 512  # trucks of a door group that are looked at, unless nothing else can go


@entry
def dispatch(s: Workspace, caution: float) -> None:
    """Give every visit a door and a priority, serving them by their present priorities.

    A floor that fills with goods for which no truck is complete is stuck. So once less than the share `caution` of
    it is free, inbound trucks are chosen by how near they bring an outbound truck to leaving.
    """
    clear_day(s)
    _line_up(s)
    window = _WINDOW
    while s.now.placed < s.now.visits:
        index = _next_group(s)
        if s.group[index].clock < NEVER:
            if _serve(s, index, caution, window):
                window = _WINDOW
        elif window == _WINDOW:
            window = s.now.visits + _WINDOW
            for group in range(2 * s.dock_count):
                s.group[group].clock = 0
        else:
            _force(s)
    finish_day(s)


@kernel
def _line_up(s: Workspace) -> None:
    list_visits(s)
    for group in range(2 * s.dock_count):
        s.group[group].clock, s.group[group].pending = 0, NOBODY
    for index in range(s.now.visits - 1, -1, -1):
        visit = s.visit[s.order[index].visit]
        group = group_of(s, visit)
        visit.next, group.pending = group.pending, visit.id


@kernel
def _next_group(s: Workspace) -> int:
    first = 0
    for group in range(2 * s.dock_count):
        if s.group[group].clock < s.group[first].clock:
            first = group
    return first


@kernel
def _serve(s: Workspace, index: int, caution: float, window: int) -> bool:
    """Serve one truck now, or put the door group's clock forward to when one could be served."""
    group, dock = s.group[index], index // 2
    careful = index % 2 == INBOUND and in_stock(floor_of(s, dock)) < caution * s.dock[dock].capacity
    v = _most_wanted(s, dock, window, True) if careful else _soonest(s, group, window)
    if v == NOBODY:
        group.clock = NEVER
        return False
    visit = s.visit[v]
    visit.door = first_free_door(s, group)
    event_time = earliest_event(s, visit)
    if event_time - lead(s, visit) > group.clock:
        group.clock = event_time - lead(s, visit)
        return False
    book(s, visit, event_time)
    _served(s, visit)
    return True


@kernel
def _served(s: Workspace, visit: Row) -> None:
    group, opposite = group_of(s, visit), s.group[2 * visit.dock + 1 - visit.side]
    visit.priority = visit.event_time = s.placed[s.now.placed - 1].event_time
    if group.pending == visit.id:
        group.pending = visit.next
    else:
        before = s.visit[group.pending]
        while before.next != visit.id:
            before = s.visit[before.next]
        before.next = visit.next
    group.clock = s.door_free[first_free_door(s, group)]
    opposite.clock = min(opposite.clock, max(visit.event_time, s.door_free[first_free_door(s, opposite)]))


@kernel
def _soonest(s: Workspace, group: Row, window: int) -> int:
    door, chosen, soonest, v = first_free_door(s, group), NOBODY, NEVER, group.pending
    while v != NOBODY and window and soonest > group.clock:
        visit = s.visit[v]
        if visit.priority > soonest:
            break
        visit.door = door
        event_time = earliest_event(s, visit)
        if event_time >= 0 and event_time - lead(s, visit) < soonest:
            chosen, soonest = v, event_time - lead(s, visit)
        v, window = visit.next, window - 1
    return chosen


@kernel
def _most_wanted(s: Workspace, dock: int, window: int, must_fit: bool) -> int:
    group, space = s.group[2 * dock + INBOUND], in_stock(floor_of(s, dock))
    if _rate_products(s, dock, window) and must_fit:
        return NOBODY
    door, chosen, best, v = first_free_door(s, group), NOBODY, -1.0, group.pending
    while v != NOBODY and window:
        visit = s.visit[v]
        visit.door = door
        if visit.units <= space or not must_fit:
            worth = 1e-9
            for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
                wanted = s.wanted[s.line[line].product]
                worth += wanted.worth * min(wanted.units, s.portion[line * s.dock_count + dock])
            delay = ready_time(s, visit) - lead(s, visit) - s.door_free[door]
            worth *= (1 + 0.2 * uniform(s)) / (visit.units * (1 + delay / s.mean_visit))
            if worth > best:
                chosen, best = v, worth
        v, window = visit.next, window - 1
    return chosen


@kernel
def _rate_products(s: Workspace, dock: int, window: int) -> bool:
    """Fill `wanted` with what the most nearly complete outbound trucks lack. Says if one lacks nothing."""
    for product in range(s.product_count):
        s.wanted[product].worth = s.wanted[product].units = 0
    v = s.group[2 * dock + OUTBOUND].pending
    while v != NOBODY and window:
        visit, truck, missing = s.visit[v], s.truck[s.visit[v].truck], 0
        for line in range(truck.first_line, truck.end_line):
            missing += _lacking(s, line, dock)
        if not missing:
            return True
        worth = visit.units / missing**2
        for line in range(truck.first_line, truck.end_line):
            wanted = s.wanted[s.line[line].product]
            if _lacking(s, line, dock) and worth > wanted.worth:
                wanted.worth, wanted.units = worth, _lacking(s, line, dock)
        v, window = visit.next, window - 1
    return False


@kernel
def _lacking(s: Workspace, line: int, dock: int) -> int:
    return max(0, s.portion[line * s.dock_count + dock] - in_stock(s.stock[profile_of(s, line, dock)]))


@kernel
def _force(s: Workspace) -> None:
    """Nothing can go, so overfill each stuck floor. The search will have to mend that."""
    for dock in range(s.dock_count):
        if s.group[2 * dock + INBOUND].pending != NOBODY:
            visit = s.visit[_most_wanted(s, dock, _WINDOW, False)]
            book_without_space(s, visit)
            _served(s, visit)
