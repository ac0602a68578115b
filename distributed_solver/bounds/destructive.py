"""The destructive bound: each trial cost within which the model has no schedule is a bound.

A low trial cost makes every big M small, so the first trials fall quickly, and each one can be reported at once. A
single solve up to the cutoff would have little to show if time ran out.
"""

import time
from collections.abc import Iterator

from .causes import crowded_floor, no_way_through
from .compact import compact_model
from .diagnosis import diagnosis
from .limits import highest_trial, serial_cost
from .model import Model, exact_plan, solve_model, trusted, values
from .paper import paper_model
from .proof import Proof, Task

FIRST_SCHEDULE_SHARE = 0.3
TRIAL_SHARE = 0.6  # of the time left, so that a trial too high leaves some for a lower one
FIRST_STEP_SHARE = 0.07  # of the bound
REMEDY_SECONDS = 5


class DestructiveBound:
    """`cutoffs` are the costs of known schedules, and may grow at any time."""

    def __init__(self, task: Task, cutoffs: list[int], proof: Proof | None = None) -> None:
        self.task, self.cutoffs, self.day = task, cutoffs, task.encoding.day
        self.proof = proof or Proof(task.lower_bound)
        self.refuted = self.proof.lower_bound - 1  # the solver's word, of which the proof keeps what can be trusted
        # Most trials have no schedule even with fractions of units, where there is far less to branch on. And asking
        # only whether there is one is quicker than asking for the shortest. Each saving ends at a trial that has one.
        self.whole_units = self.minimising = task.formulation == "paper" or self.day.real is not None

    def proofs(self) -> Iterator[Proof]:
        encoding = self.task.encoding
        if cause := no_way_through(encoding):
            yield self.proof._replace(infeasible=cause)
            return
        self.serial, cause = serial_cost(self.day), crowded_floor(encoding)
        if not cause:
            yield from self._trials()
        if cause or (self.refuted >= self.serial and not self.cutoffs):
            deadline = time.time() + min(REMEDY_SECONDS, self.task.seconds_left() / 2)
            yield self.proof._replace(infeasible=diagnosis(encoding, cause, self.task.solver, deadline))

    def _trials(self) -> Iterator[Proof]:
        if not self.cutoffs and self.task.formulation == "compact" and self._open():
            yield from self._attempt(self.refuted + 1, self._top(), FIRST_SCHEDULE_SHARE)
        step = max(round(FIRST_STEP_SHARE * (self.refuted + 1)), 1)
        if self.day.real and self.cutoffs:  # a cost may start from 0
            step = max(step, (self._top() - self.refuted) // 4)
        while self._open() and self.task.seconds_left() > 0:
            lower, began, manner = self.refuted + 1, time.time(), (self.minimising, self.whole_units)
            gap = self._top() - lower + 1
            step = gap if gap < 1.5 * step else step
            trial = lower + step - 1
            yield from self._attempt(lower if self.minimising else trial, trial, TRIAL_SHARE if step > 1 else 1)
            if self.refuted >= trial:
                step = _next_step(step, time.time() - began, self.task.seconds_left())
            elif manner == (self.minimising, self.whole_units):
                if step == 1:
                    return
                step = max(step // 3, 1)

    def _top(self) -> int:
        known = min(self.cutoffs) - 1 if self.cutoffs else self.serial
        return min(known, self.serial, highest_trial(self.day, self.task.formulation))

    def _open(self) -> bool:
        return self.refuted < self._top()

    def _attempt(self, floor: int, trial: int, share: float) -> Iterator[Proof]:
        """Look for a schedule that costs at most `trial`, counting any below `floor` as that dear."""
        deadline, exact = time.time() + share * self.task.seconds_left(), floor == self.refuted + 1
        build = paper_model if self.task.formulation == "paper" else compact_model
        relaxed = build(self.day, floor, trial)
        whole = relaxed if self.task.formulation == "paper" else relaxed.with_whole_units()
        self.proof = self.proof._replace(size=whole.size())
        yield self.proof
        model = whole if self.whole_units else relaxed
        outcome = solve_model(model, self.task.solver, deadline, heuristics=not self.cutoffs)
        if outcome.bound > floor:
            self.refuted = int(min(outcome.bound - 1, trial))
            if (proven := trusted(self.refuted + 1)) > self.proof.lower_bound:
                self.proof = self.proof._replace(lower_bound=proven, prover="the MILP")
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
        deadline = time.time() + self.task.seconds_left() / 4
        if solve_model(whole.with_choices_kept(), self.task.solver, deadline).solved:
            self._keep_plan(whole)

    def _keep_plan(self, model: Model) -> None:
        plan = exact_plan(self.task.encoding, model)
        if plan and plan.cost < min(self.cutoffs, default=plan.cost + 1):
            self.cutoffs.append(plan.cost)
            self.proof = self.proof._replace(plan=plan)


def _next_step(step: int, seconds: float, seconds_left: float) -> int:
    """The effort grows steeply with the trial cost, so steps shrink as trials take more of the time that is left."""
    if seconds < seconds_left / 12:
        return 2 * step
    return step if seconds < seconds_left / 4 else max(step // 2, 1)
