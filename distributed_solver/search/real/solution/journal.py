"""Changing the decisions so that the change can be taken back. `saved` holds each touched visit as it was."""

from ....jit import Row, kernel
from ....jit.bitsets import with_member
from .visits import direction, profile_of
from .workspace import Workspace


@kernel
def edit(s: Workspace, v: int) -> Row:
    """Visit `v`, ready to be changed."""
    visit = s.visit[v]
    if not visit.slot:
        visit.id = v
        s.saved[s.now.edits] = visit
        s.now.edits += 1
        visit.slot = s.now.edits
    return visit


@kernel
def wish(s: Workspace, visit: Row, door: int, start: int, hold: int) -> None:
    """Ask for another place: at `door`, behind the visits that start no later than `start`."""
    edit(s, visit.id)
    visit.door, visit.start, visit.hold, visit.moved = door, start, hold, 1


@kernel
def add_units(s: Workspace, line: int, dock: int, units: int) -> None:
    edit(s, s.line[line].truck * s.dock_count + dock)
    change_portion(s, line, dock, units)
    shift = s.shift[s.now.shifts]
    shift.line, shift.dock, shift.units = line, dock, units
    s.now.shifts += 1


@kernel
def change_portion(s: Workspace, line: int, dock: int, units: int) -> None:
    """Without the journal."""
    index = s.line[line].truck
    v, truck, peer = index * s.dock_count + dock, s.truck[index], s.peer[s.line[line].peer]
    visit = s.visit[v]
    visit.id, visit.truck, visit.dock, visit.side = v, index, dock, index >= s.inbound_count
    visit.units += units
    s.portion[line * s.dock_count + dock] += units
    s.profile[profile_of(s, line, dock)].balance += direction(visit.side) * units
    peer.docks = with_member(peer.docks, dock, s.portion[line * s.dock_count + dock] > 0)
    truck.docks = with_member(truck.docks, dock, visit.units > 0)


@kernel
def keep_edits(s: Workspace) -> None:
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        visit.slot = visit.moved = 0
    s.now.edits = s.now.shifts = 0


@kernel
def undo_edits(s: Workspace) -> None:
    for index in range(s.now.shifts - 1, -1, -1):
        shift = s.shift[index]
        change_portion(s, shift.line, shift.dock, -shift.units)
    for slot in range(s.now.edits):
        s.visit[s.saved[slot].id] = s.saved[slot]
    s.now.edits = s.now.shifts = 0
