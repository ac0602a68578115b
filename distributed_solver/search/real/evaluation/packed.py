"""Times in the packed view: each door is a linked list of visits, and each starts as early as the one before allows.

A visit's `hold` is the least start that it accepts, which is how it waits for goods, for floor space or for its truck.
"""

from ....jit import Row, kernel
from ...timing import earliest_start_after
from ..solution.journal import edit, keep_edits
from ..solution.visits import earliest_start, length_of, place_at, released
from ..solution.workspace import NOBODY, Workspace

_LONG_DOOR = 32  # visits, beyond which walking a door from its head is slower than looking for a visit near the time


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
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        visit.start = _packed_start(s, visit)
        visit.end = visit.start + length_of(s, visit)
    keep_edits(s)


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
def _packed_start(s: Workspace, visit: Row) -> int:
    ready = max(earliest_start_after(s, s.visit[visit.previous].end), visit.hold, released(s, visit))
    return earliest_start(s, visit, visit.door, ready, length_of(s, visit))


@kernel
def _push(s: Workspace, visit: Row, changed: bool) -> None:
    """Re-time the visit, and those after it until one stays where it is."""
    while True:
        start = _packed_start(s, visit)
        if start == visit.start and not changed:
            return
        edit(s, visit.id)
        visit.start, visit.end, changed = start, start + length_of(s, visit), False
        if visit.next == NOBODY:
            return
        visit = s.visit[visit.next]
