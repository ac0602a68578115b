"""Moves that change at which docks a truck moves its goods.

Each dock must ship what it receives, so units that change docks are repaid with other lines of the same product.
A member of a team draws from all docks, and gives up at one that is not its own. Drawing from its own alone would make
splitting a visit much likelier than merging one.
"""

from ...jit import Row, kernel
from ...jit.bitsets import any_of, has
from ...jit.rng import below, exponential, uniform
from ..solution.workspace import Workspace
from ..timing import visit_length
from .repay import transfer

_LONGEST_PAUSE = 1.7  # between a visit and one split from it, in mean visits


@kernel
def move_visit(s: Workspace, visit: Row, merge: bool) -> bool:
    """Take the whole visit to another dock: with `merge`, to docks where the truck calls anyway."""
    truck, source = s.truck[visit.truck], visit.dock
    others = ~(1 << source)
    route, common = truck.docks & others, others
    if merge and not route:
        return False
    for line in range(truck.first_line, truck.end_line):
        if s.portion[line * s.dock_count + source]:
            options = _docks_for(s, line) & others
            if not options & route:
                common &= options
    if not common:
        return False
    if not merge:
        common = _narrow(s, visit, common)
    favourite = any_of(s, common & route if merge and common & route else common)
    _grant_credit(s, True)
    for line in range(truck.first_line, truck.end_line):
        units = s.portion[line * s.dock_count + source]
        if units:
            options = _docks_for(s, line)
            target = favourite if has(options, favourite) else any_of(s, options & route)
            if not transfer(s, line, source, target, units):
                return False
    return True


@kernel
def _narrow(s: Workspace, visit: Row, docks: int) -> int:
    """Those of `docks` that handle all of the visit's products, if any do."""
    narrowed = docks
    for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
        if s.portion[line * s.dock_count + visit.dock]:
            narrowed &= _docks_for(s, line)
    return narrowed or docks


@kernel
def move_line(s: Workspace, visit: Row, whole: bool) -> bool:
    """Take one product, or some of it, to another dock, and sometimes bring as much of another one back."""
    line = _any_line(s, visit)
    options = _docks_for(s, line) & ~(1 << visit.dock)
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
    if back == line or not has(_docks_for(s, back), visit.dock):
        return True
    return transfer(s, back, target, visit.dock, min(units, s.portion[back * s.dock_count + target]))


@kernel
def _grant_credit(s: Workspace, ends_visit: bool) -> None:
    """What the move may seem to cost before it is given up."""
    s.now.credit = s.params.visit_price * ends_visit + s.params.credit * exponential(s)


@kernel
def _docks_for(s: Workspace, line: int) -> int:
    return s.product[s.line[line].product].docks


@kernel
def _any_line(s: Workspace, visit: Row) -> int:
    truck = s.truck[visit.truck]
    while True:
        line = truck.first_line + below(s, truck.end_line - truck.first_line)
        if s.portion[line * s.dock_count + visit.dock]:
            return line


@kernel
def place_new_visits(s: Workspace) -> None:
    """A new visit takes the time of the one that it replaces, or goes before or after the one it is split from."""
    for slot in range(s.now.edits):
        saved, new = s.saved[slot], s.visit[s.saved[slot].id]
        if new.units and not saved.units:
            old = s.visit[saved.hold]
            if old.units:
                drive = s.travel[old.dock * s.dock_count + new.dock] + uniform(s) ** 2 * _LONGEST_PAUSE * s.mean_visit
                first, second = (old, new) if below(s, 2) else (new, old)
                apart = drive + visit_length(s, first.units if new.side else second.units)
                new.priority = old.priority + (apart if first.id == old.id else -apart)
            else:
                new.priority = old.priority + (uniform(s) - 0.5) * s.mean_visit
