"""A first schedule: step through time, and give each door that falls free the longest-waiting truck that can use it."""

from ...jit import Row, entry, kernel
from ...jit.rng import uniform
from ..solution.visits import list_visits, profile_of, put, work_of
from ..solution.workspace import ANY_DOOR, NOBODY, Workspace
from ..timetable.exact import adopt_times, judge
from ..timetable.serve import clear_day, first_free_door, must_wait, serve, serve_pinned, truck_ready
from ..timetable.stock import available_from, lacking, space_of
from ..timing import INBOUND, NEVER, OUTBOUND

_WINDOW, _WIDE_WINDOW = 512, 16_384  # the waiting trucks that are looked at: usually, and when none of those can go
_MOST_WIDE_LOOKS = 200


@entry
def dispatch(s: Workspace, caution: float) -> bool:
    """Give every visit a door and a time, serving them by their wishes. Says whether that gave a valid schedule.

    A floor that fills with goods for which no truck is complete is stuck. So once less than the share `caution` of
    it is free, inbound trucks are chosen by how near they bring an outbound truck to leaving.
    """
    clear_day(s)
    _line_up(s)
    window, wide_looks = _WINDOW, 0
    while s.now.served < s.now.visits:
        index = _next_group(s)
        if s.group[index].clock < NEVER:
            if _serve_one(s, index, caution, window):
                window = _WINDOW
        elif s.now.next_pinned < s.pinned_count:
            serve_pinned(s, s.pinned_goods[s.now.next_pinned].time, True)
            _wake_groups(s)
        elif window == _WINDOW and wide_looks < _MOST_WIDE_LOOKS:
            window, wide_looks = _WIDE_WINDOW, wide_looks + 1
            _wake_groups(s)
        else:
            return False
    serve_pinned(s, NEVER, True)
    judge(s, s.trial_order, s.now.visits)
    adopt_times(s, s.trial_order, s.now.visits)
    return not s.now.broken


@kernel
def _line_up(s: Workspace) -> None:
    list_visits(s)
    for group in range(2 * s.dock_count):
        s.group[group].clock, s.group[group].pending = 0, NOBODY
    for index in range(s.now.visits - 1, -1, -1):
        visit, group = s.visit[s.order[index].visit], s.group[s.order[index].group]
        visit.next, group.pending = group.pending, visit.id
        s.timing[visit.id].least, s.timing[visit.id].wanted_door = 0, ANY_DOOR


@kernel
def _wake_groups(s: Workspace) -> None:
    for group in range(2 * s.dock_count):
        s.group[group].clock = 0


@kernel
def _next_group(s: Workspace) -> int:
    first = 0
    for group in range(2 * s.dock_count):
        if s.group[group].clock < s.group[first].clock:
            first = group
    return first


@kernel
def _serve_one(s: Workspace, index: int, caution: float, window: int) -> bool:
    """Serve one truck now, or put the door group's clock forward to when one could be served."""
    group, dock, v = s.group[index], index // 2, NOBODY
    if group.pending != NOBODY:
        serve_pinned(s, group.clock, True)
        free = s.door[first_free_door(s, group)].free
        is_careful = index % 2 == INBOUND and s.stock[space_of(s, dock)].units < caution * s.dock[dock].capacity
        v = _most_wanted(s, dock, free, window) if is_careful else _soonest(s, group, free, window)
    if v == NOBODY:
        group.clock = NEVER
        return False
    start = max(free, _ready(s, s.visit[v]))
    if start > group.clock:
        group.clock = start
        return False
    _serve(s, s.visit[v])
    return True


@kernel
def _serve(s: Workspace, visit: Row) -> None:
    group, opposite = s.group[2 * visit.dock + visit.side], s.group[2 * visit.dock + 1 - visit.side]
    put(s.trial_order[s.now.served], visit, visit.start)
    serve(s, visit, True)
    if group.pending == visit.id:
        group.pending = visit.next
    else:
        before = s.visit[group.pending]
        while before.next != visit.id:
            before = s.visit[before.next]
        before.next = visit.next
    timing = s.timing[visit.id]
    group.clock = min(group.clock, timing.start)
    opposite.clock = min(opposite.clock, timing.end + s.transfer if visit.side == INBOUND else timing.start)
    if s.terms[visit.truck].first_follower != NOBODY:
        _wake_groups(s)


@kernel
def _ready(s: Workspace, visit: Row) -> int:
    """When a visit that need not wait could start, as far as its truck and the stock go."""
    ready, truck = truck_ready(s, visit), s.truck[visit.truck]
    if visit.flow > 0 and s.dock[visit.dock].floor != NOBODY:
        return max(
            ready, available_from(s, s.stock[space_of(s, visit.dock)], visit.units) - work_of(s, visit) - s.transfer
        )
    for line in range(truck.first_line, truck.end_line if visit.flow < 0 else 0):
        units = s.portion[line * s.dock_count + visit.dock]
        if units:
            ready = max(ready, available_from(s, s.stock[profile_of(s, line, visit.dock)], units))
    return ready


@kernel
def _soonest(s: Workspace, group: Row, free: int, window: int) -> int:
    chosen, soonest, v = NOBODY, NEVER, group.pending
    while v != NOBODY and window and soonest > max(free, group.clock) and s.visit[v].start <= soonest:
        visit = s.visit[v]
        if not must_wait(s, visit, True) and _ready(s, visit) < soonest:
            chosen, soonest = v, _ready(s, visit)
        v, window = visit.next, window - 1
    return chosen


@kernel
def _most_wanted(s: Workspace, dock: int, free: int, window: int) -> int:
    if _rate_products(s, dock, window):
        return NOBODY
    chosen, best, v = NOBODY, -1.0, s.group[2 * dock + INBOUND].pending
    while v != NOBODY and window:
        visit = s.visit[v]
        if not must_wait(s, visit, True):
            worth = 1e-9
            for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
                wanted = s.wanted[s.line[line].product]
                worth += wanted.worth * min(wanted.units, s.portion[line * s.dock_count + dock])
            delay = max(0, truck_ready(s, visit) - free)
            worth *= (1 + 0.2 * uniform(s)) / (visit.units * (1 + delay / s.visit_length))
            if worth > best:
                chosen, best = v, worth
        v, window = visit.next, window - 1
    return chosen


@kernel
def _rate_products(s: Workspace, dock: int, window: int) -> bool:
    """Fill `wanted` with what the most nearly complete outbound trucks lack. Says if one of them need not wait."""
    for product in range(s.product_count):
        s.wanted[product].worth = s.wanted[product].units = 0
    v = s.group[2 * dock + OUTBOUND].pending
    while v != NOBODY and window:
        visit, truck, missing = s.visit[v], s.truck[s.visit[v].truck], 0
        for line in range(truck.first_line, truck.end_line):
            missing += _lacking(s, line, dock)
        if not missing and not must_wait(s, visit, True):
            return True
        for line in range(truck.first_line, truck.end_line if missing else 0):
            wanted, worth = s.wanted[s.line[line].product], visit.units / missing**2
            if _lacking(s, line, dock) and worth > wanted.worth:
                wanted.worth, wanted.units = worth, _lacking(s, line, dock)
        v, window = visit.next, window - 1
    return False


@kernel
def _lacking(s: Workspace, line: int, dock: int) -> int:
    units = s.portion[line * s.dock_count + dock]
    return units and lacking(s.stock[profile_of(s, line, dock)], units)
