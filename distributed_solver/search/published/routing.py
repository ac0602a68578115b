"""The paper's "assign the truck to the docks with earliest possible assigning time as priority".

A truck goes to the dock where it can start first, moves all that it can there, and goes on until it is done. Of docks
that are equally early it takes the first in the dock sequence.
"""

from ...jit import kernel
from ..paper_kernels import visit_length
from ..timing import INBOUND, NEVER, OUTBOUND
from .resources import (
    end_of,
    first_opening,
    floor_of,
    follow,
    free_floor,
    pile_of,
    ready_time,
    settle,
    take_door,
    trade,
)
from .workspace import NONE, Workspace


@kernel
def is_satisfied(w: Workspace, truck: int) -> bool:
    """Whether the docks together hold all that a shipping truck wants."""
    line, end = w.trucks[truck].first_line, w.trucks[truck].end_line
    while line < end and w.lines[line].units <= w.inventory[w.lines[line].product]:
        line += 1
    return line == end


@kernel
def fits(w: Workspace, truck: int) -> bool:
    """Whether the docks can store all that a receiving truck brings."""
    units, roomy_docks = w.trucks[truck].units, 0
    for dock in range(w.dock_count):
        roomy_docks += free_floor(w, dock) >= units
    if roomy_docks == w.dock_count:
        return True
    visits, moves = w.used.visits, w.used.moves
    found = units <= free_floors(w) and _route_receiving(w, truck, True)
    w.used.visits, w.used.moves = visits, moves
    return found


@kernel
def free_floors(w: Workspace) -> int:
    total = 0
    for dock in range(w.dock_count):
        total += max(free_floor(w, dock), 0)
    return total


@kernel
def receive(w: Workspace, truck: int) -> bool:
    """Unload a truck, on borrowed floor space if it does not fit. False on a deadlock."""
    first, borrows = w.used.visits, False
    _route_receiving(w, truck, False)
    for visit in range(first, w.used.visits):
        it = w.visits[visit]
        _come_from_last_dock(w, visit)
        trade(w, floor_of(it.dock), visit, -it.units)
        borrows |= free_floor(w, it.dock) < 0
        take_door(w, INBOUND, visit, borrows)
        _trade_goods(w, visit, 1)
    return settle(w)


@kernel
def ship(w: Workspace, truck: int) -> bool:
    """Load a satisfied truck. False on a deadlock."""
    left = _begin_route(w, truck)
    while left > 0:
        dock = _next_shipping_dock(w, truck)
        visit = _open_visit(w, truck, dock)
        for line in range(w.trucks[truck].first_line, w.trucks[truck].end_line):
            it = w.lines[line]
            if it.left > 0 and _handles(w, dock, line):
                left -= _move(w, visit, line, min(it.left, w.piles[pile_of(w, it.product, dock)].units))
        _come_from_last_dock(w, visit)
        _trade_goods(w, visit, -1)
        take_door(w, OUTBOUND, visit, free_floor(w, dock) < 0)
        trade(w, floor_of(dock), visit, w.visits[visit].units)
    return settle(w)


@kernel
def _route_receiving(w: Workspace, truck: int, must_fit: bool) -> bool:
    """Draw up the truck's visits without booking them, so that they can be dropped."""
    left, first_truck = _begin_route(w, truck), w.used.visits == 1
    while left > 0:
        dock, start = _next_receiving_dock(w, truck, first_truck)
        visit, room = _open_visit(w, truck, dock), max(free_floor(w, dock), 0)
        for line in range(w.trucks[truck].first_line, w.trucks[truck].end_line):
            units = w.lines[line].left if _handles(w, dock, line) else 0
            if units > room:
                units = max(room, units - _room_ahead(w, truck, line))
            if units > room and must_fit:
                return False
            left -= _move(w, visit, line, units)
            room = max(room - units, 0)
        it = w.visits[visit]
        it.lead = it.length + w.transfer
        it.event_time = start + it.lead
    return True


@kernel
def _next_receiving_dock(w: Workspace, truck: int, first_truck: bool) -> tuple[int, int]:
    """The dock and the start there. Full docks come last. The day's first truck follows the dock sequence."""
    chosen, least = (-1, 0), 2 * NEVER
    for place in range(w.dock_count):
        dock = w.dock_sequence[place]
        offered, room = _units_for(w, dock, truck), free_floor(w, dock)
        if offered > 0 and w.docks[dock].last_truck != truck:
            units = min(offered, max(room, 0))
            length = visit_length(w, units)
            ready = max(_arrival(w, truck, dock), ready_time(w, floor_of(dock), units) - length - w.transfer)
            start = first_opening(w, INBOUND, dock, ready, length)[0]
            rank = (0 if first_truck else start) + NEVER * (room <= 0)
            if rank < least:
                chosen, least = (dock, start), rank
    return chosen


@kernel
def _next_shipping_dock(w: Workspace, truck: int) -> int:
    """Docks where floor space is borrowed come first, so that it is repaid."""
    _survey_stock(w, truck)
    chosen, least = -1, 2 * NEVER
    for place in range(w.dock_count):
        dock = w.dock_sequence[place]
        there = w.docks[dock]
        ready, penalty = max(there.ready, _arrival(w, truck, dock)), NEVER * (free_floor(w, dock) >= 0)
        if there.units > 0 and ready + penalty < least:
            rank = first_opening(w, OUTBOUND, dock, ready, visit_length(w, there.units))[0] + penalty
            if rank < least:
                chosen, least = dock, rank
    return chosen


@kernel
def _survey_stock(w: Workspace, truck: int) -> None:
    """How many of the units that the truck still wants each dock has, and from when."""
    for dock in range(w.dock_count):
        w.docks[dock].units = w.docks[dock].ready = 0
    for line in range(w.trucks[truck].first_line, w.trucks[truck].end_line):
        pile = w.first_pile[w.lines[line].product]
        while pile != NONE:
            there, units = w.docks[w.piles[pile].dock], min(w.lines[line].left, w.piles[pile].units)
            there.units += units
            there.ready = max(there.ready, ready_time(w, pile, units))
            pile = w.piles[pile].next


@kernel
def _room_ahead(w: Workspace, truck: int, line: int) -> int:
    """Floor space for a line at the docks that its truck has not been to."""
    room = 0
    for dock in range(w.dock_count):
        if w.docks[dock].last_truck != truck and _handles(w, dock, line):
            room += max(free_floor(w, dock), 0)
    return room


@kernel
def _handles(w: Workspace, dock: int, line: int) -> bool:
    return w.handles[dock * w.product_count + w.lines[line].product] != 0


@kernel
def _units_for(w: Workspace, dock: int, truck: int) -> int:
    units = 0
    for line in range(w.trucks[truck].first_line, w.trucks[truck].end_line):
        units += w.lines[line].left * _handles(w, dock, line)
    return units


@kernel
def _arrival(w: Workspace, truck: int, dock: int) -> int:
    last = w.used.visits - 1
    if w.visits[last].truck != truck:
        return w.trucks[truck].release
    return end_of(w, last) + w.travel[w.visits[last].dock * w.dock_count + dock]


@kernel
def _begin_route(w: Workspace, truck: int) -> int:
    for dock in range(w.dock_count):
        w.docks[dock].last_truck = -1
    for line in range(w.trucks[truck].first_line, w.trucks[truck].end_line):
        w.lines[line].left = w.lines[line].units
    return w.trucks[truck].units


@kernel
def _open_visit(w: Workspace, truck: int, dock: int) -> int:
    it = w.visits[w.used.visits]
    it.truck, it.dock, it.event_time, it.first_wait = truck, dock, w.trucks[truck].release, NEVER
    it.units = it.length = it.lead = 0
    it.first_move = it.end_move = w.used.moves
    w.docks[dock].last_truck = truck
    w.used.visits += 1
    return w.used.visits - 1


@kernel
def _move(w: Workspace, visit: int, line: int, units: int) -> int:
    if units > 0:
        it, move = w.visits[visit], w.moves[w.used.moves]
        move.line, move.visit, move.units = line, visit, units
        it.end_move = w.used.moves = w.used.moves + 1
        it.units += units
        it.length = visit_length(w, it.units)
        w.lines[line].left -= units
    return units


@kernel
def _come_from_last_dock(w: Workspace, visit: int) -> None:
    it, last = w.visits[visit], w.visits[visit - 1]
    if last.truck == it.truck:
        follow(w, visit - 1, visit, w.travel[last.dock * w.dock_count + it.dock])


@kernel
def _trade_goods(w: Workspace, visit: int, sign: int) -> None:
    it = w.visits[visit]
    for move in range(it.first_move, it.end_move):
        product, units = w.lines[w.moves[move].line].product, sign * w.moves[move].units
        trade(w, pile_of(w, product, it.dock), visit, units)
        w.inventory[product] += units
