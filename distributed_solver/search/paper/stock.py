"""The docks' inventory and floor space, as piles of lots with the earliest lot first.

Inbound visits give goods and take floor space; outbound visits do the opposite. Whoever takes from a lot waits for the
visit that gave it. An inbound visit may borrow floor space. It then waits for the later outbound visits that repay it,
which may in turn wait for its goods: they meet at one instant, and their changes net out.
"""

from ...jit import kernel
from ..timing import NEVER
from .waits import wait
from .yard import NONE, Yard

_SORTED_LOTS = 32  # any order is valid, and keeping a long pile sorted is slow


@kernel
def clear_stock(y: Yard) -> None:
    y.used.lots, y.used.piles = 1, floor_of(y.dock_count)
    for product in range(y.product_count):
        y.inventory[product] = 0
        y.first_pile[product] = NONE
    for dock in range(y.dock_count):
        floor = y.piles[floor_of(dock)]
        floor.units, floor.first_lot = y.capacity[dock], NONE
        _add_lot(y, floor_of(dock), NONE, floor.units)


@kernel
def floor_of(dock: int) -> int:
    """The pile of a dock's free floor space."""
    return 1 + dock


@kernel
def free_floor(y: Yard, dock: int) -> int:
    """Negative while space is borrowed."""
    return y.piles[floor_of(dock)].units


@kernel
def pile_of(y: Yard, product: int, dock: int) -> int:
    """Piles are made on first use, since most products never see most docks."""
    pile = y.first_pile[product]
    while pile != NONE and y.piles[pile].dock != dock:
        pile = y.piles[pile].next
    if pile == NONE:
        pile = y.used.piles
        y.used.piles += 1
        new = y.piles[pile]
        new.dock, new.units, new.first_lot, new.next = dock, 0, NONE, y.first_pile[product]
        y.first_pile[product] = pile
    return pile


@kernel
def ready_time(y: Yard, pile: int, units: int) -> int:
    """When the first `units` of a pile are there."""
    ready, lot = -NEVER, y.piles[pile].first_lot
    while units > 0 and lot != NONE:
        ready = max(ready, _event_time(y, lot))
        units -= y.lots[lot].units
        lot = y.lots[lot].next
    return ready


@kernel
def trade(y: Yard, pile: int, visit: int, units: int) -> None:
    """Give `units` to a pile, or take them if negative. The lots of a pile below zero are debts."""
    it, giving = y.piles[pile], units > 0
    matched = min(abs(units), max(-it.units if giving else it.units, 0))
    rest = abs(units) - matched
    it.units += units
    while matched > 0:
        lot = y.lots[it.first_lot]
        wait(y, visit if giving else lot.visit, lot.visit if giving else visit, 0)
        share = min(matched, lot.units)
        matched -= share
        lot.units -= share
        if lot.units == 0:
            it.first_lot = lot.next
    _add_lot(y, pile, visit, rest)


@kernel
def _add_lot(y: Yard, pile: int, visit: int, units: int) -> None:
    if units == 0:
        return
    it, lot = y.piles[pile], y.used.lots
    y.used.lots += 1
    y.lots[lot].visit, y.lots[lot].units = visit, units
    before, after, steps = NONE, it.first_lot, 0
    while after != NONE and _event_time(y, after) <= _event_time(y, lot):
        steps += 1
        before = after if steps < _SORTED_LOTS else it.last_lot
        after = y.lots[before].next
    y.lots[lot].next = after
    if before == NONE:
        it.first_lot = lot
    else:
        y.lots[before].next = lot
    if after == NONE:
        it.last_lot = lot


@kernel
def _event_time(y: Yard, lot: int) -> int:
    return y.visits[y.lots[lot].visit].event_time
