"""The variables that every part of the compact model shares, with the rules on loads."""

import cvxpy as cp
import numpy as np

from ...problem.day import Day, Integers
from ..model import total_by
from ..trucks import NEVER


class Visits:
    """Every visit that could be made. A portion is what a visit moves of one line.

    A visit that is not made lasts no time and stands aside: first of all if inbound, last of all if outbound. So any
    two visits have an order, which takes one binary and binds whether or not they are made.
    """

    def __init__(self, day: Day, lower: int, horizon: int) -> None:
        self.day, self.horizon = day, horizon
        dock_count = len(day.handles)
        self.portion_line, self.portion_dock = np.nonzero(day.handles[:, day.line_product].T)
        keys, self.portion_visit = np.unique(
            day.line_truck[self.portion_line] * dock_count + self.portion_dock, return_inverse=True
        )
        self.count = len(keys)
        self.truck, self.dock = np.divmod(keys, dock_count)
        self.inbound = self.truck < day.inbound_count
        self.portion_product = day.line_product[self.portion_line]
        self.portion_most = day.line_units[self.portion_line]
        self.portion_least = self.portion_most * (day.handles.sum(axis=0)[self.portion_product] == 1)
        self.most = np.bincount(self.portion_visit, self.portion_most).astype(np.int64)
        self.least = np.bincount(self.portion_visit, self.portion_least).astype(np.int64)
        self.ready = self._ready()
        aside = np.where(self.inbound, 0, np.minimum(self.ready, lower))
        self.earliest = np.where(self.least > 0, self.ready, aside)

        self.makespan = cp.Variable(integer=True, bounds=[lower, horizon])
        self.portion = cp.Variable(len(self.portion_line), bounds=[self.portion_least, self.portion_most])
        self.made = cp.Variable(self.count, boolean=True)
        self.units = cp.Variable(self.count, bounds=[self.least, self.most])
        self.start = cp.Variable(self.count, bounds=[self.earliest, horizon])
        self.end = self.start + day.handling * self.units
        self.latest_end = np.where(self.inbound, horizon - day.transfer - day.handling, horizon)

    def _ready(self) -> Integers:
        """The earliest start of each visit if it is made. Loading waits for the first goods that it could take."""
        day = self.day
        ready = day.release[self.truck]
        arrival = ready + day.handling * np.maximum(self.least, 1) + day.transfer
        brought = self.inbound[self.portion_visit]
        first = np.full(day.handles.shape, NEVER)
        where = self.portion_dock, self.portion_product
        np.minimum.at(first, (where[0][brought], where[1][brought]), arrival[self.portion_visit[brought]])
        any_goods, sure_goods = np.full(self.count, NEVER), np.zeros(self.count, np.int64)
        np.minimum.at(any_goods, self.portion_visit, first[where])
        np.maximum.at(sure_goods, self.portion_visit, first[where] * (self.portion_least > 0))
        ready = np.where(self.inbound, ready, np.maximum(ready, np.maximum(any_goods, sure_goods)))
        return np.minimum(ready, self.horizon)

    def at(self, dock: int, *, inbound: bool) -> Integers:
        return np.flatnonzero((self.dock == dock) & (self.inbound == inbound))

    def loads(self) -> list[cp.Constraint]:
        day, ins, outs = self.day, np.flatnonzero(self.inbound), np.flatnonzero(~self.inbound)
        return [
            total_by(self.portion_line, len(day.line_units), self.portion) == day.line_units,
            total_by(self.portion_visit, self.count, self.portion) == self.units,
            self.portion <= cp.multiply(self.portion_most, self.made[self.portion_visit]),
            self.units >= self.made,
            self.start >= cp.multiply(self.ready, self.made),
            self.end[ins] + day.transfer + day.handling <= self.makespan,
            self.end[outs] <= self.makespan,
            self.start[ins] <= self.horizon * self.made[ins],
            self.start[outs] >= self.makespan - self.horizon * self.made[outs],
        ]

    def apart(
        self,
        early: Integers,
        late: Integers,
        pause: Integers | int,
        *,
        paid: cp.Expression | int,
        unless: cp.Expression,
    ) -> cp.Constraint:
        """Where `unless` is 0, `late` starts after `early` has ended, and a `pause` later where that is `paid`."""
        excess = np.maximum(self.latest_end[early] + pause - self.earliest[late], 0)
        return self.start[late] - self.end[early] >= cp.multiply(pause, paid) - cp.multiply(excess, unless)
