"""A split of the loads that is made truck by truck, and then balances the docks."""

from ...jit import entry, kernel
from ...jit.bitsets import has, lowest, rest
from ...jit.rng import uniform
from ..solution.journal import change_portion
from ..solution.visits import profile_of
from ..solution.workspace import NOBODY, Workspace

_NETTING = 1.0  # what a unit that evens out a dock's stock is worth, beside one that merely saves a visit
_CROWDING = 0.5  # what a visit's length of work at each door costs, in truckloads
_FULLNESS = 20.0  # the same for a full floor


@entry
def split_by_truck(s: Workspace, spares_floors: bool) -> None:
    """Place all units that have no dock yet, taking the trucks as `order` lists them.

    Each truck makes as few stops as it can. With `spares_floors` it first goes wherever its goods are waiting or are
    waited for, and takes the rest to an empty floor. That makes more stops, but no goods lie longer than they must.
    """
    for index in range(2 * s.dock_count):
        s.path[index] = 0  # here the units that each side of each dock has so far
        s.dock[index // 2].level = s.dock[index // 2].opening
    for index in range(s.truck_count):
        if spares_floors:
            _even_out(s, s.order[index].visit)
        while _add_visit(s, s.order[index].visit, spares_floors):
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
def _even_out(s: Workspace, index: int) -> None:
    truck = s.truck[index]
    for anywhere in range(2):
        for line in range(truck.first_line, truck.end_line):
            docks = s.line[line].allowed & (-1 if anywhere else truck.docks)
            while docks:
                dock, docks = lowest(docks), rest(docks)
                wanted = -truck.flow * s.profile[profile_of(s, line, dock)].balance
                _place(s, line, dock, min(_unplaced(s, line), wanted))


@kernel
def _place(s: Workspace, line: int, dock: int, units: int) -> None:
    if units > 0:
        truck, profile = s.line[line].truck, s.profile[profile_of(s, line, dock)]
        s.path[2 * dock + (truck >= s.inbound_count)] += units if s.truck[truck].flow else int(s.truckload)
        s.dock[dock].level -= max(0, profile.balance)
        change_portion(s, line, dock, units)
        s.dock[dock].level += max(0, profile.balance)


@kernel
def _add_visit(s: Workspace, index: int, spares_floors: bool) -> bool:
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
            if spares_floors and truck.flow > 0:
                worth -= _FULLNESS * s.truckload * s.dock[dock].level / max(1, s.dock[dock].capacity)
            if worth > best:
                chosen, best = dock, worth
    if chosen == NOBODY:
        return False
    for line in range(truck.first_line, truck.end_line):
        if has(s.line[line].allowed, chosen):
            _place(s, line, chosen, _unplaced(s, line))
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
