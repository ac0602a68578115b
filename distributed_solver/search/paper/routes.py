"""The paper's "assign the truck to the docks with earliest possible assigning time as priority".

A truck goes to the dock where it can start first, moves all that it can there, and goes on until it is done. Of docks
that are equally early it takes the first in the dock sequence.
"""

from ...jit import kernel
from ..timing import INBOUND, NEVER, OUTBOUND, visit_length
from .doors import first_opening, take_door
from .stock import floor_of, free_floor, pile_of, ready_time, trade
from .waits import end_of, follow, settle
from .yard import NONE, Yard


@kernel
def is_satisfied(y: Yard, truck: int) -> bool:
    """Whether the docks together hold all that a shipping truck wants."""
    line, end = y.trucks[truck].first_line, y.trucks[truck].end_line
    while line < end and y.lines[line].units <= y.inventory[y.lines[line].product]:
        line += 1
    return line == end


@kernel
def fits(y: Yard, truck: int) -> bool:
    """Whether the docks can store all that a receiving truck brings."""
    units, roomy_docks = y.trucks[truck].units, 0
    for dock in range(y.dock_count):
        roomy_docks += free_floor(y, dock) >= units
    if roomy_docks == y.dock_count:
        return True
    visits, moves = y.used.visits, y.used.moves
    found = units <= free_floors(y) and _route_receiving(y, truck, True)
    y.used.visits, y.used.moves = visits, moves
    return found


@kernel
def free_floors(y: Yard) -> int:
    total = 0
    for dock in range(y.dock_count):
        total += max(free_floor(y, dock), 0)
    return total


@kernel
def receive(y: Yard, truck: int) -> bool:
    """Unload a truck, on borrowed floor space if it does not fit. False on a deadlock."""
    first, borrows = y.used.visits, False
    _route_receiving(y, truck, False)
    for visit in range(first, y.used.visits):
        it = y.visits[visit]
        _come_from_last_dock(y, visit)
        trade(y, floor_of(it.dock), visit, -it.units)
        borrows |= free_floor(y, it.dock) < 0
        take_door(y, INBOUND, visit, borrows)
        _trade_goods(y, visit, 1)
    return settle(y)


@kernel
def ship(y: Yard, truck: int) -> bool:
    """Load a satisfied truck. False on a deadlock."""
    left = _begin_route(y, truck)
    while left > 0:
        dock = _next_shipping_dock(y, truck)
        visit = _open_visit(y, truck, dock)
        for line in range(y.trucks[truck].first_line, y.trucks[truck].end_line):
            it = y.lines[line]
            if it.left > 0 and _handles(y, dock, line):
                left -= _move(y, visit, line, min(it.left, y.piles[pile_of(y, it.product, dock)].units))
        _come_from_last_dock(y, visit)
        _trade_goods(y, visit, -1)
        take_door(y, OUTBOUND, visit, free_floor(y, dock) < 0)
        trade(y, floor_of(dock), visit, y.visits[visit].units)
    return settle(y)


@kernel
def _route_receiving(y: Yard, truck: int, must_fit: bool) -> bool:
    """Draw up the truck's visits without booking them, so that they can be dropped."""
    left, first_truck = _begin_route(y, truck), y.used.visits == 1
    while left > 0:
        dock, start = _next_receiving_dock(y, truck, first_truck)
        visit, room = _open_visit(y, truck, dock), max(free_floor(y, dock), 0)
        for line in range(y.trucks[truck].first_line, y.trucks[truck].end_line):
            units = y.lines[line].left if _handles(y, dock, line) else 0
            if units > room:
                units = max(room, units - _room_ahead(y, truck, line))
            if units > room and must_fit:
                return False
            left -= _move(y, visit, line, units)
            room = max(room - units, 0)
        it = y.visits[visit]
        it.lead = it.length + y.transfer
        it.event_time = start + it.lead
    return True


@kernel
def _next_receiving_dock(y: Yard, truck: int, first_truck: bool) -> tuple[int, int]:
    """The dock and the start there. Full docks come last. The day's first truck follows the dock sequence."""
    chosen, least = (-1, 0), 2 * NEVER
    for place in range(y.dock_count):
        dock = y.dock_sequence[place]
        offered, room = _units_for(y, dock, truck), free_floor(y, dock)
        if offered > 0 and y.docks[dock].last_truck != truck:
            units = min(offered, max(room, 0))
            length = visit_length(y, units)
            ready = max(_arrival(y, truck, dock), ready_time(y, floor_of(dock), units) - length - y.transfer)
            start = first_opening(y, INBOUND, dock, ready, length)[0]
            rank = (0 if first_truck else start) + NEVER * (room <= 0)
            if rank < least:
                chosen, least = (dock, start), rank
    return chosen


@kernel
def _next_shipping_dock(y: Yard, truck: int) -> int:
    """Docks where floor space is borrowed come first, so that it is repaid."""
    _survey_stock(y, truck)
    chosen, least = -1, 2 * NEVER
    for place in range(y.dock_count):
        dock = y.dock_sequence[place]
        there = y.docks[dock]
        ready, penalty = max(there.ready, _arrival(y, truck, dock)), NEVER * (free_floor(y, dock) >= 0)
        if there.units > 0 and ready + penalty < least:
            rank = first_opening(y, OUTBOUND, dock, ready, visit_length(y, there.units))[0] + penalty
            if rank < least:
                chosen, least = dock, rank
    return chosen


@kernel
def _survey_stock(y: Yard, truck: int) -> None:
    """How many of the units that the truck still wants each dock has, and from when."""
    for dock in range(y.dock_count):
        y.docks[dock].units = y.docks[dock].ready = 0
    for line in range(y.trucks[truck].first_line, y.trucks[truck].end_line):
        pile = y.first_pile[y.lines[line].product]
        while pile != NONE:
            there, units = y.docks[y.piles[pile].dock], min(y.lines[line].left, y.piles[pile].units)
            there.units += units
            there.ready = max(there.ready, ready_time(y, pile, units))
            pile = y.piles[pile].next


@kernel
def _room_ahead(y: Yard, truck: int, line: int) -> int:
    """Floor space for a line at the docks that its truck has not been to."""
    room = 0
    for dock in range(y.dock_count):
        if y.docks[dock].last_truck != truck and _handles(y, dock, line):
            room += max(free_floor(y, dock), 0)
    return room


@kernel
def _handles(y: Yard, dock: int, line: int) -> bool:
    return y.handles[dock * y.product_count + y.lines[line].product] != 0


@kernel
def _units_for(y: Yard, dock: int, truck: int) -> int:
    units = 0
    for line in range(y.trucks[truck].first_line, y.trucks[truck].end_line):
        units += y.lines[line].left * _handles(y, dock, line)
    return units


@kernel
def _arrival(y: Yard, truck: int, dock: int) -> int:
    last = y.used.visits - 1
    if y.visits[last].truck != truck:
        return y.trucks[truck].release
    return end_of(y, last) + y.travel[y.visits[last].dock * y.dock_count + dock]


@kernel
def _begin_route(y: Yard, truck: int) -> int:
    for dock in range(y.dock_count):
        y.docks[dock].last_truck = -1
    for line in range(y.trucks[truck].first_line, y.trucks[truck].end_line):
        y.lines[line].left = y.lines[line].units
    return y.trucks[truck].units


@kernel
def _open_visit(y: Yard, truck: int, dock: int) -> int:
    it = y.visits[y.used.visits]
    it.truck, it.dock, it.event_time, it.first_wait = truck, dock, y.trucks[truck].release, NEVER
    it.units = it.length = it.lead = 0
    it.first_move = it.end_move = y.used.moves
    y.docks[dock].last_truck = truck
    y.used.visits += 1
    return y.used.visits - 1


@kernel
def _move(y: Yard, visit: int, line: int, units: int) -> int:
    if units > 0:
        it, move = y.visits[visit], y.moves[y.used.moves]
        move.line, move.visit, move.units = line, visit, units
        it.end_move = y.used.moves = y.used.moves + 1
        it.units += units
        it.length = visit_length(y, it.units)
        y.lines[line].left -= units
    return units


@kernel
def _come_from_last_dock(y: Yard, visit: int) -> None:
    it, last = y.visits[visit], y.visits[visit - 1]
    if last.truck == it.truck:
        follow(y, visit - 1, visit, y.travel[last.dock * y.dock_count + it.dock])


@kernel
def _trade_goods(y: Yard, visit: int, sign: int) -> None:
    it = y.visits[visit]
    for move in range(it.first_move, it.end_move):
        product, units = y.lines[y.moves[move].line].product, sign * y.moves[move].units
        trade(y, pile_of(y, product, it.dock), visit, units)
        y.inventory[product] += units
