"""What a solver is asked, and what it answers. Costs are those of a `Plan`: on a paper day, ticks."""

import time
from typing import Literal, NamedTuple

from ..problem.day import Plan
from ..problem.encoding import Encoding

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

    def seconds_left(self) -> float:
        return self.deadline - REPORTING_SECONDS - time.time()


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
