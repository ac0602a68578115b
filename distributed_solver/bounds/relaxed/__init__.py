"""A time-indexed relaxation for days of any size and every objective. docs/bounds.md says why it holds."""

import math
import time
from collections.abc import Iterator

from ..counting import makespan_bound
from ..limits import serial_horizon
from ..proof import Bound, Proof, Task
from ..trucks import Trucks
from .ascent import Ascent
from .bottleneck import bottleneck
from .branching import branch_and_bound
from .budget import Budget
from .lagrangian import Lagrangian

HORIZON = 1.3  # times the least makespan: doors and goods have prices until then
CROWDED_END = 0.1  # of the highest price: if doors cost this much at the horizon, it is doubled
FIRST_ROUND, TRIAL_ROUND, BRANCH_ROUND = 120, 200, 60  # in steps; a round after the first is twice as long as the last
LEAST_GAIN = 0.002  # of the bound: a round that adds less is the last
PATIENCE = 8  # splits, after which branching ends once its later half has added as little
REPORT_EVERY = 0.2  # seconds
NAMING_STEPS = 10  # as many as it takes to name the bottleneck


class Relaxation:
    """Bounds the makespan and the sum over trucks one after the other, and adds them up."""

    def __init__(self, task: Task, cutoffs: list[int]) -> None:
        self.task, self.cutoffs, self.trucks = task, cutoffs, Trucks(task.encoding.day)
        self.proof, self.rates = Proof(task.lower_bound), self.trucks.real.rates
        self.makespan, self.by_trucks = makespan_bound(task.encoding, self.trucks).cost, self.trucks.cost_alone()
        self._longest = serial_horizon(task.encoding.day)  # beyond it, prices could rise only on an infeasible day
        self._budget = Budget(task)

    def proofs(self) -> Iterator[Proof]:
        rates = self.rates
        has_sum = bool(rates.change_fee or (rates.turnaround + rates.lateness + rates.late_fee).any())
        if has_sum:
            yield from self._sum_over_trucks(0.6 if rates.makespan else 1)
        if rates.makespan:
            yield from self._deadlines()

    def _sum_over_trucks(self, share: float) -> Iterator[Proof]:
        horizon, steps, kept = (
            math.ceil(HORIZON * self.makespan) + 1,
            FIRST_ROUND,
            (1 - share) * self._budget.seconds_left(),
        )
        ascent = Ascent(Lagrangian(self.trucks, horizon))
        while self._is_open(kept):
            before = ascent.bound
            yield from self._reports(ascent.round(self._shares(ascent.relaxation, steps, kept)))
            yield self._report(ascent)
            is_crowded = ascent.prices.doors[:, -1].max() > CROWDED_END * ascent.prices.doors.max()
            if is_crowded and horizon < self._longest and self._is_open(kept):
                horizon *= 2
                ascent = Ascent(Lagrangian(self.trucks, horizon))
            elif ascent.bound - before > LEAST_GAIN * max(ascent.bound, 0):
                steps *= 2
            else:
                yield from self._reports(self._branch(ascent, kept))
                yield self._report(ascent)
                return

    def _branch(self, root: Ascent, kept: float) -> Iterator[float]:
        bounds = [root.bound]
        for bound in branch_and_bound(root, lambda: self._shares(root.relaxation, BRANCH_ROUND, kept)):
            yield bound
            bounds.append(bound)
            is_stalled = len(bounds) > PATIENCE and bound - bounds[len(bounds) // 2] <= LEAST_GAIN * max(bound, 0)
            if is_stalled or not self._is_open(kept + 2 * NAMING_STEPS * root.relaxation.step_seconds):
                return

    def _reports(self, bounds: Iterator[float]) -> Iterator[Proof]:
        reported = time.time()
        for bound in bounds:
            if bound < math.inf:  # or the day has no schedule, which is for the MILP to explain
                self.by_trucks = max(self.by_trucks, math.ceil(bound))
            if time.time() > reported + REPORT_EVERY:
                reported = time.time()
                yield self._report(None)

    def _deadlines(self) -> Iterator[Proof]:
        """A deadline that the trucks cannot all meet is a bound. Trials go up in growing strides until one fails."""
        stride, growth = 1, 3.0
        while stride and self.makespan <= self._longest and self._is_open(0):
            deadline = self.makespan + stride - 1
            ascent = Ascent(Lagrangian(self.trucks, deadline + self.trucks.day.changeover + 1, deadline))
            if any(bound > 0 for bound in ascent.round(self._shares(ascent.relaxation, TRIAL_ROUND, 0))):
                self.makespan = deadline + 1
                yield self._report(ascent)
            else:
                growth = 0.5
            stride = int(stride * growth)

    def _shares(self, relaxation: Lagrangian, steps: int, kept: float) -> Iterator[float]:
        """How much of a round has passed: of its steps, or of the time that is left if that ends sooner."""
        reserve = kept + NAMING_STEPS * relaxation.step_seconds
        seconds = self._budget.seconds_left() - reserve
        for step in range(steps):
            if (left := self._budget.seconds_left() - reserve) <= 0 or not self._is_open(kept):
                return
            self._budget.charge(relaxation.step_seconds)
            yield max(step / steps, 1 - left / seconds if seconds < math.inf else 0)

    def _is_open(self, kept: float) -> bool:
        return self._budget.seconds_left() > kept and not (self.cutoffs and self._cost() >= min(self.cutoffs))

    def _cost(self) -> int:
        return self.rates.makespan * self.makespan + self.by_trucks

    def _report(self, ascent: Ascent | None) -> Proof:
        if self._cost() > self.task.lower_bound:
            reason = self.proof.bottleneck.reason if self.proof.bottleneck else None
            if ascent and ascent.bound < math.inf:
                reason = bottleneck(self.task.encoding, ascent.relaxation, ascent.prices) or reason
            found = Bound(self._cost(), reason or "the trucks cannot all be served as soon as they could be alone")
            self.proof = self.proof._replace(lower_bound=found.cost, bottleneck=found)
        return self.proof
