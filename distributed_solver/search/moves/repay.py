"""Evening out two docks after a line has changed between them.

The product is then over at one dock from some time on, and short at the other. Unless that dock has units to spare,
another line of the product must carry the difference across, or two by way of a third dock. Each way is costed roughly,
by the visits that it adds or ends and the stock that it leaves short meanwhile. Most moves have no cheap way, and end
here before anything is written.
"""

import math
from typing import NamedTuple

from ...jit import Row, kernel
from ...jit.bitsets import has, lowest, rest, size
from ...jit.rng import below, uniform
from ..pricing.profiles import cost_of_offset, step_at, stock_time
from ..solution import View
from ..solution.journal import add_units
from ..solution.workspace import MOST_SHIFTS, NOBODY, Workspace
from ..timing import INBOUND

_MOST_HOPS, _MOST_FIRST_HOPS = 10, 3  # that are costed in a block: to the deficit, and to each third dock
# In visits
_DISTANCE = 2.0  # stands in for the shortage of a whole day in the exact view
_PARTIAL = 0.15  # the charge for carrying only some of the units
_HOPE = 0.2  # the most that a hop is expected to win back in stock


class Event(NamedTuple):
    dock: int
    time: int


class Hop(NamedTuple):
    """A line carries `units` of a surplus to another dock, where they are from `time` on."""

    cost: float
    line: int
    units: int
    time: int


@kernel
def transfer(s: Workspace, line: int, source: int, target: int, units: int) -> bool:
    """Move units of a line between docks and have them repaid, as far as `now.credit` allows."""
    old = s.visit[s.line[line].truck * s.dock_count + source]
    new = s.visit[s.line[line].truck * s.dock_count + target]
    if not has(s.now.docks, target):
        return False
    s.now.credit -= s.params.visit_price * (not new.units)
    before, after = Event(source, stock_time(s, old)), Event(target, stock_time(s, new if new.units else old))
    surplus, deficit = (after, before) if old.side == INBOUND else (before, after)
    _choose_blocks(s, line)
    owed = _debt(s, s.line[line].product, deficit.dock, units)
    while owed > 0:
        paid = _repay(s, line, surplus, deficit, owed)
        if not paid:
            return False
        owed -= paid
    return _shift(s, line, source, target, units)


@kernel
def _debt(s: Workspace, product: int, dock: int, units: int) -> int:
    """How many of the units that a dock loses are to be brought back."""
    spare = s.profile[dock * s.product_count + product].balance
    if s.product[product].is_plentiful:
        return 0
    if s.is_overdrawn and s.now.in_view == View.EXACT and not below(s, 8):
        return 0  # a dock that the past has overdrawn may stay in debt
    if spare <= 0 or s.product[product].keeps_spare or uniform(s) < s.params.repay_in_full:
        return units
    return units - spare


@kernel
def _choose_blocks(s: Workspace, line: int) -> None:
    """The line's own block of peers, and one beside it."""
    product = s.product[s.line[line].product]
    first = s.line[line].block
    if product.end_block - product.first_block > 1:
        first = max(product.first_block, min(first - below(s, 2), product.end_block - 2))
    s.now.first_block, s.now.end_block = first, min(first + 2, product.end_block)


@kernel
def _repay(s: Workspace, line: int, surplus: Event, deficit: Event, units: int) -> int:
    """Carry up to `units` in the cheapest way, and say how many."""
    first, via = Hop(0.0, NOBODY, units, surplus.time), surplus.dock
    last = _cheapest_hop(s, line, surplus, deficit, units, s.now.credit, True)
    docks = s.product[s.line[line].product].docks & s.now.docks & ~(1 << surplus.dock | 1 << deficit.dock)
    while docks:
        dock, docks = lowest(docks), rest(docks)
        if _has_peers(s, dock, deficit.dock):
            for block in range(s.now.first_block, s.now.end_block):
                peers = _at_most(s, _peers(s, block, surplus.dock, dock, False, False), _MOST_FIRST_HOPS)
                while peers:
                    peer, peers = s.peer[s.block[block].first_peer + lowest(peers)], rest(peers)
                    hop = _hop(s, peer, line, surplus, dock, units)
                    limit = min(first.cost + last.cost, s.now.credit) - hop.cost
                    if limit > 0:
                        onward = _cheapest_hop(s, line, Event(dock, hop.time), deficit, hop.units, limit, False)
                        if onward.line != NOBODY and onward.line != hop.line:
                            first, last, via = hop, onward, dock
    if last.line == NOBODY:
        return 0
    s.now.credit -= first.cost + last.cost
    if first.line != NOBODY and not _carry(s, first.line, surplus.dock, via, last.units):
        return 0
    return last.units * _carry(s, last.line, via, deficit.dock, last.units)


@kernel
def _cheapest_hop(
    s: Workspace, line: int, surplus: Event, deficit: Event, units: int, limit: float, may_open: bool
) -> Hop:
    """With what it leaves short at the deficit's dock. Its line is NOBODY if none costs less than `limit`.

    With `may_open`, its truck may make a new visit.
    """
    best, product = Hop(limit, NOBODY, 0, 0), s.line[line].product
    may_split = may_open and limit > (1 - _HOPE) * s.params.visit_price
    for block in range(s.now.first_block, s.now.end_block):
        peers = _at_most(s, _peers(s, block, surplus.dock, deficit.dock, may_open, may_split), _MOST_HOPS)
        while peers:
            peer, peers = s.peer[s.block[block].first_peer + lowest(peers)], rest(peers)
            hop = _hop(s, peer, line, surplus, deficit.dock, units)
            if hop.cost < best.cost + _HOPE * s.params.visit_price:
                cost = hop.cost + _holding_cost(s, product, deficit.dock, hop.time, deficit.time, hop.units)
                if cost < best.cost:
                    best = Hop(cost, hop.line, hop.units, hop.time)
    return best


@kernel
def _peers(s: Workspace, block: int, surplus: int, deficit: int, may_move: bool, may_split: bool) -> int:
    """Inbound lines that can go from `surplus` to `deficit`, and outbound ones that can go the other way.

    Their trucks call at both docks, unless they may move a visit that has no other line, or split any.
    """
    over, short = s.presence[block * s.dock_count + surplus], s.presence[block * s.dock_count + deficit]
    inbound = over.holds & (short.calls | over.alone * may_move | -1 * may_split)
    outbound = short.holds & (over.calls | short.alone * may_move | -1 * may_split)
    return (inbound & s.block[block].inbound | outbound & ~s.block[block].inbound) & ~s.block[block].frozen


@kernel
def _at_most(s: Workspace, peers: int, count: int) -> int:
    while size(peers) > count:
        peers &= below(s, 2**31) << 33 ^ below(s, 2**31) << 16 ^ below(s, 2**31)  # about half of them
    return peers


@kernel
def _has_peers(s: Workspace, surplus: int, deficit: int) -> bool:
    peers = 0
    for block in range(s.now.first_block, s.now.end_block):
        peers |= _peers(s, block, surplus, deficit, False, False)
    return peers != 0


@kernel
def _hop(s: Workspace, peer: Row, debtor: int, surplus: Event, dock: int, units: int) -> Hop:
    inbound = peer.truck < s.inbound_count
    source, target = (surplus.dock, dock) if inbound else (dock, surplus.dock)
    old, new = s.visit[peer.truck * s.dock_count + source], s.visit[peer.truck * s.dock_count + target]
    amount = min(units, s.portion[peer.line * s.dock_count + source])
    if not amount or peer.line == debtor or not (new.units or has(s.line[peer.line].allowed, target)):
        return Hop(math.inf, NOBODY, 0, 0)
    time = stock_time(s, old)
    moved = stock_time(s, new) if new.units else time
    leaves, arrives = (time, moved) if inbound else (moved, time)
    visits = (not new.units) - (amount == old.units) + _PARTIAL * (amount < units)
    cost = s.params.visit_price * visits + s.params.noise * (uniform(s) - 0.5)
    cost += _holding_cost(s, s.line[debtor].product, surplus.dock, surplus.time, leaves, amount)
    return Hop(cost, peer.line, amount, arrives)


@kernel
def _holding_cost(s: Workspace, product: int, dock: int, comes: int, goes: int, units: int) -> float:
    """What changes in shortage if `units` more come to a dock at one time, and go at another."""
    profile = s.profile[dock * s.product_count + product]
    if s.now.in_view == View.EXACT:  # which keeps no profiles
        return _DISTANCE * s.params.visit_price * abs(goes - comes) / s.now.horizon
    if not s.product[product].is_tracked or (comes <= goes and not profile.shortage):
        return 0.0
    time, until, offset = (comes, goes, units) if comes < goes else (goes, comes, -units)
    return profile.weight * cost_of_offset(s, profile, step_at(s, profile, profile.begin, time), time, until, offset)


@kernel
def _carry(s: Workspace, line: int, surplus: int, deficit: int, units: int) -> bool:
    source, target = (surplus, deficit) if s.line[line].truck < s.inbound_count else (deficit, surplus)
    return _shift(s, line, source, target, units)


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
        new.next, new.start, new.end = old.id, old.start, old.end
    return True
