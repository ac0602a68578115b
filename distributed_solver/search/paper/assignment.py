"""Fig. 2: from the receiving, shipping and dock sequences to a schedule."""

from ...jit import Column, kernel
from ..timing import INBOUND, NEVER, OUTBOUND, cost_with
from .queues import in_sight, line_up, take, truck_at
from .routes import fits, is_satisfied, receive, ship
from .waits import end_of
from .yard import Yard

DEADLOCK = NEVER


@kernel
def assign(y: Yard, solution: Column) -> int:
    """The makespan. A deadlock costs `DEADLOCK`, and more the sooner it comes.

    Each round assigns a truck, so this always ends.
    """
    line_up(y, solution)
    receive(y, take(y, INBOUND, 0, y.requeue))  # step 1
    while y.queues[OUTBOUND].count > 0:  # step 5
        place = _first_satisfied(y)  # step 2
        if place >= 0:
            assigned = ship(y, take(y, OUTBOUND, place, y.requeue))  # step 3
        else:
            assigned = receive(y, take(y, INBOUND, _first_fitting(y), y.requeue))  # step 4
        if not assigned:
            return DEADLOCK + y.mean_length * (y.queues[INBOUND].count + y.queues[OUTBOUND].count)
    makespan = 0
    for visit in range(1, y.used.visits):  # step 6
        makespan = cost_with(makespan, end_of(y, visit))
    return makespan


@kernel
def _first_satisfied(y: Yard) -> int:
    for place in range(in_sight(y, OUTBOUND)):
        if is_satisfied(y, truck_at(y, OUTBOUND, place)):
            return place
    return -1


@kernel
def _first_fitting(y: Yard) -> int:
    """If none fits, the paper would go round for ever. We let the first borrow floor space."""
    for place in range(in_sight(y, INBOUND)):
        if fits(y, truck_at(y, INBOUND, place)):
            return place
    return 0
