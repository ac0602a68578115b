"""What each truck can and must do on any day, whatever the other trucks do. Bounds and models start from this."""

from functools import cached_property
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from ..problem.day import Day, Integers, as_real, ends_with_breaks
from .doors import NEVER, Calendar, Flags
from .tuning import COVER_EFFORT, EARLIER_JOBS, MOST_COVERS, SUPPLY_EFFORT


def shortest_paths(travel: Integers) -> Integers:
    for via in range(len(travel)):
        travel = np.minimum(travel, travel[:, via, None] + travel[via])
    return travel


def shortest_leg(day: Day) -> int:
    legs = day.travel[~np.eye(len(day.travel), dtype=np.bool_)]
    return int(legs.min()) if len(legs) else 0


def fewest_docks(allowed: Flags, line_truck: Integers, uncovered: Flags) -> Integers:
    """Each truck needs one more dock for every size of set of which none takes all its lines.

    `allowed` is by dock and line, and `uncovered` marks the trucks for which one dock is not enough.
    """
    fewest, uncovered = 1 + uncovered, uncovered.copy()
    for size in range(2, len(allowed)):
        lines = np.flatnonzero(uncovered[line_truck])
        sets = comb(len(allowed), size)
        if not len(lines) or sets > MOST_COVERS or sets * len(lines) > COVER_EFFORT:
            break
        trucks, first = np.unique(line_truck[lines], return_index=True)
        open_lines = allowed[:, lines]
        for docks in combinations(range(len(allowed)), size):
            uncovered[trucks[np.logical_and.reduceat(open_lines[list(docks)].any(axis=0), first)]] = False
        fewest += uncovered
    return fewest


class InStock(NamedTuple):
    """[line]: when its product can first be there to load, or 0 for a line that needs no goods."""

    some: Integers
    whole: Integers


class Trucks:
    """Arrays by dock come first by dock. A time that cannot come is `NEVER`."""

    def __init__(self, day: Day, earlier_jobs: int = EARLIER_JOBS) -> None:
        self.day, self.real, self.count = day, as_real(day), len(day.release)
        self.inbound = np.arange(self.count) < day.inbound_count
        self.brought = self.inbound[day.line_truck]  # [line]
        self.taken = ~self.brought & (day.line_units > 0)  # [line], which leaves out bookings
        self.units = self.total(day.line_units)
        self.work = self.length(slice(None), self.units)  # of a visit that moves the whole load
        self.staffed = np.unique(self.real.roster[:, 0])  # the docks whose crew is limited
        self._earlier_jobs, self._supplies = earlier_jobs, dict[int | None, InStock]()

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.day)

    def length(self, truck: Integers | slice, units: Integers | int) -> Integers:
        """How long a visit lasts, apart from breaks."""
        return self.real.visit_time[truck] + self.real.handling[truck] * units

    def total(self, by_line: Integers) -> Integers:
        return np.add.reduceat(by_line, self.day.first_line[:-1])

    @cached_property
    def allowed(self) -> Flags:
        """[dock, line]: it handles the product, the truck may come and, for loading, the product can be there."""
        day, real = self.day, self.real
        allowed = day.handles[:, day.line_product] & (real.may_visit.T & self.has_crew)[:, day.line_truck]
        for dock, lines in enumerate(allowed):
            supplied = real.stock[dock] > 0
            supplied[day.line_product[lines & self.brought]] = True
            supplied[real.pinned_goods[(real.pinned_goods[:, 1] == dock) & (real.pinned_goods[:, 3] > 0), 2]] = True
            lines &= ~self.taken | supplied[day.line_product]
        return allowed

    @cached_property
    def has_crew(self) -> Flags:
        """[dock, truck]: at some time the dock has as many as the truck needs."""
        roster, largest = self.real.roster, np.full(len(self.day.capacity), NEVER)
        largest[roster[:, 0]] = 0
        np.maximum.at(largest, roster[:, 0], roster[:, 2])
        return self.real.crew <= largest[:, None]

    @cached_property
    def reach(self) -> Flags:
        """[dock, truck]: it could make a visit there."""
        return np.logical_or.reduceat(self.allowed, self.day.first_line[:-1], axis=1)

    @cached_property
    def confined(self) -> Flags:
        """[line]: it can move at one dock only, and so in one visit."""
        return self.allowed.sum(axis=0) == 1

    @cached_property
    def most(self) -> Integers:
        """[dock, truck]: the most units that the visit can move."""
        return np.array([self.total(self.day.line_units * lines) for lines in self.allowed])

    @cached_property
    def least(self) -> Integers:
        """[dock, truck]: the units that can move nowhere else."""
        return np.array([self.total(self.day.line_units * (lines & self.confined)) for lines in self.allowed])

    @cached_property
    def fewest_visits(self) -> Integers:
        covers = fewest_docks(self.allowed, self.day.line_truck, self.most.max(axis=0) < self.units)
        return np.maximum(covers, np.count_nonzero(self.least, axis=0))

    @cached_property
    def most_visits(self) -> Integers:
        return np.minimum(np.count_nonzero(self.reach, axis=0), np.maximum(self.units, 1))

    @cached_property
    def shortest(self) -> Integers:
        """[dock, truck]: the least work of a visit that is made."""
        return self.length(slice(None), np.maximum(self.least, self.units > 0))

    def door_time(self, visits: Integers | int) -> Integers:
        """How long each truck keeps doors from others in so many visits."""
        return self.work + self.real.visit_time * (visits - 1) + np.multiply(self.day.changeover, visits)

    @cached_property
    def earliest_start(self) -> Integers:
        """[dock, truck]: it is released and can have driven there, a door is open, and some of its goods are in."""
        day, starts = self.day, self._at_an_open_door.copy()
        for dock, lines in enumerate(self.allowed):
            stock = self._in_stock(dock)
            goods = np.where(lines, np.where(self.confined, stock.whole, stock.some), NEVER)
            first = np.minimum.reduceat(goods, day.first_line[:-1])
            sure = np.maximum.reduceat(goods * (lines & self.confined), day.first_line[:-1])
            ready = np.max([starts[dock], first, sure], axis=0)
            starts[dock] = self.calendar.earliest(dock, ready, self.shortest[dock])
        return starts

    @cached_property
    def earliest_single_start(self) -> Integers:
        """[dock, truck]: the same for a visit that moves the whole load."""
        day, starts = self.day, np.where(self.most == self.units, self.earliest_start, NEVER)
        for dock in range(len(starts)):
            goods = np.maximum.reduceat(self._in_stock(dock).whole, day.first_line[:-1])
            starts[dock] = self.calendar.earliest(dock, np.maximum(starts[dock], goods), self.work)
        return starts

    @cached_property
    def earliest_departure(self) -> Integers:
        """[truck]: the end of its last visit that is not pinned."""
        single = self._ends(self.earliest_single_start, self.work).min(axis=0)
        return np.minimum(single, self.earliest_departure_after_several)

    @cached_property
    def earliest_departure_after_several(self) -> Integers:
        """[truck]: the same if it makes more than one visit."""
        if self.most_visits.max() <= 1:
            return np.full(self.count, NEVER)
        day, starts, legs = self.day, self.earliest_start, np.maximum(self.fewest_visits, 2) - 1
        route = starts.min(axis=0) + self.work + (self.real.visit_time + shortest_leg(day)) * legs
        sure_visits = np.where(self.least > 0, self._ends(starts, self.shortest), 0).max(axis=0)
        all_goods = np.maximum.reduceat(self._in_stock().whole, day.first_line[:-1])
        last_visit = all_goods + np.where(self.reach, self.shortest, NEVER).min(axis=0)
        return np.where(self.most_visits > 1, np.max([route, sure_visits, last_visit], axis=0), NEVER).clip(max=NEVER)

    @cached_property
    def sure_changes(self) -> Integers:
        """[truck]: it goes to at most one door of a dock, and to none where it has nothing to move."""
        announced, kept = self.real.rates.announced, np.zeros_like(self.most)
        told, repeats = np.unique(announced, axis=0, return_counts=True)
        np.maximum.at(kept, (told[:, 1], told[:, 0]), repeats)
        return np.bincount(announced[:, 0], minlength=self.count) - (kept * self.reach).sum(axis=0)

    @property
    def have_costs(self) -> bool:
        """Whether the objective has any term but the makespan."""
        rates = self.real.rates
        return bool(rates.change_fee or (rates.turnaround + rates.lateness + rates.late_fee).any())

    def cost(self, truck: Integers | slice, end: Integers) -> Integers:
        """What a truck costs, apart from changes and the makespan, if its last visit that is not pinned ends then."""
        rates = self.real.rates
        leaves = np.maximum(end, rates.pinned_until[truck])
        late = np.maximum(leaves - rates.due[truck], 0)
        waiting = rates.turnaround[truck] * (leaves - rates.arrival[truck])
        fee = np.where(late > 0, rates.late_fee[truck], 0)
        return np.asarray(waiting + rates.lateness[truck] * late + fee, np.int64)

    def cost_alone(self) -> int:
        """What all trucks cost, apart from the makespan, if each has the docks to itself."""
        changes = self.real.rates.change_fee * self.sure_changes
        return int((self.cost(slice(None), self.earliest_departure) + changes).sum())

    def latest_departure(self, upper: int, horizon: int) -> Integers:
        """[truck]: no later in a plan that costs at most `upper` and ends by `horizon`, or else at its earliest."""
        rates, low = self.real.rates, self.earliest_departure
        alone, high = self.cost(slice(None), low), np.maximum(low, horizon)
        makespan = max(int(low.max()), rates.last_pinned)
        while (low < high).any():
            middle = (low + high + 1) // 2
            total = alone.sum() - alone + self.cost(slice(None), middle) + rates.makespan * np.maximum(middle, makespan)
            low, high = (
                np.where(total <= upper, middle, low),
                np.where(total <= upper, high, np.maximum(middle - 1, low)),
            )
        return low

    def earliest_arrival(self, dock: int) -> Integers:
        """[truck]: when goods that it unloads can first be in the dock's stock."""
        return self._at_an_open_door[dock] + self.shortest[dock] + self.day.transfer

    def _in_stock(self, dock: int | None = None) -> InStock:
        """At the dock, or at all docks together."""
        if self.allowed.size > SUPPLY_EFFORT:
            dock = None
        if dock not in self._supplies:
            self._supplies[dock] = self._supply(dock)
        return self._supplies[dock]

    def _supply(self, dock: int | None) -> InStock:
        day, real, docks = self.day, self.real, slice(None) if dock is None else slice(dock, dock + 1)
        arrivals = np.full(len(day.line_units), NEVER)
        for each in range(len(day.capacity))[docks]:
            sooner = np.minimum(arrivals, self.earliest_arrival(each)[day.line_truck])
            arrivals = np.where(self.allowed[each] & self.brought, sooner, arrivals)
        lines, stock = np.flatnonzero(arrivals < NEVER), np.maximum(real.stock[docks], 0).sum(axis=0)
        pins = real.pinned_goods[(real.pinned_goods[:, 3] > 0) & (dock is None or real.pinned_goods[:, 1] == dock)]
        time = np.concatenate([np.zeros_like(stock), pins[:, 0], arrivals[lines]])
        product = np.concatenate([np.arange(len(stock)), pins[:, 2], day.line_product[lines]])
        order = np.lexsort((time, product))
        so_far = np.concatenate([[0], np.cumsum(np.concatenate([stock, pins[:, 3], day.line_units[lines]])[order])])
        first, wanted = np.searchsorted(product[order], np.arange(len(stock) + 1)), day.line_product
        place = np.searchsorted(so_far, so_far[first[wanted]] + [np.ones_like(wanted), day.line_units]) - 1
        return InStock(*self.taken * np.where(place < first[wanted + 1], np.append(time[order], NEVER)[place], NEVER))

    def _ends(self, starts: Integers, work: Integers) -> Integers:
        """[dock, truck]"""
        return ends_with_breaks(self.real.breaks, np.indices(starts.shape)[0], starts, work).clip(max=NEVER)

    @cached_property
    def _at_an_open_door(self) -> Integers:
        day, real, ready = self.day, self.real, self.day.release
        if self._earlier_jobs and real.after.max() >= 0:
            # An earlier job may wait for goods that wait for another earlier job, so all times are worked out again.
            gone = np.maximum(Trucks(day, self._earlier_jobs - 1).earliest_departure, real.rates.pinned_until)
            ready = np.maximum(ready, np.where(real.after >= 0, gone[real.after], 0))
        driven = np.where(real.left_dock >= 0, real.left_at + shortest_paths(day.travel).T[:, real.left_dock], 0)
        ready = np.where(self.reach, np.maximum(ready, driven), NEVER)
        return np.array([self.calendar.earliest(dock, ready[dock], self.shortest[dock]) for dock in range(len(ready))])
