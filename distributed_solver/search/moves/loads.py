"""Moves that change at which docks a truck moves its goods.

Each dock must ship what it receives, so units that change docks are repaid with other lines of the same product.
A member of a team draws from all docks, and gives up at one that is not its own. Drawing from its own alone would make
splitting a visit so much likelier than merging one that it ends with a sixth more visits.
"""

from ...jit import Row, kernel
from ...jit.bitsets import any_of, has
from ...jit.rng import below, exponential, uniform
from ..solution.journal import add_units
from ..solution.workspace import MOST_SHIFTS, NOBODY, Workspace
from ..timing import visit_length
from .timing import any_door

_MOST_PEERS = 64  # lines looked at for one repayment
_USUAL_NOISE, _WILD_NOISE = 1.7, 4.0  # in choosing who repays, where causing a new visit counts 1
_DISTANCE_BOTHER = 2.0  # the same for being a whole day away
_LONGEST_PAUSE = 1.7  # between a visit and one split from it, in mean visits
_EXTRA_VISITS = 3.5  # a move that adds many more than this is rarely worth pricing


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
    for line in range(truck.first_line, truck.end_line):
        units = s.portion[line * s.dock_count + source]
        if units:
            options = _docks_for(s, line)
            target = favourite if has(options, favourite) else any_of(s, options & route)
            if not _transfer(s, line, source, target, units):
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
    if not _transfer(s, line, visit.dock, target, units):
        return False
    if back == line or not has(_docks_for(s, back), visit.dock):
        return True
    return _transfer(s, back, target, visit.dock, min(units, s.portion[back * s.dock_count + target]))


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
def _transfer(s: Workspace, line: int, source: int, target: int, units: int) -> bool:
    priority = s.visit[s.line[line].truck * s.dock_count + source].priority
    if not _shift(s, line, source, target, units):
        return False
    via = _go_between(s, line, target, source) if s.dock_count > 2 else source
    return _repay(s, line, target, via, units, priority) and (
        via == source or _repay(s, line, via, source, units, priority)
    )


@kernel
def _peers(s: Workspace, line: int) -> tuple[int, int]:
    """The product's lines, or where they are many, some that are released at about the same time."""
    product = s.product[s.line[line].product]
    if product.end_peer - product.first_peer <= _MOST_PEERS:
        return int(product.first_peer), int(product.end_peer)
    first = max(product.first_peer, min(s.line[line].peer - below(s, _MOST_PEERS), product.end_peer - _MOST_PEERS))
    return first, first + _MOST_PEERS


@kernel
def _same_side(s: Workspace, truck: int, other: int) -> bool:
    return (truck < s.inbound_count) == (other < s.inbound_count)


@kernel
def _go_between(s: Workspace, line: int, surplus: int, deficit: int) -> int:
    """A third dock through which the debt can be repaid without new visits, if that cannot be done directly."""
    from_surplus = to_deficit = 0
    first, end = _peers(s, line)
    for index in range(first, end):
        peer = s.peer[index]
        may_help = peer.line != line and not s.truck[peer.truck].foreign
        route, held = s.truck[peer.truck].docks * may_help, peer.docks * may_help
        gives, takes = (held, route) if _same_side(s, peer.truck, s.line[line].truck) else (route, held)
        from_surplus |= takes * has(gives, surplus)
        to_deficit |= gives * has(takes, deficit)
    options = from_surplus & to_deficit & _docks_for(s, line) & s.now.docks & ~(1 << surplus)
    if not options or (has(options, deficit) and below(s, 4)):
        return deficit
    return any_of(s, options)


@kernel
def _repay(s: Workspace, line: int, surplus: int, deficit: int, units: int, priority: float) -> bool:
    """Even out two docks: trucks of the line's side go against it, and those of the other side go with it."""
    noise = _USUAL_NOISE if below(s, 8) else _WILD_NOISE
    while units:
        chosen, least = NOBODY, 1e300
        first, end = _peers(s, line)
        for index in range(first, end):
            peer = s.peer[index]
            source, target = (surplus, deficit) if _same_side(s, peer.truck, s.line[line].truck) else (deficit, surplus)
            if has(peer.docks, source) and peer.line != line and not s.truck[peer.truck].foreign:
                visit = s.visit[peer.truck * s.dock_count + source]
                amount = min(units, s.portion[peer.line * s.dock_count + source])
                bother = noise * uniform(s) + _DISTANCE_BOTHER * abs(visit.priority - priority) / s.now.target
                bother += (not has(s.truck[peer.truck].docks, target)) * (1.0 if amount == units else 1.5)
                bother -= amount == visit.units
                if bother < least:
                    chosen, least = peer.line, bother
        if chosen == NOBODY:
            return False
        same_side = _same_side(s, s.line[chosen].truck, s.line[line].truck)
        source, target = (surplus, deficit) if same_side else (deficit, surplus)
        amount = min(units, s.portion[chosen * s.dock_count + source])
        if not _shift(s, chosen, source, target, amount):
            return False
        units -= amount
    return True


@kernel
def _shift(s: Workspace, line: int, source: int, target: int, units: int) -> bool:
    """Move units within one truck. A new visit goes just before or after the one that it is split from."""
    if s.now.shifts == 2 * MOST_SHIFTS or not has(s.now.docks, target):
        return False
    truck = s.line[line].truck
    old, new = s.visit[truck * s.dock_count + source], s.visit[truck * s.dock_count + target]
    add_units(s, line, source, -units)
    add_units(s, line, target, units)
    if new.units == units and not s.saved[new.slot].units:
        new.door, new.hold, new.priority = any_door(s, new), 0, old.priority
        new.event_time = s.saved[new.slot].event_time = old.event_time
        s.saved[new.slot].hold = old.id
    return True


@kernel
def place_new_visits(s: Workspace) -> bool:
    """A new visit takes the time of the one that it replaces, or goes before or after the one it is split from."""
    more = 0
    for slot in range(s.now.edits):
        saved, new = s.saved[slot], s.visit[s.saved[slot].id]
        more += (new.units > 0) - (saved.units > 0)
        if new.units and not saved.units:
            old = s.visit[saved.hold]
            if old.units:
                drive = s.travel[old.dock * s.dock_count + new.dock] + uniform(s) ** 2 * _LONGEST_PAUSE * s.mean_visit
                first, second = (old, new) if below(s, 2) else (new, old)
                apart = drive + visit_length(s, first.units if new.side else second.units)
                new.priority = old.priority + (apart if first.id == old.id else -apart)
            else:
                new.priority = old.priority + (uniform(s) - 0.5) * s.mean_visit
    return more <= _EXTRA_VISITS * exponential(s)
