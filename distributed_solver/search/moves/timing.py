"""Moves that change when, and at which door, visits take place. Each says whether it changed anything."""

from ...jit import Row, kernel
from ...jit.bitsets import any_of, lowest, rest
from ...jit.rng import below, uniform
from ..evaluation.packed import depth_of
from ..solution.journal import edit
from ..solution.visits import direction, group_of
from ..solution.workspace import NOBODY, Workspace


@kernel
def relocate(s: Workspace, visit: Row) -> bool:
    edit(s, visit.id)
    visit.priority, visit.hold = visit.priority + time_step(s), 0
    if below(s, 2):
        visit.door = any_door(s, visit)
    return True


@kernel
def swap(s: Workspace, visit: Row) -> bool:
    other = _visit_near(s, any_door(s, visit), visit.priority + time_step(s), visit.id)
    if other == NOBODY:
        return False
    _trade_places(s, visit, s.visit[other])
    return True


@kernel
def swap_tails(s: Workspace, visit: Row) -> bool:
    """Two doors trade everything from about this visit on."""
    one, other = visit.door, any_door(s, visit)
    if one == other:
        return False
    cut = _visit_near(s, other, visit.priority + (uniform(s) - 0.5) * s.mean_visit, visit.id)
    _send_tail(s, visit.id, other)
    _send_tail(s, cut, one)
    return True


@kernel
def swap_pair(s: Workspace, visit: Row) -> bool:
    """This visit and the next at its door trade places with one visit, which evens out doors by smaller amounts."""
    other = _visit_near(s, any_door(s, visit), visit.priority + time_step(s), visit.id)
    if other == NOBODY or visit.next == NOBODY or other == visit.next:
        return False
    _trade_places(s, visit, s.visit[other])
    follower = edit(s, visit.next)
    follower.door, follower.priority, follower.hold = visit.door, visit.priority + 0.25 * direction(visit.side), 0
    return True


@kernel
def reorder_route(s: Workspace, visit: Row) -> bool:
    others = s.truck[visit.truck].docks & s.now.docks & ~(1 << visit.dock)
    if not others:
        return False
    other = edit(s, visit.truck * s.dock_count + any_of(s, others))
    edit(s, visit.id)
    visit.priority, other.priority, visit.hold, other.hold = other.priority, visit.priority, 0, 0
    return True


@kernel
def swap_trucks(s: Workspace, visit: Row) -> bool:
    """Two trucks trade places wherever both call, and their other visits follow in time."""
    found = _visit_near(s, any_door(s, visit), visit.priority + time_step(s), visit.id)
    if found == NOBODY:
        return False
    one, other, apart = visit.truck, s.visit[found].truck, s.visit[found].priority - visit.priority
    docks = (s.truck[one].docks | s.truck[other].docks) & s.now.docks
    while docks:
        mine, theirs = s.visit[one * s.dock_count + lowest(docks)], s.visit[other * s.dock_count + lowest(docks)]
        if mine.units and theirs.units:
            _trade_places(s, mine, theirs)
        elif mine.units:
            edit(s, mine.id).priority += apart
            mine.hold = 0
        else:
            edit(s, theirs.id).priority -= apart
            theirs.hold = 0
        docks = rest(docks)
    return True


@kernel
def change_hold(s: Workspace, visit: Row) -> bool:
    """Make the door stand idle before this visit, for longer, for less long, or not at all."""
    step = 1 + int(s.mean_visit * uniform(s) ** 3)
    depth = depth_of(s, visit, visit.event_time)
    edit(s, visit.id)
    if not visit.hold or not below(s, 3):
        visit.hold = depth + step
    else:
        visit.hold = below(s, 2) * max(0, depth - step)
    return True


@kernel
def bring_together(s: Workspace, visit: Row) -> bool:
    """Move several visits of a dock to one place in the order: those that meet this one now, or any others.

    On a tight floor, visits can go only at one instant. Moved alone, each waits for the others, and nothing changes.
    """
    priority, keep_company = visit.priority + time_step(s) * (1 + below(s, 2)), below(s, 2)
    strangers = below(s, 4) * s.dock_count / s.now.visits if not keep_company or below(s, 2) else 0.0
    for index in range(s.now.visits):
        other = s.visit[s.order[index].visit]
        meets = other.id == visit.id or (keep_company and other.event_time == visit.event_time)
        if other.dock == visit.dock and (meets or uniform(s) < strangers):
            edit(s, other.id).priority = priority
            if not below(s, 3):
                other.door = any_door(s, other)
    return True


@kernel
def scatter(s: Workspace, visit: Row) -> bool:
    """Give the visits of a dock any order and any doors. On a tight floor, valid orders may lie many moves apart."""
    for index in range(s.now.visits):
        other = s.visit[s.order[index].visit]
        if other.dock == visit.dock:
            edit(s, other.id).priority = uniform(s) * s.now.target
            other.door = any_door(s, other)
    return True


@kernel
def any_door(s: Workspace, visit: Row) -> int:
    group = group_of(s, visit)
    return group.first_door + below(s, group.doors)


@kernel
def time_step(s: Workspace) -> float:
    """Mostly a few visits forward or back, and now and then across the day."""
    reach = s.params.reach * s.mean_visit if below(s, 8) else 0.5 * s.now.target
    return (2 * uniform(s) - 1) * reach


@kernel
def _visit_near(s: Workspace, door: int, priority: float, excluded: int) -> int:
    nearest, distance, v = NOBODY, 1e300, s.door[door].first
    while v != NOBODY:
        visit = s.visit[v]
        if v != excluded and visit.units and not s.truck[visit.truck].foreign:
            if abs(visit.priority - priority) > distance:
                break
            nearest, distance = v, abs(visit.priority - priority)
        v = visit.next
    return nearest


@kernel
def _trade_places(s: Workspace, one: Row, other: Row) -> None:
    edit(s, one.id)
    edit(s, other.id)
    one.door, other.door = other.door, one.door
    one.priority, other.priority = other.priority, one.priority
    one.hold, other.hold = other.hold, one.hold


@kernel
def _send_tail(s: Workspace, v: int, door: int) -> None:
    while v != NOBODY:
        edit(s, v).door = door
        v = s.visit[v].next
