"""How little a day can cost, without the search."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal, get_args

import numpy as np

from ..cpus import usable_cpus
from ..problem.day import plan_of
from ..problem.encoding import Encoding, encode
from ..problem.errors import InputError
from ..problem.features import require_known
from ..problem.instance import Instance, with_objective
from ..problem.schedule import Cost, Schedule, Status
from ..problem.text import quoted
from ..problem.times import Time
from .causes import infeasibility, no_way_through
from .counting import counting_bound
from .limits import FEATURES, refusal
from .proof import Bound, Proof, Size
from .prover import Prover
from .tree import compile_once
from .trucks import Trucks

Method = Literal["compact", "paper", "relaxed", "counting", "tree"]


@dataclass(frozen=True, kw_only=True)
class BoundResult:
    """What `bound` proved and found. `schedule` carries the status and bound, and has no visits if none was found."""

    schedule: Schedule
    counting_bound: Cost | None  # the bound that needs no solver
    bottleneck: str | None  # what holds up the relaxed bound if there is one, or else the counting bound
    cause: str | None  # why the day is infeasible
    size: Size | None  # of the last model built
    seconds: float
    error: str | None  # why the solver gave up early, and the bound still holds; or why there is no bound
    cost: Cost | None = None  # of the schedule
    relaxed_bound: Cost | None = None  # where the relaxation lifts the counting bound

    @property
    def status(self) -> Status:
        return self.schedule.status

    @property
    def lower_bound(self) -> Cost | None:
        return self.schedule.lower_bound

    @property
    def makespan(self) -> Time | None:
        return self.schedule.makespan


class BoundInterrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been proven by then."""

    def __init__(self, result: BoundResult) -> None:
        super().__init__()
        self.result = result


def bound(
    instance: Instance,
    *,
    formulation: Method = "compact",
    solver: str = "HIGHS",
    time_limit: float = 60,
    objective: Mapping[str, float] | None = None,
    workers: int | None = None,
) -> BoundResult:
    """Prove a lower bound on the cost within `time_limit` seconds, building included.

    Args:
        instance: The day.
        formulation: `compact` or `paper` for a MILP, `tree` for small paper days, `relaxed` for larger days, or
            `counting` for no solver at all. The tree is compiled once, outside the limit.
        solver: Any installed MILP solver that CVXPY knows.
        time_limit: Seconds of wall-clock time.
        objective: A weight for each term of the cost, in place of the day's own.
        workers: The cores for the tree; by default all.

    Raises:
        InputError: The formulation does not know a rule of the day, or its model would be too large.
    """
    began = time.monotonic()
    _check_options(formulation, solver, time_limit, workers)
    instance = with_objective(instance, objective)
    require_known(instance, FEATURES[formulation], f"the formulation {formulation}")
    encoding = encode(instance)
    trucks = Trucks(encoding.day)
    counted, cause = counting_bound(encoding, trucks), infeasibility(encoding, trucks)

    def result(proof: Proof) -> BoundResult:
        return _result(encoding, counted, proof._replace(infeasible=proof.infeasible or cause), began)

    if formulation == "counting" or no_way_through(encoding, trucks) or (cause and formulation == "relaxed"):
        return result(Proof(counted.cost))
    if not trucks.count:
        return result(Proof(counted.cost, plan_of(encoding.day, *np.zeros((5, 0), np.int64))))
    if reason := refusal(trucks, formulation, counted.cost):
        if cause:
            return result(Proof(counted.cost))
        others = {"paper": "compact or counting", "relaxed": "counting"}.get(formulation, "relaxed or counting")
        raise InputError(f"{quoted(instance.name)}: {reason}. Try the formulation {others}.")
    seconds = time_limit - (time.monotonic() - began)
    if formulation == "tree":
        compile_once()
    with Prover(
        encoding,
        seconds=seconds,
        lower_bound=counted.cost,
        cutoff=None,
        formulation=formulation,
        solver=solver.upper(),
        threads=min(int(workers or usable_cpus()), usable_cpus()),
    ) as prover:
        try:
            return result(prover.wait())
        except KeyboardInterrupt:
            raise BoundInterrupted(result(prover.poll())) from None


def _check_options(formulation: str, solver: str, time_limit: float, workers: int | None) -> None:
    if formulation not in get_args(Method):
        raise InputError(f"formulation: {quoted(formulation)} is not one of {', '.join(get_args(Method))}")
    if isinstance(time_limit, bool) or not isinstance(time_limit, int | float) or not 0 < time_limit < math.inf:
        raise InputError(f"time limit: must be a number of seconds above 0, not {quoted(time_limit)}")
    if workers is not None and (isinstance(workers, bool) or not isinstance(workers, Integral) or workers < 1):
        raise InputError(f"workers: must be a whole number above 0, not {quoted(workers)}")
    if str(solver).upper() != "HIGHS":
        from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS

        if str(solver).upper() not in INSTALLED_MI_SOLVERS:
            installed = ", ".join(sorted(INSTALLED_MI_SOLVERS))
            raise InputError(f"solver: {quoted(solver)} is not an installed MILP solver; these are: {installed}")


def _result(encoding: Encoding, counted: Bound, proof: Proof, began: float) -> BoundResult:
    if proof.plan and (proof.infeasible or proof.plan.cost < proof.lower_bound):
        claim = proof.infeasible or f"no schedule costs less than {encoding.cost(proof.lower_bound)}"
        found = f"a valid schedule that costs {encoding.cost(proof.plan.cost)}"
        refuted = replace(encoding.schedule(proof.plan), status="feasible")
        error = f"{found} refutes what was thought proven: {claim}"
        seconds = time.monotonic() - began
        return BoundResult(
            schedule=refuted,
            counting_bound=None,
            bottleneck=None,
            cause=None,
            size=proof.size,
            seconds=seconds,
            error=error,
            cost=encoding.cost(proof.plan.cost),
        )
    lower_bound = encoding.cost(proof.lower_bound)
    if proof.infeasible:
        schedule = Schedule((), status="infeasible")
    elif proof.plan:
        status: Status = "optimal" if proof.plan.cost == proof.lower_bound else "feasible"
        schedule = replace(encoding.schedule(proof.plan), status=status, lower_bound=lower_bound)
    else:
        schedule = Schedule((), status="unknown", lower_bound=lower_bound)
    return BoundResult(
        schedule=schedule,
        counting_bound=None if proof.infeasible else encoding.cost(counted.cost),
        bottleneck=None if proof.infeasible else (proof.bottleneck or counted).reason,
        cause=proof.infeasible,
        size=proof.size,
        seconds=time.monotonic() - began,
        error=proof.error,
        cost=encoding.cost(proof.plan.cost) if proof.plan else None,
        relaxed_bound=encoding.cost(proof.bottleneck.cost) if proof.bottleneck and not proof.infeasible else None,
    )
