"""At which docks each truck moves its goods in the start."""

from ....jit import entry, kernel
from ....jit.bitsets import has, lowest, rest
from ....jit.rng import uniform
from ..moves.loads import docks_for
from ..solution.journal import change_portion
from ..solution.visits import direction, profile_of
from ..solution.workspace import NOBODY, Workspace

_NETTING = 1.0  # what a unit that evens out a dock's stock is worth, beside one that merely saves a visit
_CROWDING = 0.5  # what a visit's length of work at each door costs, in truckloads


@entry
def split_loads(s: Workspace, count: int) -> None:
    """Place all that the `count` trucks listed in `order` have not yet placed, and then balance the docks."""
    for index in range(2 * s.dock_count):
        s.path[index] = 0  # here the units that each door group has so far
    for index in range(count):
        while _add_visit(s, s.order[index].visit):
            pass
    for product in range(s.product_count):
        for dock in range(s.dock_count):
            while s.profile[dock * s.product_count + product].balance < 0 and _augment(s, product, dock):
                pass


@kernel
def _unplaced(s: Workspace, line: int) -> int:
    units, docks = s.line[line].units, s.peer[s.line[line].peer].docks
    while docks:
        units, docks = units - s.portion[line * s.dock_count + lowest(docks)], rest(docks)
    return units


@kernel
def _add_visit(s: Workspace, index: int) -> bool:
    """Go to the dock that takes most of what is left, and lacks or has those goods, and is least crowded."""
    truck, side, chosen, best = s.truck[index], index >= s.inbound_count, NOBODY, -1e300
    for dock in range(s.dock_count):
        covered = netted = 0
        for line in range(truck.first_line, truck.end_line):
            if has(docks_for(s, line), dock):
                units = _unplaced(s, line)
                covered += units
                netted += max(0, min(units, -direction(side) * s.profile[profile_of(s, line, dock)].balance))
        if covered:
            crowding = _CROWDING * s.path[2 * dock + side] / s.group[2 * dock + side].doors
            worth = covered + _NETTING * netted - crowding + s.truckload * (0.2 * uniform(s) + has(truck.docks, dock))
            if worth > best:
                chosen, best = dock, worth
    if chosen == NOBODY:
        return False
    for line in range(truck.first_line, truck.end_line):
        if has(docks_for(s, line), chosen) and _unplaced(s, line):
            s.path[2 * chosen + side] += _unplaced(s, line)
            change_portion(s, line, chosen, _unplaced(s, line))
    return True


@kernel
def _augment(s: Workspace, product: int, short: int) -> bool:
    """Pass the debt along a chain of trucks to a dock with units to spare, without new visits if that can be done.

    This is a maximum flow, so a debt that stays cannot be paid by any split.
    """
    for new_visits in range(2):
        seen = frontier = 1 << short
        while frontier:
            dock, frontier = lowest(frontier), rest(frontier)
            for index in range(s.product[product].first_peer, s.product[product].end_peer):
                peer = s.peer[index]
                options = docks_for(s, peer.line) & (-1 if new_visits else s.truck[peer.truck].docks)
                gives, takes = (options, peer.docks) if peer.truck < s.inbound_count else (peer.docks, options)
                reached = takes & ~seen if has(gives, dock) else 0
                seen, frontier = seen | reached, frontier | reached
                while reached:
                    lender, reached = lowest(reached), rest(reached)
                    s.path[2 * lender], s.path[2 * lender + 1] = dock, peer.line
                    if s.profile[lender * s.product_count + product].balance > 0:
                        _pay(s, product, lender, short)
                        return True
    return False


@kernel
def _pay(s: Workspace, product: int, lender: int, short: int) -> None:
    units = min(
        s.profile[lender * s.product_count + product].balance, -s.profile[short * s.product_count + product].balance
    )
    for paying in range(2):
        dock = lender
        while dock != short:
            before, line = s.path[2 * dock], s.path[2 * dock + 1]
            source, target = (dock, before) if s.line[line].truck < s.inbound_count else (before, dock)
            if paying:
                change_portion(s, line, source, -units)
                change_portion(s, line, target, units)
            else:
                units = min(units, s.portion[line * s.dock_count + source])
            dock = before
