"""The variables that every part of the compact model shares, with the rules on loads, breaks and routes."""

from collections.abc import Iterator
from typing import NamedTuple

import cvxpy as cp
import numpy as np

from ...problem.day import Integers
from ..limits import serial_horizon
from ..trucks import Trucks, shortest_leg
from .model import pairs_within, total_by


class Times(NamedTuple):
    """Variable times with their ranges, from which each big M follows."""

    value: cp.Expression
    earliest: Integers
    latest: Integers

    def at(self, index: Integers) -> "Times":
        return Times(self.value[index], self.earliest[index], self.latest[index])

    def later_by(self, ticks: Integers | int) -> "Times":
        return Times(self.value + ticks, self.earliest + ticks, self.latest + ticks)

    @staticmethod
    def fixed(times: Integers) -> "Times":
        return Times(cp.Constant(times), times, times)

    def followed_by(self, *others: "Times") -> "Times":
        value, earliest, latest = zip(self, *(other for other in others if len(other.latest)), strict=True)
        return Times(cp.hstack(value), np.concatenate(earliest), np.concatenate(latest))

    def not_after(self, other: "Times", *, where: cp.Expression) -> cp.Constraint:
        return self.value <= other.value + cp.multiply(np.maximum(self.latest - other.earliest, 0), 1 - where)


class Visits:
    """Every visit that could be made. A portion is what a visit moves of one line. One not made lasts no time."""

    def __init__(self, trucks: Trucks, upper: int) -> None:
        self.trucks, self.day = trucks, trucks.day
        day, real = trucks.day, trucks.real
        self.truck, self.dock = np.nonzero(trucks.reach.T)
        self.count, self.inbound = len(self.truck), trucks.inbound[self.truck]
        self.number = np.full(trucks.most.shape, -1)  # [dock, truck]
        self.number[self.dock, self.truck] = np.arange(self.count)
        self.portion_dock, self.portion_line = np.nonzero(trucks.allowed)
        self.portion_visit = self.number[self.portion_dock, day.line_truck[self.portion_line]]
        self.portion_most = day.line_units[self.portion_line]
        self.most, self.least = trucks.most[self.dock, self.truck], trucks.least[self.dock, self.truck]
        self.shortest = trucks.shortest[self.dock, self.truck]

        self.first_departure = np.maximum(trucks.earliest_departure, real.rates.pinned_until)
        self.last_departure = np.maximum(trucks.latest_departure(upper, serial_horizon(trucks)), self.first_departure)
        self.ready, latest = trucks.earliest_start[self.dock, self.truck], self.last_departure[self.truck]
        earliest = np.minimum(self.ready, self.first_departure[self.truck])
        sure_length = self.shortest * (self.least > 0)

        self.leaves = cp.Variable(trucks.count, bounds=[self.first_departure, self.last_departure])
        self.portion = cp.Variable(len(self.portion_line), nonneg=True)
        self.made = cp.Variable(self.count, boolean=True)
        self.units = cp.Variable(self.count, bounds=[self.least, self.most])
        self.start = cp.Variable(self.count, bounds=[earliest, latest - sure_length])
        fixed_part = cp.multiply(real.visit_time[self.truck], self.made)
        self.length = fixed_part + cp.multiply(real.handling[self.truck], self.units)
        # For each visit and each break at its dock: whether it starts after the break, and whether it ends after it.
        self._paused, pause = pairs_within(self.dock, real.breaks[:, 0])
        self._since, self._until = real.breaks[pause, 1:].T
        if len(pause):
            self._starts_after, self._ends_after = (cp.Variable(len(pause), boolean=True) for _ in range(2))
            waits = cp.multiply(self._until - self._since, self._ends_after - self._starts_after)
            self.length += total_by(self._paused, self.count, waits)
        self.starts = Times(self.start, earliest, latest - sure_length)
        self.ends = Times(self.start + self.length, earliest + sure_length, latest)

    def loads(self) -> Iterator[cp.Constraint]:
        day, trucks = self.day, self.trucks
        yield total_by(self.portion_line, len(day.line_units), self.portion) == day.line_units
        yield total_by(self.portion_visit, self.count, self.portion) == self.units
        yield self.portion <= cp.multiply(self.portion_most, self.made[self.portion_visit])
        is_booking = trucks.units == 0
        yield self.units >= cp.multiply(~is_booking[self.truck], self.made)
        if is_booking.any():
            yield total_by(self.truck, trucks.count, self.made)[np.flatnonzero(is_booking)] == 1
        yield self.ends.value <= self.leaves[self.truck]
        # A cut: a truck's visits and legs fit between its first start and its departure.
        leg = shortest_leg(day)
        route = total_by(self.truck, trucks.count, self.length + leg * self.made) - leg
        yield trucks.earliest_start.min(axis=0) + route <= self.leaves

    def breaks(self, *, on_ticks: bool = False) -> Iterator[cp.Constraint]:
        """A visit that spans a break ends after it. Between ticks that may be barely so, and a proof allows 0."""
        if not len(self._paused):
            return
        starts, ends, made = self.starts.at(self._paused), self.ends.at(self._paused), self.made[self._paused]
        since, until = Times.fixed(self._since), Times.fixed(self._until)
        yield self._starts_after <= self._ends_after
        yield self._ends_after <= made
        yield starts.later_by(1).not_after(since, where=made - self._starts_after)
        yield until.not_after(starts, where=self._starts_after)
        yield ends.not_after(since, where=made - self._ends_after)
        yield until.later_by(int(on_ticks)).not_after(ends, where=self._ends_after)


class Routes:
    """A truck drives from where the past left it through its stops: its visits, the pinned ones included.

    A binary says that one stop comes straight after another, so travel times may break the triangle inequality.
    """

    def __init__(self, visits: Visits) -> None:
        self.day, self.real, pins = visits.day, visits.trucks.real, visits.trucks.real.stops
        self.truck, self.dock = np.append(visits.truck, pins[:, 0]), np.append(visits.dock, pins[:, 1])
        self.starts = visits.starts.followed_by(Times.fixed(pins[:, 2]))
        self.ends = visits.ends.followed_by(Times.fixed(pins[:, 3]))
        self.made = cp.hstack([visits.made, np.ones(len(pins))]) if len(pins) else visits.made
        self.is_first = cp.Variable(len(self.truck), boolean=True)

    def constraints(self) -> Iterator[cp.Constraint]:
        day, real, truck, dock = self.day, self.real, self.truck, self.dock
        driven = np.where(real.left_dock[truck] >= 0, real.left_at[truck] + day.travel[real.left_dock[truck], dock], 0)
        yield total_by(truck, len(day.release), self.is_first) == 1
        yield Times.fixed(driven).not_after(self.starts, where=self.is_first)
        origin, target = pairs_within(truck, truck)
        origin, target = origin[origin != target], target[origin != target]
        is_reached, is_last = self.is_first, self.made
        if len(origin):
            drives = cp.Variable(len(origin), boolean=True)
            is_reached += total_by(target, len(truck), drives)
            is_last -= total_by(origin, len(truck), drives)
            yield is_last >= 0
            yield self._after_the_drive(origin, dock[target]).not_after(self.starts.at(target), where=drives)
        yield is_reached == self.made
        yield from self._next_jobs(is_last)

    def _next_jobs(self, is_last: cp.Expression) -> Iterator[cp.Constraint]:
        """A truck drives from its last stop to the first of its next job, which may be planned or pinned."""
        real = self.real
        # Visits of the past may have clashed, so that a truck leaves from one that is none of its stops.
        latest_stop = real.left_at.copy()
        np.maximum.at(latest_stop, real.stops[:, 0], real.stops[:, 3])
        is_unclear = (real.rates.pinned_until > latest_stop)[self.truck]
        last, first = pairs_within(self.truck, real.after[self.truck])
        if len(last):
            has_begun = real.left_dock[self.truck[first]] >= 0
            there = self._after_the_drive(last, np.where(has_begun | is_unclear[last], -1, self.dock[first]))
            yield there.not_after(self.starts.at(first), where=is_last[last] + self.is_first[first] - 1)
        last, pin = pairs_within(self.truck, real.leave_by[:, 0])
        if len(last):
            there = self._after_the_drive(last, np.where(is_unclear[last], -1, real.leave_by[pin, 1]))
            yield there.not_after(Times.fixed(real.leave_by[pin, 2]), where=is_last[last])

    def _after_the_drive(self, stop: Integers, dock: Integers) -> Times:
        """There is no drive to a dock of -1."""
        return self.ends.at(stop).later_by(self.day.travel[self.dock[stop], dock] * (dock >= 0))
