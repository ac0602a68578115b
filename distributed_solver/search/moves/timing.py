"""Moves that change when, and at which door, visits take place. Each says whether it changed anything."""

from ...jit import Row, kernel
from ...jit.bitsets import any_of, lowest, rest
from ...jit.rng import below, uniform
from ..pricing.links import supplied_from
from ..pricing.packing import depth_of, visit_before
from ..pricing.price import keeps_its_end
from ..pricing.profiles import in_stock_from
from ..pricing.trucks import back_from_earlier_job
from ..solution import View
from ..solution.journal import edit, wish
from ..solution.visits import drive, group_of, may_use, place_at, work_of
from ..solution.workspace import ANY_DOOR, NOBODY, Workspace
from ..timing import OUTBOUND

_LONGEST_TAIL = 32


@kernel
def relocate(s: Workspace, visit: Row) -> bool:
    """To another time, and often another door."""
    time = visit.start + time_step(s)
    door = visit.door if s.now.in_view == View.POOLED or uniform(s) < s.params.same_door else any_door(s, visit)
    if s.now.in_view == View.EXACT:
        door, time = door if below(s, 4) else ANY_DOOR, max(-1, min(time, s.now.horizon))
    _send(s, visit, door, time, 0)
    return True


@kernel
def retime(s: Workspace, visit: Row) -> bool:
    """Start as soon as goods and truck allow, or a little earlier or later than now, in the same place at the door."""
    if s.now.in_view == View.EXACT:
        s.now.any_door = 1  # deal all doors out anew
        return relocate(s, visit)
    if not s.waiting_helps:
        return False
    step = (1 + int(0.5 * s.visit_length * uniform(s) ** 3)) * (2 * below(s, 2) - 1)
    if s.now.in_view == View.POOLED:
        wish(s, visit, visit.door, _ready(s, visit, visit.start) if below(s, 2) else visit.start + step, 0)
        return True
    if not s.now.has_target:
        hold = _ready(s, visit, visit.start) if below(s, 2) else visit.start + step
    elif visit.hold:
        hold = (below(s, 3) > 0) * max(0, depth_of(s, visit) + step)
    else:
        hold = depth_of(s, visit) + 2 * abs(step)
    if hold == visit.hold:
        return False
    edit(s, visit.id).hold = hold
    return True


@kernel
def swap(s: Workspace, visit: Row) -> bool:
    """Trade places with a visit at about the same time."""
    found = _rival(s, visit)
    return found != NOBODY and _trade_places(s, visit, s.visit[found])


@kernel
def swap_trucks(s: Workspace, visit: Row) -> bool:
    """Two trucks trade places wherever both call, and their other visits follow in time."""
    found = _rival(s, visit)
    if found == NOBODY:
        return False
    one, other, apart = visit.truck, s.visit[found].truck, s.visit[found].start - visit.start
    docks = (s.truck[one].docks | s.truck[other].docks) & s.now.docks
    while docks:
        mine, theirs = s.visit[one * s.dock_count + lowest(docks)], s.visit[other * s.dock_count + lowest(docks)]
        if not theirs.units:
            _send(s, mine, mine.door, mine.start + apart, 0)
        elif not mine.units:
            _send(s, theirs, theirs.door, theirs.start - apart, 0)
        elif not _trade_places(s, mine, theirs):
            return False
        docks = rest(docks)
    return True


@kernel
def swap_segments(s: Workspace, visit: Row, tails: bool) -> bool:
    """Two doors trade a few visits from about this one on, or all of them."""
    door, other_door = visit.door, any_door(s, visit)
    if door == other_door:
        return False
    if s.now.in_view == View.EXACT:
        return _swap_listed(s, visit, other_door, s.now.visits if tails else 2 + below(s, 3))
    time = visit.start + int((uniform(s) - 0.5) * s.visit_length * (1 if below(s, 4) else 3))
    start, first = visit.start, s.visit[visit_before(s, other_door, time)].next
    other_start = time if first == NOBODY else s.visit[first].start - 1
    mine, theirs = (_LONGEST_TAIL, _LONGEST_TAIL) if tails else (2 + below(s, 2), 1 + below(s, 3))
    return _send_segment(s, visit.id, mine, other_door, other_start) and _send_segment(s, first, theirs, door, start)


@kernel
def reroute(s: Workspace, visit: Row) -> bool:
    """Make this visit and another of its truck follow each other closely, this one first."""
    others = s.truck[visit.truck].docks & s.now.docks & ~(1 << visit.dock)
    if not others:
        return False
    second = s.visit[visit.truck * s.dock_count + any_of(s, others)]
    if s.now.has_target and s.now.in_view != View.EXACT:  # here they need not be close, so they just trade times
        start, then = _start_in_place_of(s, visit, second), _start_in_place_of(s, second, visit)
        wish(s, visit, visit.door, start, 0)
        wish(s, second, second.door, then, 0)
        return True
    start = min(visit.start, second.start) + time_step(s) * below(s, 2)
    then = start + work_of(s, visit) + drive(s, visit.dock, second.dock)
    wish(s, visit, roomy_door(s, visit, start), start, 0)
    wish(s, second, roomy_door(s, second, then), then, then)
    return True


@kernel
def any_door(s: Workspace, visit: Row) -> int:
    group = s.group[group_of(s, visit)]
    return s.usable[group.first_usable + below(s, group.doors)]


@kernel
def roomy_door(s: Workspace, visit: Row, time: int) -> int:
    """Of a few doors, the one where the visit would wait least and push the next one least."""
    chosen, least, work = any_door(s, visit), 1e300, work_of(s, visit)
    if s.now.in_view == View.EXACT:
        return chosen if below(s, 2) else ANY_DOOR
    if s.now.in_view == View.PACKED and not s.now.has_target:
        for _ in range(min(3, s.group[group_of(s, visit)].doors - 1)):
            door = any_door(s, visit)
            before = s.visit[visit_before(s, door, time)]
            start = max(time, before.end + s.changeover)
            push = 0 if before.next == NOBODY else max(0, start + work + s.changeover - s.visit[before.next].start)
            if push + 0.5 * (start - time) < least:
                chosen, least = door, push + 0.5 * (start - time)
    return chosen


@kernel
def time_step(s: Workspace) -> int:
    """Mostly a visit or two forward or back, and now and then across the day."""
    reach = s.params.reach * s.visit_length if below(s, 8) else 0.5 * s.now.horizon * uniform(s)
    return round((2 * uniform(s) - 1) * (reach + 1))


@kernel
def _send(s: Workspace, visit: Row, door: int, time: int, hold: int) -> None:
    """`hold` is for a target. For a sum, a visit mostly waits until its goods and its truck are there."""
    if not s.now.has_target:
        hold = 0
        if s.now.in_view == View.PACKED and s.waiting_helps:
            draw = below(s, 16)
            hold = time if draw == 0 else 0 if draw < 4 else _ready(s, visit, time)
        elif s.now.in_view == View.POOLED and not below(s, 4):
            time = max(time, _ready(s, visit, time))
    wish(s, visit, door, time, hold)


@kernel
def _ready(s: Workspace, visit: Row, time: int) -> int:
    """When its goods are there, and its truck can have come from the stops that start before `time`."""
    ready, others = back_from_earlier_job(s, visit.truck, visit.dock), s.truck[visit.truck].docks & ~(1 << visit.dock)
    if visit.side == OUTBOUND:
        ready = max(ready, in_stock_from(s, visit), supplied_from(s, visit))
    while others:
        other, others = s.visit[visit.truck * s.dock_count + lowest(others)], rest(others)
        if other.start <= time:
            ready = max(ready, other.end + drive(s, other.dock, visit.dock))
    return ready


@kernel
def _trade_places(s: Workspace, visit: Row, other: Row) -> bool:
    door, hold, other_door = visit.door, visit.hold, other.door
    if not (may_use(s, visit, other_door) and may_use(s, other, door)):
        if s.now.in_view == View.PACKED:
            return False
        door, other_door = other_door, door
    start, other_start = _start_in_place_of(s, other, visit), _start_in_place_of(s, visit, other)
    if s.now.in_view == View.POOLED and not s.now.has_target and below(s, 2):  # the later place keeps its end
        if start < other_start:
            other_start = other.end - work_of(s, visit)
        else:
            start = visit.end - work_of(s, other)
    _send(s, visit, other_door, other_start, other.hold)
    _send(s, other, door, start, hold)
    return True


@kernel
def _start_in_place_of(s: Workspace, visit: Row, other: Row) -> int:
    return other.end - work_of(s, visit) if keeps_its_end(s, visit) else other.start


@kernel
def _rival(s: Workspace, visit: Row) -> int:
    """A visit that competes with this one for doors, at a nearby time."""
    time = visit.start + time_step(s)
    found = _visit_near(s, any_door(s, visit), time) if s.now.in_view == View.PACKED else _listed_near(s, visit, time)
    return NOBODY if found == visit.id else found


@kernel
def _visit_near(s: Workspace, door: int, time: int) -> int:
    before = s.visit[visit_before(s, door, time)]
    if not before.units or (before.next != NOBODY and s.visit[before.next].start - time < time - before.start):
        return before.next
    return before.id


@kernel
def _listed_near(s: Workspace, visit: Row, time: int) -> int:
    first, step, group = place_at(s, time), 2 * below(s, 2) - 1, 2 * visit.dock + visit.side
    both_sides = (s.dock[visit.dock].shared > 0 or s.prices_crews) and below(s, 2) > 0
    for index in range(first, max(-1, min(first + 8 * step * s.dock_count, s.now.visits)), step):
        place = s.order[index]
        if place.group | both_sides == group | both_sides and place.visit != visit.id:
            other = s.visit[place.visit]
            if other.units and not s.truck[other.truck].frozen:
                return other.id
    return NOBODY


@kernel
def _send_segment(s: Workspace, v: int, count: int, door: int, time: int) -> bool:
    while v != NOBODY and count:
        visit = s.visit[v]
        if not may_use(s, visit, door):
            return False
        wish(s, visit, door, time, visit.hold)
        v, count = visit.next, count - 1
    return True


@kernel
def _swap_listed(s: Workspace, first: Row, other_door: int, count: int) -> bool:
    door = first.door
    for index in range(place_at(s, first.start - int(0.5 * uniform(s) * s.visit_length)), s.now.visits):
        visit = s.visit[s.order[index].visit]
        if count and (visit.door == door or visit.door == other_door):
            target, count = door + other_door - visit.door, count - 1
            if may_use(s, visit, target):
                wish(s, visit, target, visit.start, 0)
    return s.now.edits > 0
