"""Exact times for a list of visits, in one pass.

Each visit goes as early as its truck, its door and its goods allow. One whose goods are not yet listed waits until they
are. With `patient`, an inbound visit waits for floor space in the same way; without, floors are left to exact.py.
"""

from ....jit import Column, Row, kernel
from ....problem.day import UNLIMITED
from ...timing import earliest_start_after
from ..solution.visits import drive, earliest_start, group_of, length_of, profile_of
from ..solution.workspace import ANY_DOOR, INBOUND, NEVER, OUTBOUND, Workspace
from .lots import lacking, open_stock, supply, take


@kernel
def time_visits(s: Workspace, places: Column, count: int, patient: bool) -> None:
    """Fill `booking` and `whereabouts`. `now.broken` says how far the goods are from sufficing, and is 0 if they do."""
    time_willing(s, places, count, patient)
    for side in range(2):
        for dock in range(s.dock_count):
            while s.group[2 * dock + side].waiting:
                _force(s, s.group[2 * dock + side], patient)
                _settle(s, dock, OUTBOUND, patient)


@kernel
def time_willing(s: Workspace, places: Column, count: int, patient: bool) -> bool:
    """Time the visits that can go. Says whether all could."""
    _clear_day(s)
    pinned = 0
    for index in range(count):
        if s.pinned_count:
            pinned = _serve_pinned(s, pinned, places[index].time, patient)
        visit = s.visit[places[index].visit]
        if _can_go(s, visit, patient):
            _book(s, visit, patient)
            if s.group[2 * visit.dock + 1 - visit.side].waiting:
                _settle(s, visit.dock, 1 - visit.side, patient)
        else:
            group = group_of(s, visit)
            s.waiting[group.first_waiting + group.waiting] = visit.id
            group.waiting += 1
    _serve_pinned(s, pinned, NEVER, patient)
    waiting = 0
    for index in range(2 * s.dock_count):
        waiting += s.group[index].waiting
    return not waiting


@kernel
def _clear_day(s: Workspace) -> None:
    for index in range(s.dock_count * s.product_count):
        open_stock(s, s.stock[index], s.profile[index].opening)
    for dock in range(s.dock_count):
        open_stock(s, _space(s, dock), s.dock[dock].capacity - s.dock[dock].opening)
        s.group[2 * dock].waiting = s.group[2 * dock + 1].waiting = 0
    for index in range(s.pinned_count):
        goods = s.pinned_goods[index]
        if goods.units > 0:
            supply(s, s.stock[goods.dock * s.product_count + goods.product], goods.units, goods.time)
    for door in range(s.door_count):
        s.door[door].free = 0
    for truck in range(s.truck_count):
        s.whereabouts[truck].free, s.whereabouts[truck].dock = s.terms[truck].left_at, s.truck[truck].left_dock
    s.now.broken = 0


@kernel
def _space(s: Workspace, dock: int) -> Row:
    return s.stock[s.dock_count * s.product_count + dock]


@kernel
def _serve_pinned(s: Workspace, index: int, until: int, patient: bool) -> int:
    while index < s.pinned_count and s.pinned_goods[index].time <= until:
        goods, index = s.pinned_goods[index], index + 1
        if goods.units < 0:
            stock = s.stock[goods.dock * s.product_count + goods.product]
            s.now.broken += lacking(stock, -goods.units) / s.truckload
            s.now.broken += max(0, take(s, stock, -goods.units) - goods.time) / s.visit_length
        if patient and s.dock[goods.dock].capacity < UNLIMITED:
            if goods.units > 0:
                take(s, _space(s, goods.dock), goods.units)
            else:
                supply(s, _space(s, goods.dock), -goods.units, goods.time)
                _settle(s, goods.dock, INBOUND, patient)
    return index


@kernel
def _can_go(s: Workspace, visit: Row, patient: bool) -> bool:
    if visit.side == INBOUND:
        return not (patient and lacking(_space(s, visit.dock), visit.units))
    for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
        units = s.portion[line * s.dock_count + visit.dock]
        if units and lacking(s.stock[profile_of(s, line, visit.dock)], units):
            return False
    return True


@kernel
def _settle(s: Workspace, dock: int, side: int, patient: bool) -> None:
    """Serve waiting visits, each side freeing the other, until none can go."""
    served = True
    while served:
        group, side = s.group[2 * dock + side], 1 - side
        before, group.waiting = group.waiting, 0
        for index in range(group.first_waiting, group.first_waiting + before):
            visit = s.visit[s.waiting[index]]
            if _can_go(s, visit, patient):
                _book(s, visit, patient)
            else:
                s.waiting[group.first_waiting + group.waiting] = visit.id
                group.waiting += 1
        served = group.waiting < before


@kernel
def _force(s: Workspace, group: Row, patient: bool) -> None:
    """Nothing can go, so the first that waits goes without its floor space or its goods."""
    _book(s, s.visit[s.waiting[group.first_waiting]], patient)
    group.waiting -= 1
    for index in range(group.first_waiting, group.first_waiting + group.waiting):
        s.waiting[index] = s.waiting[index + 1]


@kernel
def _book(s: Workspace, visit: Row, patient: bool) -> None:
    truck, dock, at, booking = s.truck[visit.truck], visit.dock, s.whereabouts[visit.truck], s.booking[visit.id]
    length, counts_space = length_of(s, visit), patient and s.dock[dock].capacity < UNLIMITED
    ready = max(booking.least, truck.release, at.free + drive(s, at.dock, dock))
    if visit.side == OUTBOUND:
        for line in range(truck.first_line, truck.end_line):
            units, stock = s.portion[line * s.dock_count + dock], s.stock[profile_of(s, line, dock)]
            if units:
                s.now.broken += lacking(stock, units) / s.truckload
                ready = max(ready, take(s, stock, units))
    elif counts_space:
        ready = max(ready, take(s, _space(s, dock), visit.units) - length - s.transfer)
    door = _best_door(s, visit, ready, length) if booking.wanted_door == ANY_DOOR else booking.wanted_door
    start = earliest_start(s, visit, door, max(ready, s.door[door].free), length)
    booking.door, booking.start, booking.end = door, start, start + length
    s.door[door].free, at.free, at.dock = earliest_start_after(s, booking.end), booking.end, dock
    if visit.side == INBOUND:
        for line in range(truck.first_line, truck.end_line):
            units = s.portion[line * s.dock_count + dock]
            if units:
                supply(s, s.stock[profile_of(s, line, dock)], units, booking.end + s.transfer)
    elif counts_space:
        supply(s, _space(s, dock), visit.units, start)


@kernel
def _best_door(s: Workspace, visit: Row, ready: int, length: int) -> int:
    """The soonest. Of equals, one that the other side cannot use, and then the one that would idle least."""
    group, truck, chosen, least = group_of(s, visit), s.truck[visit.truck], 0, 1e300
    for index in range(group.first_door, group.first_door + group.doors):
        door = s.door[index]
        if door.free - ready < least or truck.first_announced < truck.end_announced:
            start = earliest_start(s, visit, index, max(ready, door.free), length)
            idle = start - door.free
            bother = start - ready + 0.5 * (door.sides == 3) + 0.4 * idle / (idle + s.visit_length)
            for entry in range(truck.first_announced, truck.end_announced):
                if s.announced[entry].door == index:
                    bother -= min(s.change_fee / max(truck.turnaround + 0.1 * truck.lateness, 1e-9), s.visit_length)
            if bother < least:
                chosen, least = index, bother
    return chosen
