"""Times in the packed view: inbound visits stand as early as their door allows, outbound as late as the target does.

A door's times then depend on that door alone. A visit's depth is its distance from the end of the day that its side
is packed against, and its `hold` is the least depth that it accepts, which is how a door comes to stand idle.
"""

from ...jit import Row, kernel
from ..solution.journal import edit, keep_edits
from ..solution.visits import direction, sort_places
from ..solution.workspace import NOBODY, Workspace
from ..timing import INBOUND, earliest_start_after, visit_length


@kernel
def packing_change(s: Workspace) -> float:
    """Re-time the doors in the journal, adding to it each visit that this shifts."""
    change, moved = 0.0, s.now.edits
    for slot in range(moved):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        if saved.units:
            change += _repack(s, saved.door, moved)
        if visit.units:
            change += _repack(s, visit.door, moved)
    return change


@kernel
def keep_packing(s: Workspace) -> None:
    for index in range(s.now.dirty_doors):
        door = s.door[s.dirty_door[index]]
        door.cost, door.first = door.trial, NOBODY
        for position in range(door.end - 1, door.begin - 1, -1):
            visit = s.visit[s.lineup[position].visit]
            visit.next, visit.priority, door.first = door.first, visit.event_time, visit.id


@kernel
def rebuild_packing(s: Workspace) -> float:
    s.now.stamp += 1
    s.now.dirty_doors = s.now.lined_up = 0
    for door in range(s.door_count):
        _repack(s, door, 0)
    keep_packing(s)
    keep_edits(s)
    cost = 0.0
    for door in range(s.door_count):
        cost += s.door[door].cost
    return cost


@kernel
def depth_of(s: Workspace, visit: Row, event_time: int) -> int:
    return (event_time - s.transfer if visit.side == INBOUND else s.now.target - event_time) - visit_length(
        s, visit.units
    )


@kernel
def _repack(s: Workspace, index: int, moved: int) -> float:
    door = s.door[index]
    if door.stamp == s.now.stamp:
        return 0.0
    door.stamp = s.now.stamp
    s.dirty_door[s.now.dirty_doors] = index
    s.now.dirty_doors += 1
    _line_up(s, index, moved)
    free, early = 0, 0
    for position in range(door.begin, door.end):
        visit = s.visit[s.lineup[position].visit]
        length, release = visit_length(s, visit.units), s.truck[visit.truck].release
        depth = max(free, visit.hold)
        if visit.side == INBOUND:
            depth = max(depth, release)
            event_time = depth + length + s.transfer
        else:
            event_time = s.now.target - depth - length
            early += max(0, release - event_time)
        free = earliest_start_after(s, depth + length)
        if event_time != visit.event_time:
            edit(s, visit.id).event_time = event_time
    door.trial = s.params.depth_weight * free + s.params.early_weight * door.weight * early
    door.early = early
    return door.trial - door.cost


@kernel
def _line_up(s: Workspace, index: int, moved: int) -> None:
    door = s.door[index]
    door.begin, v = s.now.lined_up, door.first
    while v != NOBODY:
        visit = s.visit[v]
        if not visit.edited or visit.slot >= moved:
            _append(s, visit)
        v = visit.next
    for slot in range(moved):
        visit = s.visit[s.saved[slot].id]
        if visit.units and visit.door == index:
            _append(s, visit)
    door.end = s.now.lined_up
    sort_places(s.lineup, door.begin, door.end, 1)


@kernel
def _append(s: Workspace, visit: Row) -> None:
    place = s.lineup[s.now.lined_up]
    place.priority, place.visit = direction(visit.side) * visit.priority, visit.id
    s.now.lined_up += 1
