"""A MILP of the first hours at a single dock, where few loads are complete and outbound doors must stand idle.

It finds the most outbound door time that can be used before some time. The doors share the rest after it.
"""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from scipy.sparse import csr_array

from ...problem.day import Integers
from ..model import HIGHS_FOR_PROOFS, NOISE
from ..proof import Bound, Proof, Task
from ..trucks import Flags, Trucks
from ..words import too_few_loads
from .budget import Budget

FIRST_VISITS, GROWTH = 1.5, 1.2  # the first model is as long as this many mean visits, and each next one longer
MOST_PERIODS = 160
PATIENCE = 2  # models in a row that see no more than an earlier one
TOLERANCE = 1e-6  # of the solver's bound, which is added to it
ROOT_SECONDS, NODE_SECONDS = 3e-3, 3e-5  # for each variable, about, on one core


class Outcome(NamedTuple):
    makespan: int  # no schedule is shorter
    is_final: bool  # whether the solver finished


def first_hours_proofs(task: Task, cutoffs: list[int]) -> Iterator[Proof]:
    """Ever longer models, until one is not solved in time or they stop gaining."""
    trucks, budget, proof = Trucks(task.encoding.day), Budget(task), Proof(task.lower_bound)
    until = trucks.day.release[trucks.inbound].min() + FIRST_VISITS * trucks.door_time(1).mean()
    best = misses = 0
    while until < proof.lower_bound < min(cutoffs, default=math.inf) and misses < PATIENCE:
        hours = FirstHours(trucks, math.ceil(until))
        makespan, is_final = hours.solve(budget)
        if makespan > proof.lower_bound:
            found = Bound(makespan, too_few_loads(task.encoding, 0, hours.until))
            yield (proof := proof._replace(lower_bound=makespan, bottleneck=found))
        if not is_final:
            return
        until, best, misses = until * GROWTH, max(best, makespan), 0 if makespan > best else misses + 1


class FirstHours:
    """Starts and lengths are rounded down to whole periods, after which a valid schedule still keeps every row."""

    def __init__(self, trucks: Trucks, until: int) -> None:
        self.day, self.held = trucks.day, trucks.door_time(1)
        self.inbound, self.outbound = slice(self.day.inbound_count), slice(self.day.inbound_count, None)
        delay = self.day.handling * trucks.units + self.day.transfer
        exact = int(np.gcd.reduce(np.append(self.held, delay[self.inbound])))
        self.period = exact * math.ceil(until / (exact * MOST_PERIODS))
        self.edges = np.arange(math.ceil(until / self.period) + 1)
        self.until = int(self.edges[-1]) * self.period

        possible = self._possible_starts(trucks.earliest_start[0] // self.period, delay // self.period)
        # By truck and edge, the number of its last possible start before it: from 1, and 0 for none.
        numbers = np.cumsum(possible).reshape(possible.shape) * possible
        self._places = np.maximum.accumulate(np.pad(numbers, ((0, 0), (1, 0))), axis=1)
        self._choices = cp.Variable(max(int(possible.sum()), 1), boolean=True)  # CVXPY needs at least one
        started, gone = self._started(0), self._started(self.held // self.period)
        busy = [cp.sum((started - gone)[side], axis=0) for side in (self.inbound, self.outbound)]
        rounded_off = self.held[self.outbound] % self.period @ gone[self.outbound, -1]
        self._problem = cp.Problem(
            cp.Minimize(-self.period * cp.sum(busy[1]) - rounded_off),
            [
                self._started(1) <= started,
                *(count <= doors for count, doors in zip(busy, self.day.doors[:, 0], strict=True)),
                *self._goods(started, self._started(delay // self.period)[self.inbound]),
            ],
        )

    def solve(self, budget: Budget) -> Outcome:
        budget.charge(ROOT_SECONDS * self._choices.size)
        if (seconds := budget.seconds_left()) <= 0:
            return Outcome(0, is_final=False)
        node_seconds = NODE_SECONDS * self._choices.size
        limit = {"mip_max_nodes": math.ceil(seconds / node_seconds)} if budget.is_counted else {"time_limit": seconds}
        with warnings.catch_warnings(action="ignore"):  # of a limit reached
            self._problem.solve(cp.HIGHS, mip_rel_gap=0.0, threads=1, **limit, **HIGHS_FOR_PROOFS)
        info: Any = self._problem.solver_stats.extra_stats
        budget.charge(node_seconds * info.mip_node_count)
        if not math.isfinite(info.mip_dual_bound):
            return Outcome(0, is_final=False)
        used = math.ceil(-info.mip_dual_bound * (1 + TOLERANCE) - NOISE)
        left, doors = int(self.held[self.outbound].sum()) - used, int(self.day.doors[1, 0])
        makespan = self.until - (-left // doors) - self.day.changeover if left > 0 else 0
        return Outcome(makespan, is_final=self._problem.status == cp.OPTIMAL)

    def _possible_starts(self, earliest: Integers, delay: Integers) -> Flags:
        """[truck, period]. Floors are left out, so a truck need only wait for its release, a door or goods."""
        periods = len(self.edges) - 1
        held, delay = np.minimum([self.held // self.period, delay], periods)
        possible = np.zeros((len(held), periods), np.bool_)
        events = np.zeros((2, 2 * periods), np.bool_)  # for inbound and for outbound trucks
        for side, trucks in enumerate((self.inbound, self.outbound)):
            for period in range(periods):
                starts = (earliest[trucks] == period) | (earliest[trucks] < period) & events[side, period]
                events[side, period + held[trucks][starts]] = True
                if side == 0:  # goods that come too late need not be unloaded
                    starts &= period + delay[trucks] < periods
                    events[1, period + delay[trucks][starts]] = True
                possible[trucks, period] = starts
        return possible

    def _started(self, periods_before: Integers | int) -> cp.Expression:
        """[truck, edge]: whether it starts before the edge that lies so many periods before this one."""
        earlier = np.maximum(self.edges - np.reshape(periods_before, (-1, 1)), 0)
        places = np.take_along_axis(self._places, earlier, axis=1)
        return cp.reshape(cp.hstack([0, self._choices])[places.ravel()], places.shape, order="C")

    def _goods(self, started: cp.Expression, in_stock: cp.Expression) -> list[cp.Constraint]:
        """Loads are in stock. A line needs no more than its own units of any truck, which tightens the LP."""
        day = self.day
        loads = np.zeros((len(day.release), day.handles.shape[1]))
        loads[day.line_truck, day.line_product] = day.line_units
        brought, lines = loads[self.inbound].T, slice(day.first_line[day.inbound_count], None)
        units = day.line_units[lines, None]
        of_use = np.minimum(brought[day.line_product[lines]], units)
        return [
            csr_array(loads[self.outbound].T) @ started[self.outbound] <= csr_array(brought) @ in_stock,
            cp.multiply(units, started[day.line_truck[lines]]) <= csr_array(of_use) @ in_stock,
        ]
