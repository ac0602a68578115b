"""Changing the decisions so that the change can be taken back.

The journal also tells the evaluation what to look at: `saved` holds each touched visit as it was.
"""

from ...jit import Row, kernel
from ...jit.bitsets import with_member
from .workspace import Workspace


@kernel
def edit(s: Workspace, v: int) -> Row:
    """Visit `v`, ready to be changed."""
    visit = s.visit[v]
    if not visit.edited:
        visit.id = v
        s.saved[s.now.edits] = visit
        visit.edited, visit.slot = 1, s.now.edits
        s.now.edits += 1
    return visit


@kernel
def add_units(s: Workspace, line: int, dock: int, units: int) -> None:
    truck = s.line[line].truck
    visit = edit(s, truck * s.dock_count + dock)
    visit.truck, visit.dock, visit.side = truck, dock, truck >= s.inbound_count
    visit.units += units
    _change_portion(s, line, dock, units)
    _note_presence(s, visit)
    shift = s.shift[s.now.shifts]
    shift.line, shift.dock, shift.units = line, dock, units
    s.now.shifts += 1


@kernel
def keep_edits(s: Workspace) -> None:
    for slot in range(s.now.edits):
        s.visit[s.saved[slot].id].edited = 0
    s.now.edits = s.now.shifts = 0


@kernel
def undo_edits(s: Workspace) -> None:
    for slot in range(s.now.edits):
        s.visit[s.saved[slot].id] = s.saved[slot]
    for index in range(s.now.shifts):
        shift = s.shift[index]
        _change_portion(s, shift.line, shift.dock, -shift.units)
        truck = s.line[shift.line].truck
        present = s.visit[truck * s.dock_count + shift.dock].units > 0
        s.truck[truck].docks = with_member(s.truck[truck].docks, shift.dock, present)
    s.now.edits = s.now.shifts = 0


@kernel
def _change_portion(s: Workspace, line: int, dock: int, units: int) -> None:
    slot = line * s.dock_count + dock
    s.portion[slot] += units
    s.line[line].docks = with_member(s.line[line].docks, dock, s.portion[slot] > 0)


@kernel
def _note_presence(s: Workspace, visit: Row) -> None:
    truck = s.truck[visit.truck]
    truck.docks = with_member(truck.docks, visit.dock, visit.units > 0)
