"""Fig. 1: the greedy first solution."""

from ...jit import Column, kernel
from ..timing import INBOUND, NEVER, OUTBOUND
from .queues import in_sight, line_up, take, truck_at
from .routes import fits, free_floors, is_satisfied, receive, ship
from .yard import Yard


@kernel
def order_greedily(y: Yard, solution: Column, gap_first: bool) -> None:
    """Put the trucks of `solution` in the order in which the greedy rule serves them.

    The rule is "smallest positive gap and earliest available time"; `gap_first` says which of the two decides.
    """
    line_up(y, solution)
    running = True
    while running and y.queues[OUTBOUND].count > 0:
        place = _select(y, OUTBOUND, gap_first)
        if place < 0:  # CanShip is empty
            running = receive(y, _serve(y, solution, INBOUND, max(_select(y, INBOUND, gap_first), 0)))
        else:
            running = ship(y, _serve(y, solution, OUTBOUND, place))
    for side in range(2):  # after a deadlock, the rest keep their order
        while y.queues[side].count > 0:
            _serve(y, solution, side, 0)


@kernel
def _select(y: Yard, side: int, gap_first: bool) -> int:
    """The place of the best truck that can go, or -1."""
    chosen, least, room = -1, (NEVER, NEVER), free_floors(y)
    for place in range(in_sight(y, side)):
        truck = truck_at(y, side, place)
        if side == OUTBOUND and not is_satisfied(y, truck):
            continue
        gap = (room if side == INBOUND else _stock_for(y, truck)) - y.trucks[truck].units
        rank = (gap, y.trucks[truck].release) if gap_first else (y.trucks[truck].release, gap)
        if rank < least and (side == OUTBOUND or fits(y, truck)):
            chosen, least = place, rank
    return chosen


@kernel
def _stock_for(y: Yard, truck: int) -> int:
    stock = 0
    for line in range(y.trucks[truck].first_line, y.trucks[truck].end_line):
        stock += y.inventory[y.lines[line].product]
    return stock


@kernel
def _serve(y: Yard, solution: Column, side: int, place: int) -> int:
    queue = y.queues[side]
    turn = queue.offset + queue.size - queue.count
    solution[turn] = take(y, side, place, False)
    return solution[turn]
