"""A split of the loads that gives each truck few stops, and then balances the docks."""

from ...jit import entry, kernel
from ...jit.bitsets import has, lowest, rest
from ...jit.rng import uniform
from ..solution.journal import change_portion
from ..solution.visits import profile_of
from ..solution.workspace import NOBODY, Workspace

_NETTING = 1.0  # what a unit that evens out a dock's stock is worth, beside one that merely saves a visit
_CROWDING = 0.5  # what a visit's length of work at each door costs, in truckloads


@entry
def split_by_truck(s: Workspace) -> None:
    """Place all units that have no dock yet, taking the trucks as `order` lists them."""
    for index in range(2 * s.dock_count):
        s.path[index] = 0  # here the units that each side of each dock has so far
    for index in range(s.truck_count):
        while _add_visit(s, s.order[index].visit):
            pass
    for product in range(s.product_count):
        for dock in range(s.dock_count):
            while s.profile[dock * s.product_count + product].balance < 0 and _augment(s, product, dock):
                pass


@kernel
def _unplaced(s: Workspace, line: int) -> int:
    units, docks = s.line[line].units, s.line[line].docks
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
            if has(s.line[line].allowed, dock):
                units = _unplaced(s, line)
                covered += units
                netted += max(0, min(units, -truck.flow * s.profile[profile_of(s, line, dock)].balance))
        if covered:
            crowding = _CROWDING * s.path[2 * dock + side] / s.group[2 * dock + side].doors
            worth = covered + _NETTING * netted - crowding + s.truckload * (0.2 * uniform(s) + has(truck.docks, dock))
            if worth > best:
                chosen, best = dock, worth
    if chosen == NOBODY:
        return False
    for line in range(truck.first_line, truck.end_line):
        if has(s.line[line].allowed, chosen) and _unplaced(s, line):
            s.path[2 * chosen + side] += _unplaced(s, line) if truck.flow else int(s.truckload)
            change_portion(s, line, chosen, _unplaced(s, line))
    return True


@kernel
def _augment(s: Workspace, product: int, short: int) -> bool:
    """Pass the debt along a chain of trucks to a dock with units to spare, without new visits if that can be done.

    This is a maximum flow, so a debt that stays cannot be paid by any split.
    """
    first, count = s.product[product].first_peer, s.product[product].end_peer - s.product[product].first_peer
    for new_visits in range(2):
        seen = frontier = 1 << short
        while frontier:
            dock, frontier, offset = lowest(frontier), rest(frontier), int(uniform(s) * count)
            for index in range(count):  # from anywhere, so that the debts fall on all of the day
                peer = s.peer[first + (offset + index) % count]
                line = s.line[peer.line]
                options = line.allowed & (-1 if new_visits else s.truck[peer.truck].docks)
                gives, takes = (options, line.docks) if peer.truck < s.inbound_count else (line.docks, options)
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
    spare, debt = (
        s.profile[lender * s.product_count + product].balance,
        -s.profile[short * s.product_count + product].balance,
    )
    units = min(spare, debt)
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
