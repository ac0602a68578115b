"""The trucks of each side that are not yet assigned, in the order of their sequence."""

from ...jit import Column, kernel
from ..timing import NEVER
from .doors import clear_doors
from .stock import clear_stock
from .yard import NONE, Yard


@kernel
def line_up(y: Yard, solution: Column) -> None:
    """Begin the day. A solution is the receiving, shipping and dock sequences, end to end."""
    y.used.visits, y.used.moves, y.used.waits, y.used.unsettled = 1, 0, 0, NEVER
    y.visits[NONE].truck, y.visits[NONE].event_time = -1, -NEVER
    clear_stock(y)
    clear_doors(y)
    for side in range(2):
        y.queues[side].head, y.queues[side].count = 0, y.queues[side].size
    for place in range(y.truck_count):
        y.waiting[place] = solution[place]
    for place in range(y.dock_count):
        y.dock_sequence[place] = solution[y.truck_count + place]


@kernel
def in_sight(y: Yard, side: int) -> int:
    """Looking at every waiting truck at every step would take time in the square of the day's size."""
    return min(y.queues[side].count, y.lookahead)


@kernel
def truck_at(y: Yard, side: int, place: int) -> int:
    return y.waiting[_slot(y, side, place)]


@kernel
def take(y: Yard, side: int, place: int, requeue: bool) -> int:
    """Remove the truck at `place`. Those before it go to the end if `requeue`, and otherwise stay in front."""
    queue, truck = y.queues[side], truck_at(y, side, place)
    if requeue:
        for _ in range(place):
            y.waiting[_slot(y, side, queue.count)] = truck_at(y, side, 0)
            queue.head = _slot(y, side, 1) - queue.offset
    else:
        for behind in range(place, 0, -1):
            y.waiting[_slot(y, side, behind)] = truck_at(y, side, behind - 1)
    queue.head = _slot(y, side, 1) - queue.offset
    queue.count -= 1
    return truck


@kernel
def _slot(y: Yard, side: int, place: int) -> int:
    queue = y.queues[side]
    slot = queue.head + place
    return queue.offset + (slot if slot < queue.size else slot - queue.size)
