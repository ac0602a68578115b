"""Cutting turnaround and visits from a schedule that was judged by its makespan alone."""

import time

import numpy as np

from ..jit.rng import seeded
from ..problem.day import Day, Plan, as_real, plan_of
from .loop import make_moves
from .pricing.packing import hold_in_place
from .pricing.review import review
from .settings import TIDYING
from .solution.convert import best_plan, load_solution, solution_of_plan
from .solution.tables import make_workspace
from .steering import horizon_after, set_horizon, set_parameters
from .timetable.exact import decode

_VISIT_FEE = 0.5  # in mean visits of turnaround, beside the time that the visit takes anyway
_BLOCK = 256  # moves between two looks at the clock
_MOVES_A_VISIT = 2  # between two exact timings


def polish(day: Day, plan: Plan, seed: int, moves: int, seconds: float | None) -> Plan:
    """A plan that ends no later. It stops after `moves`, or after `seconds` if those pass first."""
    began, by_turnaround = time.monotonic(), _by_turnaround(day)
    s = make_workspace(by_turnaround, _VISIT_FEE)
    s.terms["deadline"], s.truck["is_plain"] = np.minimum(s.terms["deadline"], plan.makespan), False
    s.random[:], solution = seeded(seed, 0), solution_of_plan(s, day, plan)
    s.now["best_cost"] = plan_of(by_turnaround, *plan[2:]).cost + s.visit_fee * len(solution.visit)
    set_horizon(s, horizon_after(s, plan.makespan))

    def progress() -> float:
        return max(s.now["evaluations"] / moves, (time.monotonic() - began) / seconds if seconds else 0)

    load_solution(s, solution)
    hold_in_place(s, True)
    while True:
        is_valid = decode(s, False, False)
        if s.now["best_rows"]:
            plan, s.now["best_rows"] = best_plan(s), 0
        if progress() >= 1:
            return plan_of(day, *plan[2:])
        if not is_valid:  # the packed view sees a floor only by the period
            load_solution(s, solution_of_plan(s, day, plan))
            hold_in_place(s, True)
        set_parameters(s, TIDYING, progress(), 1.0, {"heat": 1})
        review(s, True, 0)
        end = s.now["evaluations"] + _MOVES_A_VISIT * s.now["visits"]
        while s.now["evaluations"] < end and progress() < 1:
            make_moves(s, _BLOCK)


def _by_turnaround(day: Day) -> Day:
    real = as_real(day)
    rates = real.rates._replace(makespan=0, turnaround=np.ones(len(day.release), np.int64))
    return day._replace(real=real._replace(rates=rates))
