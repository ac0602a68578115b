"""Stock as lots that are used first in, first out. Floor space is one more product, which outbound trucks supply."""

from ...jit import Row, kernel
from ...problem.day import UNLIMITED
from ..solution.visits import lead, profile_of
from ..solution.workspace import Workspace
from ..timing import INBOUND, cost_with, earliest_start_after, visit_length


@kernel
def clear_day(s: Workspace) -> None:
    """Empty every dock, and free every door and truck."""
    for index in range(s.dock_count * (s.product_count + 1)):
        stock = s.stock[index]
        stock.supplied = stock.taken = stock.latest = 0
        stock.head = stock.end = stock.begin
    for dock in range(s.dock_count):
        supply(s, floor_of(s, dock), s.dock[dock].capacity, 0)
    for door in range(s.door_count):
        s.door_free[door] = 0
    for truck in range(s.truck_count):
        s.truck_free[truck], s.truck_at[truck] = s.truck[truck].release, s.dock_count
    s.now.placed = s.now.overflow = s.now.makespan = 0


@kernel
def floor_of(s: Workspace, dock: int) -> Row:
    return s.stock[s.dock_count * s.product_count + dock]


@kernel
def in_stock(stock: Row) -> int:
    return stock.supplied - stock.taken


@kernel
def supply(s: Workspace, stock: Row, units: int, time: int) -> None:
    stock.supplied += units
    stock.latest = max(stock.latest, time)
    lot = s.lot[stock.end]
    lot.level, lot.time = stock.supplied, stock.latest
    stock.end += 1


@kernel
def available_from(s: Workspace, stock: Row, units: int) -> int:
    """When the next `units`, which must be in stock, are all there."""
    index = stock.head
    while s.lot[index].level <= stock.taken:
        index += 1
    stock.head = index
    while s.lot[index].level < stock.taken + units:
        index += 1
    return s.lot[index].time


@kernel
def ready_time(s: Workspace, visit: Row) -> int:
    """The earliest event time that the visit's truck and door allow."""
    arrival = s.truck_free[visit.truck] + s.travel[s.truck_at[visit.truck] * s.dock_count + visit.dock]
    return max(arrival, s.door_free[visit.door]) + lead(s, visit)


@kernel
def earliest_event(s: Workspace, visit: Row) -> int:
    """The earliest event time that the stock allows too, or -1 while goods or floor space are lacking."""
    event_time = ready_time(s, visit)
    if visit.side == INBOUND:
        floor = floor_of(s, visit.dock)
        if in_stock(floor) < visit.units:
            return -1
        return max(event_time, available_from(s, floor, visit.units))
    truck = s.truck[visit.truck]
    for line in range(truck.first_line, truck.end_line):
        units = s.portion[line * s.dock_count + visit.dock]
        if units:
            stock = s.stock[profile_of(s, line, visit.dock)]
            if in_stock(stock) < units:
                return -1
            event_time = max(event_time, available_from(s, stock, units))
    return event_time


@kernel
def book(s: Workspace, visit: Row, event_time: int) -> None:
    """Let the visit change the stock at `event_time`, and occupy its door and truck."""
    truck, dock, floor = s.truck[visit.truck], visit.dock, floor_of(s, visit.dock)
    if visit.side == INBOUND:
        end = event_time - s.transfer
        floor.taken += visit.units
        for line in range(truck.first_line, truck.end_line):
            units = s.portion[line * s.dock_count + dock]
            if units:
                supply(s, s.stock[profile_of(s, line, dock)], units, event_time)
    else:
        end = event_time + visit_length(s, visit.units)
        if s.dock[dock].capacity < UNLIMITED:
            supply(s, floor, visit.units, event_time)
        for line in range(truck.first_line, truck.end_line):
            s.stock[profile_of(s, line, dock)].taken += s.portion[line * s.dock_count + dock]
    s.door_free[visit.door], s.now.makespan = earliest_start_after(s, end), cost_with(s.now.makespan, end)
    s.truck_free[visit.truck], s.truck_at[visit.truck] = end, dock
    placed = s.placed[s.now.placed]
    placed.visit, placed.event_time = visit.id, event_time
    s.now.placed += 1


@kernel
def book_without_space(s: Workspace, visit: Row) -> None:
    """Unload onto a floor that is too full, and count by how much."""
    floor = floor_of(s, visit.dock)
    s.now.overflow += min(visit.units, visit.units - in_stock(floor))
    book(s, visit, max(ready_time(s, visit), floor.latest))
