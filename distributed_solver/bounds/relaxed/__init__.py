"""A time-indexed relaxation for days of any size and every objective. docs/bounds.md says why it holds."""

import math
import time
from collections.abc import Iterator

import numpy as np

from ..counting import makespan_bound
from ..limits import serial_horizon
from ..proof import Bound, Budget, Proof, Task
from ..trials import Trials
from ..trucks import Trucks
from ..tuning import (
    CROWDED_END,
    FIRST_ROUND,
    HORIZON,
    LEAST_GAIN,
    SUM_SHARE,
    TRIAL_ROUND,
)
from .ascent import Ascent
from .bottleneck import bottleneck
from .lagrangian import Lagrangian

REPORT_EVERY = 0.2  # seconds
NAMING_STEPS = 10  # as many as it takes to name the bottleneck


class Relaxation:
    """Bounds the makespan and the sum over trucks one after the other, and adds them up."""

    def __init__(self, task: Task, cutoffs: list[int], proof: Proof) -> None:
        self.task, self.cutoffs, self.trucks = task, cutoffs, Trucks(task.encoding.day)
        self.proof, self.rates, self._given = proof, self.trucks.real.rates, proof.lower_bound
        self.makespan, self.by_trucks = makespan_bound(task.encoding, self.trucks).cost, self.trucks.cost_alone()
        self._longest = serial_horizon(self.trucks)  # beyond it, prices could rise only on an infeasible day
        self._budget = Budget(task)

    def proofs(self) -> Iterator[Proof]:
        rates = self.rates
        if self.trucks.have_costs:
            yield from self._sum_over_trucks(SUM_SHARE if rates.makespan else 1)
        elif rates.makespan:
            self.makespan = max(self.makespan, self._given // rates.makespan)
        if rates.makespan:
            yield from self._deadlines()

    def _sum_over_trucks(self, share: float) -> Iterator[Proof]:
        horizon, steps = math.ceil(HORIZON * self.makespan) + 1, FIRST_ROUND
        kept = (1 - share) * self._budget.seconds_left() if share < 1 else 0
        ascent = Ascent(Lagrangian(self.trucks, horizon))
        while self._is_open(kept):
            before = ascent.bound
            yield from self._reports(ascent.round(self._shares(ascent.relaxation, steps, kept)))
            yield self._report(ascent)
            dearest = np.vstack([ascent.prices.doors, ascent.prices.crews * (ascent.relaxation.limits.crews > 0)]).max(
                axis=0
            )
            if dearest[-1] > CROWDED_END * dearest.max() and horizon < self._longest and self._is_open(kept):
                horizon *= 2
                ascent = Ascent(Lagrangian(self.trucks, horizon))
            elif ascent.bound - before > LEAST_GAIN * max(ascent.bound, 0):
                steps *= 2
            else:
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
        """A deadline that the trucks cannot all meet is a bound. One that prices fail to refute is not tried again."""

        def ceiling() -> int:
            affordable = [(cost - 1 - self.by_trucks) // self.rates.makespan for cost in self.cutoffs]
            return min([self._longest, *affordable])

        trials = Trials(self._budget, self.makespan, ceiling, first_step=1, quick=1)
        for deadline, _ in trials:
            ascent = Ascent(Lagrangian(self.trucks, deadline + self.trucks.day.changeover + 1, deadline))
            if any(bound > 0 for bound in ascent.round(self._shares(ascent.relaxation, TRIAL_ROUND, 0))):
                trials.bound = self.makespan = deadline + 1
                yield self._report(ascent)
            else:
                trials.highest = deadline - 1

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
        if self._cost() > self._given:
            reason = self.proof.bottleneck.reason if self.proof.bottleneck else None
            if ascent and ascent.bound < math.inf:
                reason = bottleneck(self.task.encoding, ascent.relaxation, ascent.prices) or reason
            found = Bound(self._cost(), reason or "the trucks cannot all be served as soon as they could be alone")
            self.proof = self.proof._replace(lower_bound=found.cost, bottleneck=found)
        return self.proof
