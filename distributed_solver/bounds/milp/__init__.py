"""The bound from a MILP, and what the MILP can say about a day that has no schedule. Importing this imports CVXPY."""

import math
import time
from collections.abc import Generator, Iterator
from dataclasses import replace

import cvxpy as cp
import numpy as np

from ...problem.day import Integers, Plan
from ...problem.encoding import Encoding, encode
from ..causes import crowded_floor, no_way_through, remedy, surplus_without_room, with_a_sure_remedy
from ..limits import LONGEST_HORIZON, compact_constraints, highest_trial, serial_cost, serial_horizon
from ..paper_day import without_restrictions
from ..proof import Budget, Proof, Task
from ..trials import Trials
from ..trucks import Trucks
from ..tuning import (
    DIAGNOSIS_SECONDS,
    FIRST_SCHEDULE_SECONDS,
    FIRST_SCHEDULE_SHARE,
    MILP_FIRST_STEP,
    MILP_QUICK_TRIAL,
    PROMISING_MILP_CONSTRAINTS,
)
from ..words import listed
from .compact import compact_model
from .model import Model, Outcome, exact_plan, solve_model, trusted, values
from .paper import paper_model

_OVERFLOW = "the goods overflow a dock's capacity however the trucks are ordered"


class MilpBound:
    """`cutoffs` are the costs of known schedules, and may grow at any time."""

    def __init__(self, task: Task, cutoffs: list[int], proof: Proof) -> None:
        self.task, self.cutoffs, self.proof, self.trucks = task, cutoffs, proof, Trucks(task.encoding.day)
        self.bound = proof.lower_bound  # the solver's word, of which the proof keeps what can be trusted

    def proofs(self) -> Iterator[Proof]:
        encoding = self.task.encoding
        if cause := no_way_through(encoding, self.trucks):
            yield self.proof._replace(infeasible=cause)
            return
        serial, cause = serial_cost(self.trucks), crowded_floor(encoding, self.trucks)
        if not cause:
            yield from self._trials(min(serial, highest_trial(self.trucks, self.task.formulation)))
        if cause or (self.bound > serial and not self.cutoffs):
            deadline = time.time() + min(DIAGNOSIS_SECONDS, self.task.seconds_left() / 2)
            yield self.proof._replace(infeasible=_diagnosis(encoding, self.trucks, self.task.solver, deadline))

    def _trials(self, highest: int) -> Iterator[Proof]:
        def ceiling() -> int:
            return min([highest + 1, *self.cutoffs]) - 1

        is_compact = self.task.formulation != "paper"
        # On a small day any first schedule will do, since the trials below it are far quicker than this loose model.
        is_small = compact_constraints(self.trucks) <= PROMISING_MILP_CONSTRAINTS
        for most_seconds in (FIRST_SCHEDULE_SECONDS, math.inf) if is_small else (math.inf,):
            if is_compact and not self.cutoffs and self.bound <= highest:
                seconds = min(FIRST_SCHEDULE_SHARE * self.task.seconds_left(), most_seconds)
                yield from self._attempt(highest, seconds, is_exact=True)
        # On a paper day most trials have no schedule even with fractions of units, where there is far less to branch
        # on. And asking only whether there is one is quicker than asking for the shortest. So that comes first.
        is_paper_day = without_restrictions(self.task.encoding) is not None
        for is_exact in (False, True) if is_compact and is_paper_day else (True,):
            step = MILP_FIRST_STEP * self.bound
            if self.cutoffs and not is_paper_day:  # a cost may start from 0
                step = max(step, (ceiling() - self.bound) / 4)
            trials = Trials(Budget(self.task), self.bound, ceiling, step, MILP_QUICK_TRIAL)
            for trial, seconds in trials:
                if (reached := (yield from self._attempt(trial, seconds, is_exact=is_exact))) is not None:
                    trials.highest = reached - 1
                trials.bound = self.bound

    def _attempt(self, trial: int, seconds: float, *, is_exact: bool) -> Generator[Proof, None, int | None]:
        """Look for a schedule that costs at most `trial`. Returns the cost of the model's solution, if it has one."""
        deadline, lower, encoding = time.time() + seconds, self.bound if is_exact else trial, self.task.encoding
        if self.task.formulation == "paper":
            model = whole = paper_model(encoding.day, lower, trial)
        else:
            model = compact_model(encoding, lower, trial)
            whole = model.with_whole_units()
        self.proof = self.proof._replace(size=whole.size())
        yield self.proof
        outcome = solve_model(whole if is_exact else model, self.task.solver, deadline, heuristics=not self.cutoffs)
        if outcome.bound > lower:
            self.bound = int(min(outcome.bound, trial + 1))
            if trusted(self.bound) > self.proof.lower_bound:
                self.proof = self.proof._replace(lower_bound=trusted(self.bound), prover="the MILP")
        reached = round(float(values(model.objective))) if outcome.solved else None
        plan = _plan_on_ticks(encoding, whole, self.task.solver, deadline) if outcome.solved else None
        if plan and plan.cost < min(self.cutoffs, default=math.inf):
            self.cutoffs.append(plan.cost)
            self.proof = self.proof._replace(plan=plan)
        yield self.proof
        return reached


def _plan_on_ticks(encoding: Encoding, model: Model, solver: str, deadline: float) -> Plan | None:
    """From a model that has been solved. If its solution lies between ticks, it is solved again without those."""
    plan = exact_plan(encoding, model)
    if not plan and model.on_ticks and solve_model(model.with_more(model.on_ticks), solver, deadline).solved:
        return exact_plan(encoding, model)
    return plan


def _diagnosis(encoding: Encoding, trucks: Trucks, solver: str, deadline: float) -> str:
    """Why a day is infeasible, with the least floor space to add if that mends it and the solver finds it soon."""
    outcome, added = _least_space(encoding, trucks, solver, deadline)
    crowded = crowded_floor(encoding, trucks)
    cause = crowded or surplus_without_room(encoding)
    if added is not None:
        least = ", and adding less would not" if outcome.bound >= added.sum() else ""
        return f"{cause or _OVERFLOW}; {remedy(encoding, encoding.day.capacity + added)}{least}"
    if crowded or encoding.day.real is None:
        return with_a_sure_remedy(encoding, cause or _OVERFLOW)
    suspects = " and ".join(_suspects(encoding, trucks))
    if outcome.bound < math.inf:
        return cause or f"no order of the trucks keeps to {suspects or 'the goods'} and the docks' capacities"
    if suspects:
        return f"no order of the trucks keeps to {suspects}, whatever the capacity"
    return "the goods cannot all get to docks where their outbound trucks can load them, whatever the capacity"


def _suspects(encoding: Encoding, trucks: Trucks) -> Iterator[str]:
    """The rules that waiting cannot satisfy, each with its trucks."""
    instance, real = encoding.instance, trucks.real
    if pinned := [pin.truck for pin in instance.pinned if not instance.is_past(pin)]:
        yield f"the pinned visits of {listed('truck', pinned)}"
    names, last_size = np.array([name for _, name in encoding.loads], object), dict(real.roster[:, [0, 2]].tolist())
    is_short = [trucks.reach[dock] & (real.crew > size) for dock, size in last_size.items()]
    if np.any(is_short):
        yield f"the hours in which there is enough crew for {listed('truck', names[np.any(is_short, axis=0)])}"
    if (real.after >= 0).any():
        yield f"the earlier jobs of {listed('truck', names[real.after >= 0])}"


def _least_space(encoding: Encoding, trucks: Trucks, solver: str, deadline: float) -> tuple[Outcome, Integers | None]:
    """With the space by dock, if the checker passes a schedule that uses it."""
    instance, serial = encoding.instance, serial_cost(trucks)
    if serial_horizon(trucks) > LONGEST_HORIZON:
        return Outcome(0, solved=False), None
    extra = cp.Variable(len(instance.docks), integer=True, bounds=[0, instance.supply().total()])
    model = compact_model(encoding, serial, serial, extra).with_whole_units()
    if not (outcome := solve_model(model.with_more(model.on_ticks), solver, deadline)).solved:
        return outcome, None
    added = np.rint(values(extra)).astype(np.int64)
    docks = [
        dock if dock.capacity is None else replace(dock, capacity=dock.capacity + more)
        for dock, more in zip(instance.docks, added.tolist(), strict=True)
    ]
    if model.on_ticks:  # less might do between ticks
        outcome = outcome._replace(bound=0)
    return outcome, added if added.any() and exact_plan(encode(replace(instance, docks=docks)), model) else None
