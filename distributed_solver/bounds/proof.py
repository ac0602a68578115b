"""What a solver is asked, and what it answers. Costs are those of a `Plan`: on a paper day, ticks."""

import math
import time
from typing import Literal, NamedTuple

from ..problem.day import Plan
from ..problem.encoding import Encoding
from .tuning import OWED_SHARE

Formulation = Literal["compact", "paper", "relaxed", "tree"]

REPORTING_SECONDS = 0.25  # a solver overruns a little, and its answer must be out before the process is killed


class Bound(NamedTuple):
    """No plan costs less than `cost`. `reason` names the bottleneck in a planner's words."""

    cost: int
    reason: str


class Size(NamedTuple):
    variables: int
    integers: int
    constraints: int


class Task(NamedTuple):
    encoding: Encoding
    deadline: float  # on the clock of `time.time`, which processes share
    lower_bound: int
    cutoff: int | None  # the cost of a schedule that is already known
    formulation: Formulation = "compact"
    solver: str = "HIGHS"
    effort: float | None = None  # the relaxation's budget in seconds as reckoned from its size, so that it repeats
    threads: int = 1  # for the tree
    overtime: float = 0  # seconds past the deadline for a relaxation that has had too little of the processor

    def seconds_left(self) -> float:
        return self.deadline - REPORTING_SECONDS - time.time()

    def part(self, share: float) -> "Task":
        """The same task with a share of the time that is left."""
        deadline = time.time() + REPORTING_SECONDS + share * self.seconds_left()
        return self._replace(deadline=deadline, effort=self.effort and share * self.effort)


class Budget:
    """The time that a method has: by the clock or, where its bound must repeat, as reckoned from sizes."""

    def __init__(self, task: Task) -> None:
        self.is_counted = task.effort is not None
        self._task, self._effort_left = task, math.inf if task.effort is None else task.effort
        self._began = time.process_time()

    def seconds_left(self) -> float:
        if self.is_counted:
            return self._effort_left
        left, overtime = self._task.seconds_left(), self._task.overtime
        owed = OWED_SHARE * overtime - (time.process_time() - self._began)
        return max(left, min(owed, left + overtime))

    def charge(self, seconds: float) -> None:
        """Record work that is reckoned to take this long. The clock needs no telling."""
        self._effort_left -= seconds


class Proof(NamedTuple):
    """What is known so far. `plan` has passed the checker; `infeasible` is the cause, once proven."""

    lower_bound: int
    plan: Plan | None = None
    infeasible: str | None = None
    finished: bool = False
    size: Size | None = None  # of the last model built
    error: str | None = None  # why the solver gave up; what was proven before still holds
    bottleneck: Bound | None = None  # the relaxation's bound, with what its prices name
    prover: str = "the MILP"  # what lifted the bound above that
