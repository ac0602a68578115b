"""What a visit may have to wait for: other visits, a door, goods and floor space."""

from ...jit import kernel
from ..paper_kernels import earliest_start_after
from ..timing import NEVER
from .workspace import GAPS, NONE, Workspace

_MOST_ROUNDS = 16  # of passing delays on, after which they count as a deadlock
_SORTED_LOTS = 32  # any order is valid, and keeping a long pile sorted is slow


# Waits keep every visit at its earliest time. A visit's event time is the instant at which it changes the stock. A wait
# says that one visit's event time is at least another's plus a lag. Most waits delay the newest visit; one that delays
# an older visit has to be passed on.


@kernel
def start_of(w: Workspace, visit: int) -> int:
    return w.visits[visit].event_time - w.visits[visit].lead


@kernel
def end_of(w: Workspace, visit: int) -> int:
    return start_of(w, visit) + w.visits[visit].length


@kernel
def follow(w: Workspace, before: int, after: int, pause: int) -> None:
    """`after` starts at least `pause` after `before` ends."""
    wait(w, before, after, w.visits[before].length - w.visits[before].lead + pause + w.visits[after].lead)


@kernel
def wait(w: Workspace, before: int, after: int, lag: int) -> None:
    new = w.waits[w.used.waits]
    new.before, new.after, new.lag = before, after, lag
    w.used.waits += 1
    _enforce(w, w.used.waits - 1)


@kernel
def settle(w: Workspace) -> bool:
    """Pass delays on. False if they do not die out, as when visits wait for each other in a circle: a deadlock."""
    for _ in range(_MOST_ROUNDS):
        first, w.used.unsettled = w.used.unsettled, NEVER
        for index in range(first, w.used.waits):
            _enforce(w, index)
    return w.used.unsettled == NEVER


@kernel
def _enforce(w: Workspace, index: int) -> None:
    it = w.waits[index]
    event_time, after = w.visits[it.before].event_time + it.lag, w.visits[it.after]
    w.visits[it.before].first_wait = min(w.visits[it.before].first_wait, index)
    if event_time > after.event_time:
        after.event_time = event_time
        if after.first_wait < index:
            w.used.unsettled = min(w.used.unsettled, after.first_wait)


# Doors are the paper's "occupation vectors". A visit goes after the last one at a door, or into idle time before one.


@kernel
def clear_doors(w: Workspace) -> None:
    for index in range(2 * w.dock_count):
        dock_side = w.dock_sides[index]
        dock_side.earliest_door, dock_side.gaps = dock_side.first_door, 0
        for door in range(dock_side.first_door, dock_side.end_door):
            w.last_visit[door] = NONE


@kernel
def first_opening(w: Workspace, side: int, dock: int, ready: int, length: int) -> tuple[int, int]:
    """The earliest start from `ready` on, and the visit in front of which that is, if any."""
    index = side * w.dock_count + dock
    earliest, successor = max(ready, _free_from(w, w.dock_sides[index].earliest_door)), NONE
    for gap in range(min(w.dock_sides[index].gaps, GAPS)):
        visit = w.after_gap[index * GAPS + gap]
        start = max(ready, earliest_start_after(w, end_of(w, w.visits[visit].previous)))
        if start <= earliest and earliest_start_after(w, start + length) <= start_of(w, visit):
            earliest, successor = start, visit
    return earliest, successor


@kernel
def take_door(w: Workspace, side: int, visit: int, may_slip: bool) -> None:
    """A visit that `may_slip` to a later time takes the door that is free first, and has nobody behind it."""
    it = w.visits[visit]
    index = side * w.dock_count + it.dock
    successor = NONE if may_slip else first_opening(w, side, it.dock, start_of(w, visit), it.length)[1]
    if successor == NONE:
        _append(w, index, visit, may_slip)
    else:
        it.door, it.previous = w.visits[successor].door, w.visits[successor].previous
        w.visits[successor].previous = visit
        follow(w, it.previous, visit, earliest_start_after(w, 0))
        follow(w, visit, successor, earliest_start_after(w, 0))
    if start_of(w, visit) > earliest_start_after(w, max(earliest_start_after(w, end_of(w, it.previous)), 0)):
        w.after_gap[index * GAPS + w.dock_sides[index].gaps % GAPS] = visit
        w.dock_sides[index].gaps += 1


@kernel
def _append(w: Workspace, index: int, visit: int, may_slip: bool) -> None:
    """Of the doors that are free in time, take the one that is left idle least."""
    it, dock_side = w.visits[visit], w.dock_sides[index]
    chosen = dock_side.earliest_door
    if not may_slip:
        for door in range(dock_side.first_door, dock_side.end_door):
            if _free_from(w, chosen) < _free_from(w, door) <= start_of(w, visit):
                chosen = door
    it.door, it.previous = chosen - dock_side.first_door, w.last_visit[chosen]
    w.last_visit[chosen] = visit
    follow(w, it.previous, visit, earliest_start_after(w, 0))
    for door in range(dock_side.first_door, dock_side.end_door):
        if _free_from(w, door) < _free_from(w, dock_side.earliest_door):
            dock_side.earliest_door = door


@kernel
def _free_from(w: Workspace, door: int) -> int:
    return earliest_start_after(w, end_of(w, w.last_visit[door]))


# Inventory and floor space are piles of lots, with the earliest lot first. Inbound visits give goods and take floor
# space; outbound visits do the opposite. Whoever takes from a lot waits for the visit that gave it. An inbound visit
# may borrow floor space. It then waits for the later outbound visits that repay it, which may in turn wait for its
# goods: they meet at one instant, and their changes net out.


@kernel
def clear_stock(w: Workspace) -> None:
    w.used.lots, w.used.piles = 1, floor_of(w.dock_count)
    for product in range(w.product_count):
        w.inventory[product] = 0
        w.first_pile[product] = NONE
    for dock in range(w.dock_count):
        floor = w.piles[floor_of(dock)]
        floor.units, floor.first_lot = w.capacity[dock], NONE
        _add_lot(w, floor_of(dock), NONE, floor.units)


@kernel
def floor_of(dock: int) -> int:
    """The pile of a dock's free floor space."""
    return 1 + dock


@kernel
def free_floor(w: Workspace, dock: int) -> int:
    """Negative while space is borrowed."""
    return w.piles[floor_of(dock)].units


@kernel
def pile_of(w: Workspace, product: int, dock: int) -> int:
    """Piles are made on first use, since most products never see most docks."""
    pile = w.first_pile[product]
    while pile != NONE and w.piles[pile].dock != dock:
        pile = w.piles[pile].next
    if pile == NONE:
        pile = w.used.piles
        w.used.piles += 1
        new = w.piles[pile]
        new.dock, new.units, new.first_lot, new.next = dock, 0, NONE, w.first_pile[product]
        w.first_pile[product] = pile
    return pile


@kernel
def ready_time(w: Workspace, pile: int, units: int) -> int:
    """When the first `units` of a pile are there."""
    ready, lot = -NEVER, w.piles[pile].first_lot
    while units > 0 and lot != NONE:
        ready = max(ready, _event_time(w, lot))
        units -= w.lots[lot].units
        lot = w.lots[lot].next
    return ready


@kernel
def trade(w: Workspace, pile: int, visit: int, units: int) -> None:
    """Give `units` to a pile, or take them if negative. The lots of a pile below zero are debts."""
    it, giving = w.piles[pile], units > 0
    matched = min(abs(units), max(-it.units if giving else it.units, 0))
    rest = abs(units) - matched
    it.units += units
    while matched > 0:
        lot = w.lots[it.first_lot]
        wait(w, visit if giving else lot.visit, lot.visit if giving else visit, 0)
        share = min(matched, lot.units)
        matched -= share
        lot.units -= share
        if lot.units == 0:
            it.first_lot = lot.next
    _add_lot(w, pile, visit, rest)


@kernel
def _add_lot(w: Workspace, pile: int, visit: int, units: int) -> None:
    if units == 0:
        return
    it, lot = w.piles[pile], w.used.lots
    w.used.lots += 1
    w.lots[lot].visit, w.lots[lot].units = visit, units
    before, after, steps = NONE, it.first_lot, 0
    while after != NONE and _event_time(w, after) <= _event_time(w, lot):
        steps += 1
        before = after if steps < _SORTED_LOTS else it.last_lot
        after = w.lots[before].next
    w.lots[lot].next = after
    if before == NONE:
        it.first_lot = lot
    else:
        w.lots[before].next = lot
    if after == NONE:
        it.last_lot = lot


@kernel
def _event_time(w: Workspace, lot: int) -> int:
    return w.visits[w.lots[lot].visit].event_time
