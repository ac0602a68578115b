"""Which lines of a product are at which dock, as sets of bits, so that a repayment looks only at those that can help.

The lines of one product are peers. They are kept in blocks of up to 64, by release. The sets follow the moves that are
kept, not the one being tried.
"""

from ...jit import kernel
from ...jit.bitsets import has, lowest, rest, with_member
from .workspace import Workspace


@kernel
def rebuild_peers(s: Workspace) -> None:
    for index in range(s.block_count * s.dock_count):
        s.presence[index].holds = s.presence[index].calls = s.presence[index].alone = 0
    for truck in range(s.truck_count):
        docks = s.truck[truck].docks
        while docks:
            _note_visit(s, truck, lowest(docks))
            docks = rest(docks)


@kernel
def keep_peers(s: Workspace) -> None:
    for index in range(s.now.shifts):
        _note_visit(s, s.line[s.shift[index].line].truck, s.shift[index].dock)


@kernel
def _note_visit(s: Workspace, truck: int, dock: int) -> None:
    units = s.visit[truck * s.dock_count + dock].units
    for index in range(s.truck[truck].first_line, s.truck[truck].end_line):
        line = s.line[index]
        presence, holds = s.presence[line.block * s.dock_count + dock], has(line.docks, dock)
        presence.holds = with_member(presence.holds, line.bit, holds)
        presence.calls = with_member(presence.calls, line.bit, units > 0)
        presence.alone = with_member(
            presence.alone, line.bit, holds and s.portion[index * s.dock_count + dock] == units
        )
