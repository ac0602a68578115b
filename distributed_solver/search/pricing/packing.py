"""Times in the packed view: each door is a linked list of visits, which stand as close together as they may.

They are packed forward from the day's start. With a target, outbound visits are packed backward from it instead, so
that each door's times depend on that door alone. A visit's depth is its distance from the end that it is packed
against. Its `hold` is the least depth that it accepts, which is how it waits for goods, floor space or its truck.
"""

from ...jit import Row, entry, kernel
from ..solution.journal import edit, keep_edits
from ..solution.visits import end_of, list_visits, place_at, released, start_at_door, work_of
from ..solution.workspace import NOBODY, Workspace
from ..timing import OUTBOUND

_LONG_DOOR = 32  # visits, beyond which walking a door from its head is slower than looking for a visit near the time


@kernel
def is_backward(s: Workspace, visit: Row) -> bool:
    return s.now.has_target != 0 and visit.side == OUTBOUND


@kernel
def depth_of(s: Workspace, visit: Row) -> int:
    return s.now.target - visit.end if is_backward(s, visit) else visit.start


@kernel
def ahead_of(s: Workspace, visit: Row) -> int:
    """The neighbour that it is packed against, or NOBODY."""
    return visit.next if is_backward(s, visit) else _before(s, visit)


@kernel
def _behind(s: Workspace, visit: Row) -> int:
    return _before(s, visit) if is_backward(s, visit) else visit.next


@kernel
def _before(s: Workspace, visit: Row) -> int:
    return visit.previous if visit.previous < s.truck_count * s.dock_count else NOBODY


@kernel
def pack_edits(s: Workspace) -> None:
    """Put the visits in the journal where they wish, and add to it each visit that this shifts."""
    wished = s.now.edits
    for slot in range(wished):
        visit = s.visit[s.saved[slot].id]
        if s.saved[slot].units and (visit.moved or not visit.units):
            edit(s, visit.previous).next = visit.next
            if visit.next != NOBODY:
                edit(s, visit.next).previous = visit.previous
    for slot in range(wished):
        visit = s.visit[s.saved[slot].id]
        if visit.units and visit.moved:
            _link(s, visit, s.visit[visit_before(s, visit.door, visit.start)])
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        if visit.units:
            _push(s, visit, slot < wished)


@kernel
def rebuild_packing(s: Workspace) -> None:
    """Line the doors up as `order` has them."""
    heads = s.truck_count * s.dock_count
    for door in range(s.door_count):
        s.visit[heads + door].next = NOBODY
    for index in range(s.now.visits - 1, -1, -1):
        visit = s.visit[s.order[index].visit]
        _link(s, visit, s.visit[heads + visit.door])
        if is_backward(s, visit):
            visit.start, visit.end = _packed_times(s, visit)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        if not is_backward(s, visit):
            visit.start, visit.end = _packed_times(s, visit)
    keep_edits(s)


@entry
def hold_in_place(s: Workspace, holds: bool) -> None:
    """Prepare a schedule for packing: each visit with a gap ahead of it keeps that gap, if `holds`."""
    list_visits(s)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.hold = depth_of(s, visit) * holds
    rebuild_packing(s)
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        hold, visit.hold = visit.hold, 0
        if _packed_times(s, visit)[0] != visit.start:
            visit.hold = hold


@kernel
def work_change(s: Workspace) -> float:
    """With a target, doors that finish sooner are worth a little, since they leave room for later moves."""
    change = 0
    for slot in range(s.now.edits):
        change += extent(s, s.visit[s.saved[slot].id]) - extent(s, s.saved[slot])
    return s.params.work_weight * change


@kernel
def extent(s: Workspace, visit: Row) -> int:
    """The depth at which its door is done, if the visit is the deepest there, and else 0."""
    if not visit.units or _behind(s, visit) != NOBODY:
        return 0
    return depth_of(s, visit) + visit.end - visit.start + s.changeover


@kernel
def visit_before(s: Workspace, door: int, time: int) -> int:
    """The door's last visit that starts no later than `time`, or else its head."""
    visit = s.visit[_foothold(s, door, time)]
    while visit.units and visit.start > time:
        visit = s.visit[visit.previous]
    while visit.next != NOBODY and s.visit[visit.next].start <= time:
        visit = s.visit[visit.next]
    return visit.id


@kernel
def _foothold(s: Workspace, door: int, time: int) -> int:
    if s.now.visits > _LONG_DOOR * s.door_count:
        first = place_at(s, time)
        for index in range(first, max(-1, first - 4 * s.door_count), -1):
            visit = s.visit[s.order[index].visit]
            if visit.units and visit.door == door and not visit.slot:
                return visit.id
    return s.truck_count * s.dock_count + door


@kernel
def _link(s: Workspace, visit: Row, before: Row) -> None:
    visit.previous, visit.next = before.id, before.next
    if before.next != NOBODY:
        edit(s, before.next).previous = visit.id
    edit(s, before.id).next = visit.id


@kernel
def _packed_times(s: Workspace, visit: Row) -> tuple[int, int]:
    work = work_of(s, visit)
    if is_backward(s, visit):
        end = s.now.target - visit.hold
        if visit.next != NOBODY:
            end = min(end, s.visit[visit.next].start - s.changeover)
        return end - work, end
    start = max(s.visit[visit.previous].end + s.changeover, visit.hold, released(s, visit))
    if s.now.has_target:  # then any closures and breaks lie beyond the day's end
        return start, start + work
    start = start_at_door(s, visit, visit.door, start, work)
    return start, end_of(s, visit.dock, start, work)


@kernel
def _push(s: Workspace, visit: Row, changed: bool) -> None:
    """Time the visit again, and those behind it until one stays where it is."""
    while True:
        start, end = _packed_times(s, visit)
        if start == visit.start and not changed:
            return
        edit(s, visit.id)
        visit.start, visit.end, changed = start, end, False
        if _behind(s, visit) == NOBODY:
            return
        visit = s.visit[_behind(s, visit)]
