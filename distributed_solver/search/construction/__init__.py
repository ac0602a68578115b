"""A start at any size: products are shared out among the docks, and trucks are served as they come."""

import numpy as np

from ...problem.day import Day
from ..solution import Solution
from ..solution.convert import load_solution, save_solution
from ..solution.workspace import Workspace
from ..timing import INBOUND, visit_lengths
from .allocate import allocate
from .dispatch import dispatch

_CAUTIONS = (0.0, 0.35, 0.6, 0.85, 1.0)


def construct(s: Workspace, day: Day, random: np.random.Generator) -> None:
    """Leave a solution in the workspace. On a tight floor it may still overflow."""
    portions, units = allocate(day, random)
    line, dock = np.divmod(portions, s.dock_count)
    ids = np.unique(day.line_truck[line] * s.dock_count + dock)
    nothing, release = np.zeros_like(ids), day.release[ids // s.dock_count]
    for caution in _CAUTIONS:
        load_solution(s, Solution(ids, nothing, release, nothing, portions, units))
        dispatch(s, caution)
        if not s.now["overflow"]:
            return


def serve_in_order(s: Workspace) -> None:
    """Give the visits doors and times by dispatching them in the order of their starts, a little early if they can."""
    solution = save_solution(s)
    visits = s.visit[solution.visit]
    lead = (visits["side"] == INBOUND) * (visit_lengths(s, visits["units"]) + s.transfer)
    s.visit["priority"][solution.visit] = solution.priority - lead - s.mean_visit
    dispatch(s, 0.0)
