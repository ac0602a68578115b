"""Serving visits one after another, each as early as the rules allow after those before it.

A visit whose goods or earlier job have not been served yet waits until they are. With `counts_space`, an inbound visit
waits for floor space in the same way; without, floors are left to overflow.py. `now.broken` says how far the result is
from keeping the other rules, and is 0 if it does.
"""

from ...jit import Column, Row, kernel
from ...jit.bitsets import size
from ..solution.visits import drive, end_of, group_of, profile_of, start_at_door, work_of
from ..solution.workspace import ANY_DOOR, NOBODY, Workspace
from ..timing import NEVER
from .crew import call_crew, crew_needed, hold_crew, start_with_crew
from .stock import departure_of, lacking, open_stock, space_of, supply, take, wait, wake


@kernel
def clear_day(s: Workspace) -> None:
    """Put back the opening stock, and free every door, crew and truck."""
    s.now.broken = s.now.served = s.now.woken = s.now.next_pinned = s.now.forced = 0
    for index in range(s.dock_count * s.product_count):
        open_stock(s, s.stock[index], s.profile[index].opening)
    for index in range(s.dock_count):
        dock = s.dock[index]
        open_stock(s, s.stock[space_of(s, index)], dock.capacity - dock.opening)
        if dock.crew != NOBODY:
            call_crew(s, dock)
    for index in range(s.pinned_count):
        goods = s.pinned_goods[index]
        if goods.units > 0:
            supply(s, s.stock[goods.dock * s.product_count + goods.product], goods.units, goods.time)
    for door in range(s.door_count):
        s.door[door].free = 0
    for truck in range(s.truck_count):
        at = s.whereabouts[truck]
        at.free, at.dock, at.visits_left = s.terms[truck].left_at, s.terms[truck].left_dock, size(s.truck[truck].docks)
        if s.has_followers:
            open_stock(s, s.stock[departure_of(s, truck)], 0)


@kernel
def serve_willing(s: Workspace, places: Column, count: int, counts_space: bool) -> bool:
    """Serve the listed visits that can go. Says whether all could."""
    for rank in range(count):
        if s.pinned_count:
            serve_pinned(s, places[rank].time, counts_space)
        timing = s.timing[places[rank].visit]
        timing.rank, timing.is_served = rank, False
        _offer(s, s.visit[places[rank].visit], counts_space)
        if s.now.woken:
            _serve_woken(s, counts_space)
    serve_pinned(s, NEVER, counts_space)
    return s.now.served == count


@kernel
def serve_all(s: Workspace, places: Column, count: int, counts_space: bool) -> None:
    """Where nothing can go, the first that lacks floor space goes without it, or else the first that lacks anything."""
    clear_day(s)
    if serve_willing(s, places, count, counts_space):
        return
    for any_lack in range(2):
        for rank in range(count):
            visit, timing = s.visit[places[rank].visit], s.timing[places[rank].visit]
            if not timing.is_served and (any_lack or timing.lacks == space_of(s, visit.dock)):
                s.now.forced += 1
                serve(s, visit, counts_space)
                _serve_woken(s, counts_space)


@kernel
def serve_pinned(s: Workspace, until: int, counts_space: bool) -> None:
    """What pinned visits bring is in the stock from the start, as a lot of its own time. This does the rest."""
    while s.now.next_pinned < s.pinned_count and s.pinned_goods[s.now.next_pinned].time <= until:
        goods, s.now.next_pinned = s.pinned_goods[s.now.next_pinned], s.now.next_pinned + 1
        if goods.units < 0:
            stock = s.stock[goods.dock * s.product_count + goods.product]
            s.now.broken += lacking(stock, -goods.units) / s.truckload
            s.now.broken += max(0, take(s, stock, -goods.units) - goods.time) / s.visit_length
        if counts_space and s.dock[goods.dock].floor != NOBODY:
            if goods.units > 0:
                take(s, s.stock[space_of(s, goods.dock)], goods.units)
            else:
                supply(s, s.stock[space_of(s, goods.dock)], -goods.units, goods.time)
                _serve_woken(s, counts_space)


@kernel
def _offer(s: Workspace, visit: Row, counts_space: bool) -> None:
    if must_wait(s, visit, counts_space):
        wait(s, visit.id)
    else:
        serve(s, visit, counts_space)


@kernel
def _serve_woken(s: Workspace, counts_space: bool) -> None:
    while s.now.woken:
        s.now.woken -= 1
        v = s.woken[s.now.woken]
        stock = s.stock[s.timing[v].lacks]
        _offer(s, s.visit[v], counts_space)
        wake(s, stock)  # what is left of it may suffice for the next


@kernel
def must_wait(s: Workspace, visit: Row, counts_space: bool) -> bool:
    """If so, the visit's timing says for what."""
    truck, timing = s.truck[visit.truck], s.timing[visit.id]
    earlier = s.terms[visit.truck].after if s.has_followers else NOBODY
    if earlier != NOBODY and _lacks(s, timing, departure_of(s, earlier), 1):
        return True
    if visit.flow > 0:
        return counts_space and _lacks(s, timing, space_of(s, visit.dock), visit.units)
    if visit.flow < 0:
        for line in range(truck.first_line, truck.end_line):
            units = s.portion[line * s.dock_count + visit.dock]
            if units and _lacks(s, timing, profile_of(s, line, visit.dock), units):
                return True
    return False


@kernel
def _lacks(s: Workspace, timing: Row, stock: int, units: int) -> bool:
    if not lacking(s.stock[stock], units):
        return False
    timing.lacks, timing.needs = stock, units
    return True


@kernel
def truck_ready(s: Workspace, visit: Row) -> int:
    """When the truck can be at the visit's dock: from its last stop, or from its earlier job."""
    at = s.whereabouts[visit.truck]
    ready = max(s.truck[visit.truck].release, at.free + drive(s, at.dock, visit.dock))
    if s.has_followers and s.terms[visit.truck].after != NOBODY:
        time, dock = departure(s, s.terms[visit.truck].after)
        ready = max(ready, time + drive(s, dock, visit.dock) * (at.dock == s.dock_count))
    return ready


@kernel
def departure(s: Workspace, truck: int) -> tuple[int, int]:
    """When it leaves, and from which dock."""
    at, terms = s.whereabouts[truck], s.terms[truck]
    if terms.pinned_until > at.free:
        return int(terms.pinned_until), int(terms.pinned_dock)
    return int(at.free), int(at.dock)


@kernel
def serve(s: Workspace, visit: Row, counts_space: bool) -> None:
    """Give the visit its door and time, whether or not it would have to wait."""
    truck, dock, timing, work = s.truck[visit.truck], visit.dock, s.timing[visit.id], work_of(s, visit)
    ready, counts_space = max(timing.least, truck_ready(s, visit)), counts_space and s.dock[dock].floor != NOBODY
    if visit.flow < 0:
        for line in range(truck.first_line, truck.end_line):
            units, stock = s.portion[line * s.dock_count + dock], s.stock[profile_of(s, line, dock)]
            if units:
                if lacking(stock, units):
                    s.now.broken += lacking(stock, units) / s.truckload
                ready = max(ready, take(s, stock, units))
    elif counts_space and visit.flow:
        ready = start_ending_from(s, visit, ready, take(s, s.stock[space_of(s, dock)], visit.units) - s.transfer)
    _occupy(s, visit, ready, work)
    if visit.flow > 0:
        for line in range(truck.first_line, truck.end_line):
            units = s.portion[line * s.dock_count + dock]
            if units:
                supply(s, s.stock[profile_of(s, line, dock)], units, timing.end + s.transfer)
    elif counts_space and visit.flow:
        supply(s, s.stock[space_of(s, dock)], visit.units, timing.start)
    if s.has_followers:
        _hand_over(s, visit.truck)


@kernel
def start_ending_from(s: Workspace, visit: Row, start: int, end: int) -> int:
    """The earliest start, from `start` on, at which the visit would end no sooner than `end`."""
    work = work_of(s, visit)
    latest = max(start, end - work)
    while s.has_breaks and start < latest:  # an earlier start may do, if a break draws the visit out
        middle = (start + latest) >> 1
        start, latest = (start, middle) if end_of(s, visit.dock, middle, work) >= end else (middle + 1, latest)
    return latest


@kernel
def _occupy(s: Workspace, visit: Row, ready: int, work: int) -> None:
    """Find a door and a crew at the same time, and take them and the truck."""
    timing, at, needed = s.timing[visit.id], s.whereabouts[visit.truck], crew_needed(s, visit)
    if timing.wanted_door != ANY_DOOR:
        ready = max(ready, s.door[timing.wanted_door].free)
    while True:
        staffed = start_with_crew(s, visit, ready, work) if needed else ready
        if staffed == NEVER:
            staffed, needed = ready, 0
            s.now.broken += 1
        door = _best_door(s, visit, staffed, work) if timing.wanted_door == ANY_DOOR else timing.wanted_door
        ready = start_at_door(s, visit, door, max(staffed, s.door[door].free), work)
        if ready == staffed or not needed:
            break
    timing.door, timing.start, timing.end, timing.is_served = door, ready, end_of(s, visit.dock, ready, work), True
    if needed:
        hold_crew(s, s.dock[visit.dock], timing.start, timing.end, needed)
    s.door[door].free = timing.end + s.changeover
    at.free, at.dock, at.visits_left = timing.end, visit.dock, at.visits_left - 1
    s.now.served += 1


@kernel
def _hand_over(s: Workspace, truck: int) -> None:
    earlier = s.terms[truck].after
    if earlier != NOBODY and not s.stock[departure_of(s, earlier)].units:
        s.now.broken += 1
    if not s.whereabouts[truck].visits_left:
        note_departure(s, truck)


@kernel
def note_departure(s: Workspace, truck: int) -> None:
    s.stock[departure_of(s, truck)].units = 1
    wake(s, s.stock[departure_of(s, truck)])


@kernel
def _best_door(s: Workspace, visit: Row, ready: int, work: int) -> int:
    """The soonest. Of equals, one that few others could use, and then the one that would idle least."""
    group, terms, chosen, least = s.group[group_of(s, visit)], s.terms[visit.truck], 0, 1e300
    is_told = not s.truck[visit.truck].is_plain and terms.first_announced < terms.end_announced
    for entry in range(group.first_usable, group.first_usable + group.doors):
        index = s.usable[entry]
        door = s.door[index]
        if door.free - ready < least or is_told:
            start = start_at_door(s, visit, index, max(ready, door.free), work)
            idle = start - door.free
            score = start - ready + door.demand + 0.2 * idle / (idle + s.visit_length)
            for told in range(terms.first_announced, terms.end_announced if is_told else 0):
                if s.announced[told].door == index:
                    score -= min(s.change_fee / max(terms.turnaround + 0.1 * terms.lateness, 1e-9), s.visit_length)
            if score < least:
                chosen, least = index, score
    return chosen


@kernel
def first_free_door(s: Workspace, group: Row) -> int:
    first = s.usable[group.first_usable]
    for entry in range(group.first_usable + 1, group.first_usable + group.doors):
        if s.door[s.usable[entry]].free < s.door[first].free:
            first = s.usable[entry]
    return first
