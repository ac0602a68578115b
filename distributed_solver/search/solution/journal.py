"""Changing the decisions so that the change can be taken back.

The journal also tells the pricing what to look at: `saved` holds each touched visit as it was, and `shift` the units
that came to or went from a dock.
"""

from ...jit import Row, kernel
from ...jit.bitsets import has, lowest, rest, with_member
from .visits import profile_of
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
    v, truck = index * s.dock_count + dock, s.truck[index]
    visit = s.visit[v]
    visit.id, visit.truck, visit.dock, visit.side, visit.flow = v, index, dock, index >= s.inbound_count, truck.flow
    visit.units += units
    s.portion[line * s.dock_count + dock] += units
    s.profile[profile_of(s, line, dock)].balance += truck.flow * units
    s.line[line].docks = with_member(s.line[line].docks, dock, s.portion[line * s.dock_count + dock] > 0)
    truck.docks = with_member(truck.docks, dock, visit.units > 0)


@kernel
def keep_edits(s: Workspace) -> None:
    for index in range(s.now.shifts):
        _note_presence(s, s.line[s.shift[index].line].truck, s.shift[index].dock)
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


@kernel
def rebuild_presence(s: Workspace) -> None:
    """Which lines of a product are at which dock, so that a repayment looks only at those that can help.

    These sets follow the moves that are kept, and not the one being tried.
    """
    if s.dock_count > 1:
        for index in range(s.block_count * s.dock_count):
            s.presence[index].holds = s.presence[index].calls = s.presence[index].alone = 0
        for truck in range(s.truck_count):
            docks = s.truck[truck].docks
            while docks:
                _note_presence(s, truck, lowest(docks))
                docks = rest(docks)


@kernel
def _note_presence(s: Workspace, truck: int, dock: int) -> None:
    units = s.visit[truck * s.dock_count + dock].units
    for index in range(s.truck[truck].first_line, s.truck[truck].end_line):
        line = s.line[index]
        presence, holds = s.presence[line.block * s.dock_count + dock], has(line.docks, dock)
        is_alone = holds and s.portion[index * s.dock_count + dock] == units
        presence.holds = with_member(presence.holds, line.bit, holds)
        presence.calls = with_member(presence.calls, line.bit, units > 0)
        presence.alone = with_member(presence.alone, line.bit, is_alone)
