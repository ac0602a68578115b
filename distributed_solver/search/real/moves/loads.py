"""Moves that change at which docks a truck moves its goods.

A dock cannot ship more than it gets, so units that change docks are repaid with other lines of the same product, unless
the dock has them to spare.
"""

from ....jit import Row, kernel
from ....jit.bitsets import any_of, has
from ....jit.rng import below, exponential, uniform
from ..solution.journal import add_units, wish
from ..solution.visits import drive, length_of, profile_of
from ..solution.workspace import EXACT, INBOUND, MOST_SHIFTS, NOBODY, PACKED, Workspace
from .timing import roomy_door

_MOST_PEERS = 32  # lines looked at for one repayment
_MOST_REPAYMENTS = 6


@kernel
def move_visit(s: Workspace, visit: Row, merge: bool) -> bool:
    """Take the whole visit to another dock: with `merge`, to docks where the truck calls anyway."""
    truck, source = s.truck[visit.truck], visit.dock
    route, common, needed = truck.docks & ~(1 << source), ~(1 << source), ~(1 << source)
    if merge and not route:
        return False
    for line in range(truck.first_line, truck.end_line):
        if s.portion[line * s.dock_count + source]:
            common &= docks_for(s, line)
            if not docks_for(s, line) & route:
                needed &= docks_for(s, line)
    options = (common & route or needed & route) if merge else common or needed & s.terms[visit.truck].may_visit
    if not options:
        return False
    favourite = any_of(s, options)
    for line in range(truck.first_line, truck.end_line):
        units = s.portion[line * s.dock_count + source]
        if units:
            target = favourite if has(docks_for(s, line), favourite) else any_of(s, docks_for(s, line) & route)
            if not _transfer(s, line, source, target, units):
                return False
    return True


@kernel
def move_line(s: Workspace, visit: Row, whole: bool) -> bool:
    """Take one product, or some of it, to another dock, and sometimes bring as much of another one back."""
    line = _any_line(s, visit)
    options = docks_for(s, line) & ~(1 << visit.dock)
    if not options:
        return False
    route = options & s.truck[visit.truck].docks
    target = any_of(s, route if route and below(s, 8) else options)
    units = s.portion[line * s.dock_count + visit.dock]
    if not whole:
        units = 1 + int(units * uniform(s) ** 2)
    other = s.visit[visit.truck * s.dock_count + target]
    back = _any_line(s, other) if other.units and not below(s, 4) else line
    if not _transfer(s, line, visit.dock, target, units):
        return False
    if back == line or not has(docks_for(s, back), visit.dock):
        return True
    return _transfer(s, back, target, visit.dock, min(units, s.portion[back * s.dock_count + target]))


@kernel
def place_new_visits(s: Workspace) -> bool:
    """A new visit takes the time of the one that it replaces, or goes before or after the one it is split from."""
    more, edits = 0, s.now.edits
    for slot in range(edits):
        more += (s.visit[s.saved[slot].id].units > 0) - (s.saved[slot].units > 0)
    if more > s.params.extra_visits * exponential(s):
        return False
    for slot in range(edits):
        new = s.visit[s.saved[slot].id]
        if new.units and not s.saved[slot].units:
            old = s.visit[new.next]
            start = s.saved[old.slot - 1].start if s.saved[old.slot - 1].units else new.start
            pause = int(uniform(s) ** 3 * s.visit_length)
            if not old.units:
                start += pause * (2 * below(s, 2) - 1)
            elif below(s, 2):
                start += length_of(s, old) + drive(s, old.dock, new.dock) + pause
            else:
                start -= length_of(s, new) + drive(s, new.dock, old.dock) + pause
            _place(s, new, start, edits)
    return True


@kernel
def docks_for(s: Workspace, line: int) -> int:
    return s.product[s.line[line].product].docks & s.terms[s.line[line].truck].may_visit


@kernel
def _place(s: Workspace, new: Row, start: int, edits: int) -> None:
    hold = start * below(s, 2)
    for slot in range(edits if s.now.stage == PACKED else 0):
        gone = s.saved[slot]
        is_free = gone.units and not s.visit[gone.id].units and gone.dock == new.dock and gone.side == new.side
        if is_free and abs(gone.start - start) < 2 * s.visit_length * uniform(s):
            wish(s, new, gone.door, gone.start, min(hold, gone.start))
            return
    wish(s, new, roomy_door(s, new, start), start, hold)


@kernel
def _any_line(s: Workspace, visit: Row) -> int:
    truck = s.truck[visit.truck]
    while True:
        line = truck.first_line + below(s, truck.end_line - truck.first_line)
        if s.portion[line * s.dock_count + visit.dock]:
            return line


@kernel
def _transfer(s: Workspace, line: int, source: int, target: int, units: int) -> bool:
    visit = s.visit[s.line[line].truck * s.dock_count + source]
    if not _shift(s, line, source, target, units):
        return False
    short, rich = (source, target) if visit.side == INBOUND else (target, source)
    in_full = s.product[s.line[line].product].frozen
    debt = units if uniform(s) < s.params.repay_in_full or in_full else min(units, -_balance(s, line, short))
    if s.now.stage == EXACT and not below(s, 8):
        return True  # a dock that the past has overdrawn may stay in debt
    for _ in range(_MOST_REPAYMENTS):
        if debt <= 0:
            return True
        lender, paid = _repay(s, line, short, rich, debt, visit.start)
        if not paid:
            break
        debt -= paid
        if lender != rich:  # a third dock, which may need the units back in its turn
            owed = paid if in_full else min(paid, -_balance(s, line, lender))
            if owed > 0:
                payer, repaid = _repay(s, line, lender, rich, owed, visit.start)
                if repaid < owed or (payer != rich and (in_full or _balance(s, line, payer) < 0)):
                    return False
    return debt <= 0


@kernel
def _balance(s: Workspace, line: int, dock: int) -> int:
    return s.profile[profile_of(s, line, dock)].balance


@kernel
def _peers(s: Workspace, line: int) -> tuple[int, int]:
    """The product's lines, or where they are many, some that are released at about the same time."""
    product = s.product[s.line[line].product]
    if product.end_peer - product.first_peer <= _MOST_PEERS:
        return int(product.first_peer), int(product.end_peer)
    first = max(product.first_peer, min(s.line[line].peer - below(s, _MOST_PEERS), product.end_peer - _MOST_PEERS))
    return first, first + _MOST_PEERS


@kernel
def _repay(s: Workspace, line: int, short: int, rich: int, debt: int, time: int) -> tuple[int, int]:
    """Have one other truck unload more at `short`, or load less there. Gives the dock that pays, and how much."""
    chosen, lender, least = NOBODY, rich, 1e300
    noise, handled = s.params.noise * (1 if below(s, 8) else 3), s.product[s.line[line].product].docks
    first, end = _peers(s, line)
    for index in range(first, end):
        peer = s.peer[index]
        route, inbound = s.truck[peer.truck].docks, peer.truck < s.inbound_count
        if peer.line == line or s.truck[peer.truck].frozen:
            continue
        if not (peer.docks & ~(1 << short) if inbound else has(peer.docks, short)):
            continue
        others = (peer.docks if inbound else route & handled) & ~(1 << short)
        other = rich if has(others, rich) or not others else any_of(s, others)
        source, target = (other, short) if inbound else (short, other)
        if not has(s.terms[peer.truck].may_visit, target):
            continue
        visit = s.visit[peer.truck * s.dock_count + source]
        amount = min(debt, s.portion[peer.line * s.dock_count + source])
        bother = noise * uniform(s) + s.params.distance * abs(visit.start - time) / s.now.horizon
        bother += (not has(route, target)) * (1.0 if amount == debt else 1.5) - (amount == visit.units)
        bother += other != rich and _balance(s, line, other) < amount
        if bother < least:
            chosen, lender, least = peer.line, other, bother
    if chosen == NOBODY:
        return rich, 0
    source, target = (lender, short) if s.line[chosen].truck < s.inbound_count else (short, lender)
    amount = min(debt, s.portion[chosen * s.dock_count + source])
    return lender, amount * _shift(s, chosen, source, target, amount)


@kernel
def _shift(s: Workspace, line: int, source: int, target: int, units: int) -> bool:
    """Move units within one truck. Until a new visit is placed, its `next` is the visit that it is split from."""
    if s.now.shifts == 2 * MOST_SHIFTS:
        return False
    truck = s.line[line].truck
    old, new = s.visit[truck * s.dock_count + source], s.visit[truck * s.dock_count + target]
    add_units(s, line, source, -units)
    add_units(s, line, target, units)
    if new.units == units and not s.saved[new.slot - 1].units:
        new.next, new.start = old.id, old.start
    return True
