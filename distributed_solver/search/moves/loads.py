"""Moves that change at which docks a truck moves its goods. repay.py then evens out the docks.

A member of a team draws from all docks, and gives up at one that is not its own. Drawing from its own alone would make
splitting a visit much likelier than merging one.
"""

from ...jit import Row, kernel
from ...jit.bitsets import any_of, has
from ...jit.rng import below, exponential, uniform
from ..pricing.price import keeps_its_end, start_with_its_load
from ..solution import View
from ..solution.journal import wish
from ..solution.visits import drive, may_use, work_of
from ..solution.workspace import Workspace
from .repay import transfer
from .timing import roomy_door


@kernel
def move_visit(s: Workspace, visit: Row, merge: bool) -> bool:
    """Take the whole visit to another dock: with `merge`, to docks where the truck calls anyway."""
    truck, source = s.truck[visit.truck], visit.dock
    route, for_all, for_rest = truck.docks & ~(1 << source), ~(1 << source), ~(1 << source)
    if merge and not route:
        return False
    for line in range(truck.first_line, truck.end_line):
        if has(s.line[line].docks, source):
            for_all &= s.line[line].allowed
            if not s.line[line].allowed & route:
                for_rest &= s.line[line].allowed
    options = (for_all & route or for_rest & route or for_rest) if merge else for_all or for_rest & s.now.docks
    if not options:
        return False
    favourite = any_of(s, options)
    _grant_credit(s, True)
    for line in range(truck.first_line, truck.end_line):
        units, allowed = s.portion[line * s.dock_count + source], s.line[line].allowed
        if units and not transfer(
            s, line, source, favourite if has(allowed, favourite) else any_of(s, allowed & route), units
        ):
            return False
    return True


@kernel
def move_line(s: Workspace, visit: Row, whole: bool) -> bool:
    """Take one product, or some of it, to another dock, and sometimes bring as much of another one back."""
    line = _any_line(s, visit)
    options = s.line[line].allowed & ~(1 << visit.dock)
    if not options:
        return False
    route = options & s.truck[visit.truck].docks
    target = any_of(s, route if route and below(s, 8) else options)
    units = s.portion[line * s.dock_count + visit.dock]
    if not whole:
        units = 1 + int(units * uniform(s) ** 3)
    other = s.visit[visit.truck * s.dock_count + target]
    back = _any_line(s, other) if other.units and not below(s, 3) else line
    _grant_credit(s, units == visit.units)
    if not transfer(s, line, visit.dock, target, units):
        return False
    if back == line or not has(s.line[back].allowed, visit.dock):
        return True
    return transfer(s, back, target, visit.dock, min(units, s.portion[back * s.dock_count + target]))


@kernel
def _grant_credit(s: Workspace, ends_visit: bool) -> None:
    """What the move may seem to cost before it is given up."""
    s.now.credit = s.params.visit_price * ends_visit + s.params.credit * exponential(s)


@kernel
def _any_line(s: Workspace, visit: Row) -> int:
    truck = s.truck[visit.truck]
    while True:
        line = truck.first_line + below(s, truck.end_line - truck.first_line)
        if has(s.line[line].docks, visit.dock):
            return line


@kernel
def place_new_visits(s: Workspace) -> None:
    """A new visit takes the time of the one that it replaces, or goes before or after the one it is split from."""
    edits = s.now.edits
    for slot in range(edits):
        new = s.visit[s.saved[slot].id]
        if new.units and not s.saved[slot].units:
            old, pause = s.visit[new.next], int(uniform(s) ** 3 * s.params.pause * s.visit_length)
            if not old.units:
                start = new.end - work_of(s, new) if keeps_its_end(s, new) else new.start
                start += pause * (2 * below(s, 2) - 1) // 2
            elif below(s, 2):
                start = start_with_its_load(s, old) + work_of(s, old) + drive(s, old.dock, new.dock) + pause
            else:
                start = start_with_its_load(s, old) - work_of(s, new) - drive(s, new.dock, old.dock) - pause
            _place(s, new, start, edits)


@kernel
def _place(s: Workspace, new: Row, start: int, edits: int) -> None:
    """At a packed door, a place that the same move has emptied is best."""
    hold = 0 if s.now.has_target else start * below(s, 2)
    for slot in range(edits if s.now.in_view == View.PACKED else 0):
        gone = s.saved[slot]
        is_free = gone.units and not s.visit[gone.id].units and gone.dock == new.dock and may_use(s, new, gone.door)
        if is_free and abs(gone.start - start) < 2 * s.visit_length * uniform(s):
            wish(s, new, gone.door, gone.start, min(hold, gone.start))
            return
    wish(s, new, roomy_door(s, new, start), start, hold)
