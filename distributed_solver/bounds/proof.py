"""What a solver is asked, and what it answers. Costs are those of a `Plan`: on a paper day, ticks."""

from typing import Literal, NamedTuple

from ..problem.day import Plan
from ..problem.encoding import Encoding

Formulation = Literal["compact", "paper"]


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


class Proof(NamedTuple):
    """What is known so far. `plan` has passed the checker; `infeasible` is the cause, once proven."""

    lower_bound: int
    plan: Plan | None = None
    infeasible: str | None = None
    finished: bool = False
    size: Size | None = None  # of the last model built
    error: str | None = None  # why the solver gave up; what was proven before still holds
