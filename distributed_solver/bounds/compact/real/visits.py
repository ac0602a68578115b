"""The variables that every part of a real day's model shares, with the rules on loads."""

from collections.abc import Iterator
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ....problem.day import Integers
from ...limits import serial_horizon
from ...model import total_by
from ...trucks import Trucks, shortest_leg


class Times(NamedTuple):
    """Variable times with their ranges, from which each big M follows."""

    value: cp.Expression
    earliest: Integers
    latest: Integers

    def at(self, index: Integers) -> "Times":
        return Times(self.value[index], self.earliest[index], self.latest[index])

    def later_by(self, ticks: Integers | int) -> "Times":
        return Times(self.value + ticks, self.earliest + ticks, self.latest + ticks)

    def followed_by(self, fixed: Integers) -> "Times":
        if not len(fixed):
            return self
        return Times(cp.hstack([self.value, fixed]), np.append(self.earliest, fixed), np.append(self.latest, fixed))

    def not_after(self, other: "Times", *, where: cp.Expression) -> cp.Constraint:
        return self.value <= other.value + cp.multiply(np.maximum(self.latest - other.earliest, 0), 1 - where)


class Visits:
    """Every visit that could be made. A portion is what a visit moves of one line. One not made lasts no time."""

    def __init__(self, trucks: Trucks, upper: int) -> None:
        self.trucks, self.day = trucks, trucks.day
        day, real = trucks.day, trucks.real
        self.truck, self.dock = np.nonzero(trucks.most.T)
        self.count, self.inbound = len(self.truck), trucks.inbound[self.truck]
        self.number = np.full(trucks.most.shape, -1)  # [dock, truck]
        self.number[self.dock, self.truck] = np.arange(self.count)
        self.portion_dock, self.portion_line = np.nonzero(trucks.allowed)
        self.portion_visit = self.number[self.portion_dock, day.line_truck[self.portion_line]]
        self.portion_most = day.line_units[self.portion_line]
        self.most, self.least = trucks.most[self.dock, self.truck], trucks.least[self.dock, self.truck]
        self.shortest = trucks.length(self.truck, np.maximum(self.least, 1))

        self.first_departure = np.maximum(trucks.earliest_departure, real.rates.pinned_until)
        self.last_departure = np.maximum(trucks.latest_departure(upper, serial_horizon(day)), self.first_departure)
        self.ready, latest = trucks.earliest_start[self.dock, self.truck], self.last_departure[self.truck]
        earliest, sure_length = (
            np.minimum(self.ready, self.first_departure[self.truck]),
            self.shortest * (self.least > 0),
        )

        self.leaves = cp.Variable(trucks.count, bounds=[self.first_departure, self.last_departure])
        self.portion = cp.Variable(len(self.portion_line), nonneg=True)
        self.made = cp.Variable(self.count, boolean=True)
        self.units = cp.Variable(self.count, bounds=[self.least, self.most])
        self.start = cp.Variable(self.count, bounds=[earliest, latest - sure_length])
        self.length = cp.multiply(real.visit_time[self.truck], self.made) + cp.multiply(
            real.handling[self.truck], self.units
        )
        self.starts = Times(self.start, earliest, latest - sure_length)
        self.ends = Times(self.start + self.length, earliest + sure_length, latest)

    def loads(self) -> Iterator[cp.Constraint]:
        day, trucks = self.day, self.trucks
        yield total_by(self.portion_line, len(day.line_units), self.portion) == day.line_units
        yield total_by(self.portion_visit, self.count, self.portion) == self.units
        yield self.portion <= cp.multiply(self.portion_most, self.made[self.portion_visit])
        yield self.units >= self.made
        yield self.ends.value <= self.leaves[self.truck]
        # A cut: a truck's visits and legs fit between its first start and its departure.
        leg = shortest_leg(day)
        route = total_by(self.truck, trucks.count, self.length + leg * self.made) - leg
        yield trucks.earliest_start.min(axis=0) + route <= self.leaves
