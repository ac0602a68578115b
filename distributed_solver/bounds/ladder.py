"""Proving a bound rung by rung: each rung is a horizon within which the model has no schedule.

A short horizon makes every big M small, so low rungs fall quickly, and each one is a bound that can be reported at
once. A single solve up to the cutoff would have little to show if time ran out.
"""

import time
from collections.abc import Iterator
from dataclasses import replace

import cvxpy as cp
import numpy as np

from ..problem.encoding import encode
from .causes import crowded_floor, no_way_through
from .compact import compact_model
from .floor import remedy, sufficient_capacities
from .limits import LONGEST_HORIZON, longest_horizon, serial_horizon
from .model import Model, exact_plan, solve_model, values
from .paper import paper_model
from .proof import Proof, Task

REPORTING_SECONDS = 0.25  # a solver overruns a little, and its answer must be out before the process is killed
FIRST_SCHEDULE_SHARE = 0.3
RUNG_SHARE = 0.6  # of the time left, so that a rung too high leaves some for a lower one
FIRST_STEP_SHARE = 0.07  # of the bound
REMEDY_SECONDS = 5


class Ladder:
    """`cutoffs` are the makespans of known schedules, and may grow at any time."""

    def __init__(self, task: Task, cutoffs: list[int]) -> None:
        self.task, self.cutoffs, self.day = task, cutoffs, task.encoding.day
        self.proof = Proof(task.lower_bound)
        self.serial = serial_horizon(self.day)
        # Most rungs have no schedule even with fractions of units, where there is far less to branch on. And asking
        # only whether there is one is quicker than asking for the shortest. Each saving ends at a rung that has one.
        self.whole_units = self.minimising = task.formulation == "paper"

    def climb(self) -> Iterator[Proof]:
        if cause := no_way_through(self.task.encoding):
            yield self.proof._replace(infeasible=cause)
            return
        cause = crowded_floor(self.task.encoding)
        if not cause:
            yield from self._rungs()
        if cause or (self.proof.lower_bound > self.serial and not self.cutoffs):
            cause = cause or "the goods overflow a dock's capacity however the trucks are ordered"
            yield self.proof._replace(infeasible=f"{cause}; {self._remedy()}")

    def _rungs(self) -> Iterator[Proof]:
        if not self.cutoffs and self.task.formulation == "compact" and self._open():
            yield from self._attempt(self.proof.lower_bound, self._top(), FIRST_SCHEDULE_SHARE)
        step = max(round(FIRST_STEP_SHARE * self.proof.lower_bound), 1)
        while self._open() and self._seconds_left() > 0:
            lower, began, manner = self.proof.lower_bound, time.time(), (self.minimising, self.whole_units)
            gap = self._top() - lower + 1
            step = gap if gap < 1.5 * step else step
            horizon = lower + step - 1
            yield from self._attempt(lower if self.minimising else horizon, horizon, RUNG_SHARE if step > 1 else 1)
            if self.proof.lower_bound > horizon:
                step = _next_step(step, time.time() - began, self._seconds_left())
            elif manner == (self.minimising, self.whole_units):
                if step == 1:
                    return
                step = max(step // 3, 1)

    def _top(self) -> int:
        known = min(self.cutoffs) - 1 if self.cutoffs else self.serial
        return min(known, self.serial, longest_horizon(self.day, self.task.formulation))

    def _open(self) -> bool:
        return self.proof.lower_bound <= self._top()

    def _seconds_left(self) -> float:
        return self.task.deadline - REPORTING_SECONDS - time.time()

    def _attempt(self, floor: int, horizon: int, share: float) -> Iterator[Proof]:
        """Look for a schedule within `horizon`, counting any shorter than `floor` as that long."""
        deadline, exact = time.time() + share * self._seconds_left(), floor == self.proof.lower_bound
        build = paper_model if self.task.formulation == "paper" else compact_model
        relaxed = build(self.day, floor, horizon)
        whole = relaxed if self.task.formulation == "paper" else relaxed.with_whole_units()
        self.proof = self.proof._replace(size=whole.size())
        yield self.proof
        model = whole if self.whole_units else relaxed
        outcome = solve_model(model, self.task.solver, deadline, heuristics=not self.cutoffs)
        if outcome.bound > floor:
            self.proof = self.proof._replace(lower_bound=int(min(outcome.bound, horizon + 1)))
        if outcome.solved:
            reached = round(float(values(relaxed.objective)))
            self._keep_plan(whole)
            yield self.proof
            if not self.whole_units and reached < min(self.cutoffs, default=reached + 1):
                self._round_units(whole)
            self.minimising |= reached <= outcome.bound
            self.whole_units |= exact and reached <= outcome.bound
        yield self.proof

    def _round_units(self, whole: Model) -> None:
        deadline = time.time() + self._seconds_left() / 4
        if solve_model(whole.with_choices_kept(), self.task.solver, deadline).solved:
            self._keep_plan(whole)

    def _keep_plan(self, model: Model) -> None:
        plan = exact_plan(self.task.encoding, model)
        if plan and plan.makespan < min(self.cutoffs, default=plan.makespan + 1):
            self.cutoffs.append(plan.makespan)
            self.proof = self.proof._replace(plan=plan)

    def _remedy(self) -> str:
        """The least floor space to add if the solver finds it soon, and otherwise an amount that is surely enough."""
        encoding, enough = self.task.encoding, sufficient_capacities(self.day)
        if self.serial > LONGEST_HORIZON:
            return remedy(encoding, enough)
        extra = cp.Variable(len(enough), integer=True, bounds=[0, int((enough - self.day.capacity).sum())])
        model = compact_model(self.day, self.serial, self.serial, extra).with_whole_units()
        outcome = solve_model(model, self.task.solver, time.time() + min(REMEDY_SECONDS, self._seconds_left() / 2))
        if not outcome.solved:
            return remedy(encoding, enough)
        added = np.rint(values(extra)).astype(np.int64)
        docks = [
            dock if dock.capacity is None else replace(dock, capacity=dock.capacity + more)
            for dock, more in zip(encoding.instance.docks, added.tolist(), strict=True)
        ]
        if not exact_plan(encode(replace(encoding.instance, docks=docks)), model):
            return remedy(encoding, enough)
        least = ", and adding less would not" if outcome.bound >= added.sum() else ""
        return remedy(encoding, self.day.capacity + added) + least


def _next_step(step: int, seconds: float, seconds_left: float) -> int:
    """The effort grows steeply with the horizon, so steps shrink as rungs take more of the time that is left."""
    if seconds < seconds_left / 12:
        return 2 * step
    return step if seconds < seconds_left / 4 else max(step // 2, 1)
