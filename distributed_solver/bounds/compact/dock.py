"""The rules at one dock: doors, goods and floor space."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from ...problem.day import Integers
from ..model import total_by
from .order import Order
from .twins import twins_in_turn
from .visits import Visits


class DockRules:
    """Each side's visits are ordered by when they change the stock. A pair is an inbound and an outbound visit."""

    def __init__(self, visits: Visits, dock: int) -> None:
        self.visits, self.dock = visits, dock
        self.ins, self.outs = visits.at(dock, inbound=True), visits.at(dock, inbound=False)
        self.unloading, self.loading = (Order(visits, [side]) if len(side) > 1 else None for side in self.sides)
        self.source, self.target = np.repeat(self.ins, len(self.outs)), np.tile(self.outs, len(self.ins))
        self.in_time = cp.Variable(len(self.source), boolean=True)  # the source's goods are there for the target

    @property
    def sides(self) -> tuple[Integers, Integers]:
        return self.ins, self.outs

    def pair(self, source: Integers, target: Integers) -> Integers:
        return np.searchsorted(self.ins, source) * len(self.outs) + np.searchsorted(self.outs, target)

    def constraints(self, extra_space: cp.Expression | int) -> Iterator[cp.Constraint]:
        visits, day = self.visits, self.visits.day
        if self.unloading:
            yield from self._doors(self.unloading, visits.end, day.doors[0, self.dock])
        if self.loading:
            yield from self._doors(self.loading, visits.start, day.doors[1, self.dock])
        yield from self._pairs()
        yield from self._goods()
        if day.capacity[self.dock] < visits.most[self.ins].sum():
            yield from self._space(day.capacity[self.dock] + extra_space)

    def _doors(self, order: Order, moment: cp.Expression, doors: int) -> Iterator[cp.Constraint]:
        """Doors are alike, so they are only counted: at its moment, a visit overlaps with fewer than there are."""
        visits, first, second = self.visits, order.first, order.second
        yield from order.constraints()
        if len((twins := twins_in_turn(visits, first))[0]):
            yield order.before(*twins) == 1
        in_turn = order.holds
        if doors > 1:
            excess = np.maximum(visits.latest_end[first] - visits.earliest[second], 0)
            yield moment[second] >= moment[first] - cp.multiply(excess, 1 - order.holds)
            overlap = cp.Variable(len(first), boolean=True)
            yield overlap <= order.holds
            yield overlap <= order.both_made
            yield total_by(order.outer, visits.count, overlap) <= doors - 1
            in_turn = order.holds - overlap
        yield visits.apart(first, second, visits.day.changeover, paid=order.both_made, unless=1 - in_turn)

    def _pairs(self) -> Iterator[cp.Constraint]:
        visits, in_time = self.visits, self.in_time
        yield visits.apart(self.source, self.target, visits.day.transfer, paid=1, unless=1 - in_time)
        yield self._leaves_by_arrival(margin=1, unless=in_time)
        yield in_time >= 1 - visits.made[self.source]
        yield in_time >= 1 - visits.made[self.target]

    def _leaves_by_arrival(self, margin: int, unless: cp.Expression) -> cp.Constraint:
        """Where `unless` is 0, the target takes its goods at least `margin` before those of the source arrive."""
        visits, day = self.visits, self.visits.day
        soonest = (visits.earliest + day.handling * visits.least + day.transfer)[self.source]
        arrival = visits.end[self.source] + day.transfer
        excess = np.maximum(visits.horizon + margin - soonest, 0)
        return visits.start[self.target] + margin <= arrival + cp.multiply(excess, unless)

    def _goods(self) -> Iterator[cp.Constraint]:
        """Each product flows from the visits that bring it to those for which it is in time."""
        visits = self.visits
        here = np.flatnonzero(visits.portion_dock == self.dock)
        inbound = visits.inbound[visits.portion_visit[here]]
        brought, taken = here[inbound], here[~inbound]
        giver, taker = np.nonzero(visits.portion_product[brought, None] == visits.portion_product[taken])
        flow = cp.Variable(len(giver), nonneg=True)
        yield total_by(giver, len(brought), flow) == visits.portion[brought]
        yield total_by(taker, len(taken), flow) == visits.portion[taken]
        most = np.minimum(visits.portion_most[brought[giver]], visits.portion_most[taken[taker]])
        pair = self.pair(visits.portion_visit[brought[giver]], visits.portion_visit[taken[taker]])
        yield flow <= cp.multiply(most, self.in_time[pair])

    def _space(self, capacity: cp.Expression | int) -> Iterator[cp.Constraint]:
        """Floor space flows the other way. At the same instant both flows are open, which is how changes net out."""
        visits = self.visits
        makes_room = cp.Variable(len(self.source), boolean=True)
        yield makes_room + self.in_time >= 1
        yield self._leaves_by_arrival(margin=0, unless=1 - makes_room)
        freed, unused = cp.Variable(len(self.source), nonneg=True), cp.Variable(len(self.ins), nonneg=True)
        yield freed <= cp.multiply(np.minimum(visits.most[self.source], visits.most[self.target]), makes_room)
        yield total_by(self.source, visits.count, freed)[self.ins] + unused == visits.units[self.ins]
        yield total_by(self.target, visits.count, freed)[self.outs] <= visits.units[self.outs]
        yield cp.sum(unused) <= capacity
