"""What the models have in common: how one is solved, and how its answer becomes an exact plan."""

import math
import time
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ...problem.day import Integers, Plan
from ...problem.encoding import Encoding
from ..doors import checked_plan
from ..proof import Size

ROUNDING_TOLERANCE = 0.25  # a bound is rounded up to a whole number only from this far above the last one
PRECISION = 10**7  # and one part in this many is taken off it
USUAL_GAP = 1e-4  # within which a solver left to its defaults says "optimal"
FOREVER = 1e9
HIGHS_HAS_SOLUTION = 2

# With a good schedule known there is usually none to find, and the time is better spent on many cheap nodes.
HIGHS_FOR_PROOFS = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Model(NamedTuple):
    """The schedules up to some cost. `units` and `start` have an entry for each `line` at a `dock` that handles it.

    The objective is a whole number, with no constant term. `units` need not be: `with_whole_units` asks for that.
    """

    objective: cp.Expression
    constraints: Sequence[cp.Constraint]
    line: Integers
    dock: Integers
    units: cp.Expression
    start: cp.Expression
    group: cp.Expression | None = None  # of doors, where a side of a dock can have several
    booked: cp.Expression | None = None  # 1 where a booking makes its visit, which moves no units
    on_ticks: Sequence[cp.Constraint] = ()  # what a plan in whole ticks also needs, and a proof must not assume

    def problem(self) -> cp.Problem:
        return cp.Problem(cp.Minimize(self.objective), list(self.constraints))

    def size(self) -> Size:
        variables = self.problem().variables()
        integers = sum(v.size for v in variables if v.attributes["boolean"] or v.attributes["integer"])
        return Size(sum(v.size for v in variables), integers, sum(c.size for c in self.constraints))

    def with_whole_units(self) -> "Model":
        return self.with_more([self.units == cp.Variable(len(self.line), integer=True)])

    def with_more(self, constraints: Sequence[cp.Constraint]) -> "Model":
        return self._replace(constraints=[*self.constraints, *constraints])


def total_by(group: Integers, count: int, terms: cp.Expression) -> cp.Expression:
    """The sum of `terms` in each of `count` groups."""
    return csr_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(count, len(group))) @ terms


def pairs_within(left: Integers, right: Integers) -> tuple[Integers, Integers]:
    """The places of every two equal entries."""
    first, second = np.nonzero(left[:, None] == right)
    return first, second


class Outcome(NamedTuple):
    bound: float  # on the objective: infinite if the model has no solution, 0 if nothing is proven
    solved: bool  # whether the variables hold a solution


def solve_model(model: Model, solver: str, deadline: float, *, heuristics: bool = True) -> Outcome:
    problem = model.problem()
    data, chain, inverse = problem.get_problem_data(solver)
    if (seconds := deadline - time.time()) <= 0:
        return Outcome(0, solved=False)
    options = _options(solver, min(seconds, FOREVER))
    gap = 0 if options else USUAL_GAP
    if solver == cp.HIGHS and not heuristics:
        options |= HIGHS_FOR_PROOFS
    try:
        with warnings.catch_warnings(action="ignore"):
            problem.unpack_results(chain.solve_via_data(problem, data, solver_opts=options), chain, inverse)
    except cp.SolverError:
        if time.time() < deadline:
            raise
        return Outcome(0, solved=False)  # how some solvers report a time limit
    if problem.status in (cp.INFEASIBLE, cp.settings.INFEASIBLE_OR_UNBOUNDED):  # no objective here is unbounded
        return Outcome(math.inf, solved=False)
    if solver == cp.HIGHS:
        # At a time limit CVXPY reports a value and variables even when there is no solution.
        info: Any = problem.solver_stats.extra_stats
        return Outcome(_whole(info.mip_dual_bound), solved=info.primal_solution_status == HIGHS_HAS_SOLUTION)
    if problem.status == cp.OPTIMAL:
        return Outcome(_whole(problem.value * (1 - gap)), solved=True)
    return Outcome(0, solved=model.units.value is not None)


def _whole(bound: float) -> int:
    return math.ceil(bound - ROUNDING_TOLERANCE) if 0 < bound < math.inf else 0


def trusted(bound: int) -> int:
    return bound - bound // PRECISION


def _options(solver: str, seconds: float) -> dict[str, Any]:
    """A time limit and no relative gap, as each solver spells them."""
    options: dict[str, dict[str, Any]] = {
        cp.HIGHS: {"time_limit": seconds, "mip_rel_gap": 0.0, "threads": 1},
        cp.SCIPY: {"scipy_options": {"time_limit": seconds, "mip_rel_gap": 0.0}},
        cp.SCIP: {"scip_params": {"limits/time": seconds, "limits/gap": 0.0}},
        cp.GUROBI: {"TimeLimit": seconds, "MIPGap": 0.0},
        cp.CPLEX: {"cplex_params": {"timelimit": seconds, "mip.tolerances.mipgap": 0.0}},
    }
    return options.get(solver, {})


def exact_plan(encoding: Encoding, model: Model) -> Plan | None:
    """The model's solution in whole ticks, if the checker passes it.

    Rounding every start at the same fraction keeps every whole lag between two starts, unless noise straddles that
    fraction. Then another one is tried.
    """
    units = np.rint(values(model.units)).astype(np.int64)
    moved = units + (0 if model.booked is None else np.rint(values(model.booked))) > 0
    line, dock, units = model.line[moved], model.dock[moved], units[moved]
    group = None if model.group is None else np.rint(values(model.group)).astype(np.int64)[moved]
    for shift in (0.2, 0.45, 0.01, 0.7):
        start = np.floor(values(model.start)[moved] + shift).astype(np.int64)
        if plan := checked_plan(encoding, line, dock, start, units, group):
            return plan
    return None


def values(expression: cp.Expression) -> NDArray[np.float64]:
    return np.asarray(expression.value, np.float64)
