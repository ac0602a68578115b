"""A first schedule: step through time, and give each door that falls free the longest-waiting truck that can use it."""

from .chance import uniform
from .compiled import Row, entry, kernel
from .evaluation.stock import book, book_without_space, clear_day, earliest_moment, floor_of, in_stock, ready_moment
from .evaluation.timetable import finish_day
from .visits import first_free_door, lane_of, lead, list_visits, queue_of
from .workspace import INBOUND, NEVER, NOBODY, OUTBOUND, Workspace

_WINDOW = 512  # trucks of a lane that are looked at, unless nothing else can go


@entry
def dispatch(s: Workspace, caution: float) -> None:
    """Give every visit a door and a turn, serving them by their present turns.

    A floor that fills with goods for which no truck is complete is stuck. So once less than the share `caution` of
    it is free, inbound trucks are chosen by how near they bring an outbound truck to leaving.
    """
    clear_day(s)
    _line_up(s)
    window = _WINDOW
    while s.now.placed < s.now.visits:
        index = _next_lane(s)
        if s.lane[index].clock < NEVER:
            if _serve(s, index, caution, window):
                window = _WINDOW
        elif window == _WINDOW:
            window = s.now.visits + _WINDOW
            for lane in range(2 * s.dock_count):
                s.lane[lane].clock = 0
        else:
            _force(s)
    finish_day(s)


@kernel
def _line_up(s: Workspace) -> None:
    list_visits(s)
    for lane in range(2 * s.dock_count):
        s.lane[lane].clock, s.lane[lane].pending = 0, NOBODY
    for index in range(s.now.visits - 1, -1, -1):
        visit = s.visit[s.order[index].visit]
        lane = lane_of(s, visit)
        visit.next, lane.pending = lane.pending, visit.id


@kernel
def _next_lane(s: Workspace) -> int:
    first = 0
    for lane in range(2 * s.dock_count):
        if s.lane[lane].clock < s.lane[first].clock:
            first = lane
    return first


@kernel
def _serve(s: Workspace, index: int, caution: float, window: int) -> bool:
    """Serve one truck now, or put the lane's clock forward to when one could be served."""
    lane, dock = s.lane[index], index // 2
    careful = index % 2 == INBOUND and in_stock(floor_of(s, dock)) < caution * s.dock[dock].capacity
    v = _most_wanted(s, dock, window, True) if careful else _soonest(s, lane, window)
    if v == NOBODY:
        lane.clock = NEVER
        return False
    visit = s.visit[v]
    visit.door = first_free_door(s, lane)
    moment = earliest_moment(s, visit)
    if moment - lead(s, visit) > lane.clock:
        lane.clock = moment - lead(s, visit)
        return False
    book(s, visit, moment)
    _served(s, visit)
    return True


@kernel
def _served(s: Workspace, visit: Row) -> None:
    lane, opposite = lane_of(s, visit), s.lane[2 * visit.dock + 1 - visit.side]
    visit.turn = visit.moment = s.placed[s.now.placed - 1].moment
    if lane.pending == visit.id:
        lane.pending = visit.next
    else:
        before = s.visit[lane.pending]
        while before.next != visit.id:
            before = s.visit[before.next]
        before.next = visit.next
    lane.clock = s.door_free[first_free_door(s, lane)]
    opposite.clock = min(opposite.clock, max(visit.moment, s.door_free[first_free_door(s, opposite)]))


@kernel
def _soonest(s: Workspace, lane: Row, window: int) -> int:
    door, chosen, soonest, v = first_free_door(s, lane), NOBODY, NEVER, lane.pending
    while v != NOBODY and window and soonest > lane.clock:
        visit = s.visit[v]
        if visit.turn > soonest:
            break
        visit.door = door
        moment = earliest_moment(s, visit)
        if moment >= 0 and moment - lead(s, visit) < soonest:
            chosen, soonest = v, moment - lead(s, visit)
        v, window = visit.next, window - 1
    return chosen


@kernel
def _most_wanted(s: Workspace, dock: int, window: int, must_fit: bool) -> int:
    lane, space = s.lane[2 * dock + INBOUND], in_stock(floor_of(s, dock))
    if _rate_products(s, dock, window) and must_fit:
        return NOBODY
    door, chosen, best, v = first_free_door(s, lane), NOBODY, -1.0, lane.pending
    while v != NOBODY and window:
        visit = s.visit[v]
        visit.door = door
        if visit.units <= space or not must_fit:
            worth = 1e-9
            for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
                wanted = s.wanted[s.line[line].product]
                worth += wanted.worth * min(wanted.units, s.portion[line * s.dock_count + dock])
            delay = ready_moment(s, visit) - lead(s, visit) - s.door_free[door]
            worth *= (1 + 0.2 * uniform(s)) / (visit.units * (1 + delay / s.visit_length))
            if worth > best:
                chosen, best = v, worth
        v, window = visit.next, window - 1
    return chosen


@kernel
def _rate_products(s: Workspace, dock: int, window: int) -> bool:
    """Fill `wanted` with what the most nearly complete outbound trucks lack. Says if one lacks nothing."""
    for product in range(s.product_count):
        s.wanted[product].worth = s.wanted[product].units = 0
    v = s.lane[2 * dock + OUTBOUND].pending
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
    return max(0, s.portion[line * s.dock_count + dock] - in_stock(s.stock[queue_of(s, line, dock)]))


@kernel
def _force(s: Workspace) -> None:
    """Nothing can go, so overfill each stuck floor. The search will have to mend that."""
    for dock in range(s.dock_count):
        if s.lane[2 * dock + INBOUND].pending != NOBODY:
            visit = s.visit[_most_wanted(s, dock, _WINDOW, False)]
            book_without_space(s, visit)
            _served(s, visit)
