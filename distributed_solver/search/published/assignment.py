"""Figs. 1 and 2: the greedy first solution, and from the receiving, shipping and dock sequences to a schedule."""

from ...jit import Column, kernel
from ..paper_kernels import cost_with
from ..timing import INBOUND, NEVER, OUTBOUND
from .resources import clear_doors, clear_stock, end_of
from .routing import fits, free_floors, is_satisfied, receive, ship
from .workspace import NONE, Workspace

DEADLOCK = NEVER


@kernel
def assign(w: Workspace, solution: Column) -> int:
    """The makespan. A deadlock costs `DEADLOCK`, and more the sooner it comes.

    Each round assigns a truck, so this always ends.
    """
    _line_up(w, solution)
    receive(w, _take(w, INBOUND, 0, w.requeue))  # step 1
    while w.queues[OUTBOUND].count > 0:  # step 5
        place = _first_satisfied(w)  # step 2
        if place >= 0:
            assigned = ship(w, _take(w, OUTBOUND, place, w.requeue))  # step 3
        else:
            assigned = receive(w, _take(w, INBOUND, _first_fitting(w), w.requeue))  # step 4
        if not assigned:
            return DEADLOCK + w.mean_length * (w.queues[INBOUND].count + w.queues[OUTBOUND].count)
    makespan = 0
    for visit in range(1, w.used.visits):  # step 6
        makespan = cost_with(makespan, end_of(w, visit))
    return makespan


@kernel
def _first_satisfied(w: Workspace) -> int:
    for place in range(_in_sight(w, OUTBOUND)):
        if is_satisfied(w, _truck_at(w, OUTBOUND, place)):
            return place
    return -1


@kernel
def _first_fitting(w: Workspace) -> int:
    """If none fits, the paper would go round for ever. We let the first borrow floor space."""
    for place in range(_in_sight(w, INBOUND)):
        if fits(w, _truck_at(w, INBOUND, place)):
            return place
    return 0


# Fig. 1: the greedy first solution.


@kernel
def order_greedily(w: Workspace, solution: Column, gap_first: bool) -> None:
    """Put the trucks of `solution` in the order in which the greedy rule serves them.

    The rule is "smallest positive gap and earliest available time"; `gap_first` says which of the two decides.
    """
    _line_up(w, solution)
    running = True
    while running and w.queues[OUTBOUND].count > 0:
        place = _select(w, OUTBOUND, gap_first)
        if place < 0:  # CanShip is empty
            running = receive(w, _serve(w, solution, INBOUND, max(_select(w, INBOUND, gap_first), 0)))
        else:
            running = ship(w, _serve(w, solution, OUTBOUND, place))
    for side in range(2):  # after a deadlock, the rest keep their order
        while w.queues[side].count > 0:
            _serve(w, solution, side, 0)


@kernel
def _select(w: Workspace, side: int, gap_first: bool) -> int:
    """The place of the best truck that can go, or -1."""
    chosen, least, room = -1, (NEVER, NEVER), free_floors(w)
    for place in range(_in_sight(w, side)):
        truck = _truck_at(w, side, place)
        if side == OUTBOUND and not is_satisfied(w, truck):
            continue
        gap = (room if side == INBOUND else _stock_for(w, truck)) - w.trucks[truck].units
        rank = (gap, w.trucks[truck].release) if gap_first else (w.trucks[truck].release, gap)
        if rank < least and (side == OUTBOUND or fits(w, truck)):
            chosen, least = place, rank
    return chosen


@kernel
def _stock_for(w: Workspace, truck: int) -> int:
    stock = 0
    for line in range(w.trucks[truck].first_line, w.trucks[truck].end_line):
        stock += w.inventory[w.lines[line].product]
    return stock


@kernel
def _serve(w: Workspace, solution: Column, side: int, place: int) -> int:
    queue = w.queues[side]
    turn = queue.offset + queue.size - queue.count
    solution[turn] = _take(w, side, place, False)
    return solution[turn]


# A queue holds the trucks of one side that are not yet assigned, in the order of their sequence.


@kernel
def _line_up(w: Workspace, solution: Column) -> None:
    """Begin the day. A solution is the receiving, shipping and dock sequences, end to end."""
    w.used.visits, w.used.moves, w.used.waits, w.used.unsettled = 1, 0, 0, NEVER
    w.visits[NONE].truck, w.visits[NONE].event_time = -1, -NEVER
    clear_stock(w)
    clear_doors(w)
    for side in range(2):
        w.queues[side].head, w.queues[side].count = 0, w.queues[side].size
    for place in range(w.truck_count):
        w.waiting[place] = solution[place]
    for place in range(w.dock_count):
        w.dock_sequence[place] = solution[w.truck_count + place]


@kernel
def _in_sight(w: Workspace, side: int) -> int:
    """Looking at every waiting truck at every step would take time in the square of the day's size."""
    return min(w.queues[side].count, w.lookahead)


@kernel
def _truck_at(w: Workspace, side: int, place: int) -> int:
    return w.waiting[_slot(w, side, place)]


@kernel
def _take(w: Workspace, side: int, place: int, requeue: bool) -> int:
    """Remove the truck at `place`. Those before it go to the end if `requeue`, and otherwise stay in front."""
    queue, truck = w.queues[side], _truck_at(w, side, place)
    if requeue:
        for _ in range(place):
            w.waiting[_slot(w, side, queue.count)] = _truck_at(w, side, 0)
            queue.head = _slot(w, side, 1) - queue.offset
    else:
        for behind in range(place, 0, -1):
            w.waiting[_slot(w, side, behind)] = _truck_at(w, side, behind - 1)
    queue.head = _slot(w, side, 1) - queue.offset
    queue.count -= 1
    return truck


@kernel
def _slot(w: Workspace, side: int, place: int) -> int:
    queue = w.queues[side]
    slot = queue.head + place
    return queue.offset + (slot if slot < queue.size else slot - queue.size)
