"""Moves that change when, and at which door, visits take place. Each says whether it changed anything."""

from ....jit import Row, kernel
from ....jit.bitsets import any_of, lowest, rest
from ....jit.rng import below, uniform
from ...timing import earliest_start_after
from ..evaluation.packed import visit_before
from ..evaluation.shortage import goods_ready
from ..solution.journal import edit, wish
from ..solution.visits import drive, group_of, length_of, place_at
from ..solution.workspace import ANY_DOOR, EXACT, NOBODY, PACKED, POOLED, Workspace

_LONGEST_TAIL = 32


@kernel
def relocate(s: Workspace, visit: Row) -> bool:
    time = visit.start + time_step(s)
    door = visit.door if s.now.stage == POOLED or not below(s, 4) else any_door(s, visit)
    if s.now.stage == EXACT:
        door, time = door if below(s, 4) else ANY_DOOR, max(-1, min(time, s.now.horizon))
    _send(s, visit, door, time)
    return True


@kernel
def retime(s: Workspace, visit: Row) -> bool:
    """Start as soon as goods and truck allow, or a little earlier or later than now, in the same place at the door."""
    if s.now.stage == EXACT:
        s.now.any_door = 1  # deal all doors out anew
        return relocate(s, visit)
    if not s.waiting_helps:
        return False
    step = 1 + int(0.5 * s.visit_length * uniform(s) ** 3)
    time = _ready(s, visit, visit.start) if below(s, 2) else visit.start + step * (2 * below(s, 2) - 1)
    if s.now.stage == POOLED:
        wish(s, visit, visit.door, time, 0)
    elif time == visit.hold:
        return False
    else:
        edit(s, visit.id).hold = time
    return True


@kernel
def swap(s: Workspace, visit: Row) -> bool:
    time = visit.start + time_step(s)
    found = _visit_near(s, any_door(s, visit), time) if s.now.stage == PACKED else _listed_near(s, visit, time)
    if found == NOBODY or found == visit.id:
        return False
    other = s.visit[found]
    door, start, end, other_door, other_start = visit.door, visit.start, visit.end, other.door, other.start
    if not (_may_use(s, visit, other_door) and _may_use(s, other, door)):
        if s.now.stage == PACKED:
            return False
        door, other_door = other_door, door
    if s.now.stage == POOLED and below(s, 2):  # the later place keeps its end
        if start < other_start:
            other_start = other.end - length_of(s, visit)
        else:
            start = end - length_of(s, other)
    _send(s, visit, other_door, other_start)
    _send(s, other, door, start)
    return True


@kernel
def swap_segments(s: Workspace, visit: Row, tails: bool) -> bool:
    """Two doors trade a few visits from about this one on, or all of them."""
    door, other_door = visit.door, any_door(s, visit)
    if door == other_door:
        return False
    if s.now.stage == EXACT:
        return _swap_listed(s, visit, other_door, s.now.visits if tails else 2 + below(s, 3))
    time = visit.start + int((uniform(s) - 0.5) * s.visit_length * (1 if below(s, 4) else 3))
    start, first = visit.start, s.visit[visit_before(s, other_door, time)].next
    other_start = time if first == NOBODY else s.visit[first].start - 1
    mine, theirs = (_LONGEST_TAIL, _LONGEST_TAIL) if tails else (2 + below(s, 2), 1 + below(s, 3))
    return _send_segment(s, visit.id, mine, other_door, other_start) and _send_segment(s, first, theirs, door, start)


@kernel
def reroute(s: Workspace, visit: Row) -> bool:
    """Make this visit and another of its truck follow each other closely, this one first."""
    others = s.truck[visit.truck].docks & ~(1 << visit.dock)
    if not others:
        return False
    second = s.visit[visit.truck * s.dock_count + any_of(s, others)]
    start = min(visit.start, second.start) + time_step(s) * below(s, 2)
    then = start + length_of(s, visit) + drive(s, visit.dock, second.dock)
    wish(s, visit, roomy_door(s, visit, start), start, 0)
    wish(s, second, roomy_door(s, second, then), then, then)
    return True


@kernel
def any_door(s: Workspace, visit: Row) -> int:
    group = group_of(s, visit)
    return group.first_door + below(s, group.doors)


@kernel
def roomy_door(s: Workspace, visit: Row, time: int) -> int:
    """Of a few doors, the one where the visit would wait least and push the next one least."""
    chosen, least, length = any_door(s, visit), 1e300, length_of(s, visit)
    if s.now.stage != PACKED:
        return chosen if s.now.stage == POOLED or below(s, 2) else ANY_DOOR
    for _ in range(min(3, group_of(s, visit).doors - 1)):
        door = any_door(s, visit)
        before = s.visit[visit_before(s, door, time)]
        start = max(time, earliest_start_after(s, before.end))
        push = (
            0 if before.next == NOBODY else max(0, earliest_start_after(s, start + length) - s.visit[before.next].start)
        )
        if push + 0.5 * (start - time) < least:
            chosen, least = door, push + 0.5 * (start - time)
    return chosen


@kernel
def time_step(s: Workspace) -> int:
    """Mostly a visit or two forward or back, and now and then across the day."""
    reach = s.params.reach * s.visit_length if below(s, 8) else 0.5 * s.now.horizon * uniform(s)
    return round((2 * uniform(s) - 1) * (reach + 1))


@kernel
def _send(s: Workspace, visit: Row, door: int, time: int) -> None:
    hold = 0
    if s.now.stage == PACKED and s.waiting_helps:
        draw = below(s, 16)
        hold = time if draw == 0 else 0 if draw < 4 else _ready(s, visit, time)
    elif s.now.stage == POOLED and not below(s, 4):
        time = max(time, _ready(s, visit, time))
    wish(s, visit, door, time, hold)


@kernel
def _ready(s: Workspace, visit: Row, time: int) -> int:
    """When its goods are there, and its truck can have come from the stops that start before `time`."""
    ready, others = goods_ready(s, visit), s.truck[visit.truck].docks & ~(1 << visit.dock)
    while others:
        other, others = s.visit[visit.truck * s.dock_count + lowest(others)], rest(others)
        if other.start <= time:
            ready = max(ready, other.end + drive(s, other.dock, visit.dock))
    return ready


@kernel
def _may_use(s: Workspace, visit: Row, door: int) -> bool:
    return s.door[door].sides >> visit.side & 1 != 0


@kernel
def _visit_near(s: Workspace, door: int, time: int) -> int:
    before = s.visit[visit_before(s, door, time)]
    if not before.units or (before.next != NOBODY and s.visit[before.next].start - time < time - before.start):
        return before.next
    return before.id


@kernel
def _listed_near(s: Workspace, visit: Row, time: int) -> int:
    """A visit at about that time that competes with this one for doors."""
    first, step = place_at(s, time), 2 * below(s, 2) - 1
    for index in range(first, max(-1, min(first + 8 * step * s.dock_count, s.now.visits)), step):
        other = s.visit[s.order[index].visit]
        is_rival = other.side == visit.side or (s.dock[visit.dock].shared and not below(s, 2))
        if other.dock == visit.dock and other.units and other.id != visit.id and is_rival:
            return other.id
    return NOBODY


@kernel
def _send_segment(s: Workspace, v: int, count: int, door: int, time: int) -> bool:
    while v != NOBODY and count:
        visit = s.visit[v]
        if not _may_use(s, visit, door):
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
            if _may_use(s, visit, target):
                wish(s, visit, target, visit.start, 0)
    return s.now.edits > 0
