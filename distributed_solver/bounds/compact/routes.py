"""A truck is at one dock at a time, and travels between two."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from ...problem.day import Integers
from ..model import total_by
from ..trucks import shortest_paths
from .order import Order
from .visits import Visits


def routes(visits: Visits) -> Iterator[cp.Constraint]:
    day = visits.day
    if visits.count == len(day.release):
        return
    order = Order(visits, [np.flatnonzero(visits.truck == truck) for truck in range(len(day.release))])
    legs = visits.dock[order.first], visits.dock[order.second]
    direct, shortest = day.travel[legs], shortest_paths(day.travel)[legs]
    yield from order.constraints()
    yield visits.apart(order.first, order.second, shortest, paid=order.both_made, unless=1 - order.holds)
    if (direct > shortest).any():
        yield from _direct_legs(visits, order, direct)
    yield _whole_route(visits, int(direct.min()))


def _direct_legs(visits: Visits, order: Order, direct: Integers) -> Iterator[cp.Constraint]:
    """Where a detour is quicker, the direct time binds only two visits with no other between them."""
    excused = 1 - order.holds
    if len(order.triples):
        first, middle, last = order.triples.T
        between = cp.Variable(len(middle), nonneg=True)
        yield between <= order.before(first, middle)
        yield between <= order.before(middle, last)
        excused += total_by(order.position(first, last), len(direct), between)
    yield visits.apart(order.first, order.second, direct, paid=order.both_made, unless=excused)


def _whole_route(visits: Visits, least_leg: int) -> cp.Constraint:
    """A cut: a truck's handling and legs fit between its first start and the end of the day."""
    day, trucks = visits.day, len(visits.day.release)
    head = np.minimum.reduceat(visits.ready, np.searchsorted(visits.truck, np.arange(trucks)))
    handling = day.handling * np.add.reduceat(day.line_units, day.first_line[:-1])
    tail = (np.arange(trucks) < day.inbound_count) * (day.transfer + day.handling)
    return head + handling + least_leg * (total_by(visits.truck, trucks, visits.made) - 1) + tail <= visits.makespan
