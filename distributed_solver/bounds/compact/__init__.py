"""A model in continuous time, for every day that the rules allow. docs/bounds.md describes it."""

import cvxpy as cp
import numpy as np

from ...problem.day import Day
from ..model import Model
from .cuts import throughput_cuts
from .dock import DockRules
from .real import real_model
from .routes import routes
from .twins import twins_by_size
from .visits import Visits


def compact_model(day: Day, lower: int, upper: int, extra_space: cp.Variable | None = None) -> Model:
    """The least cost from `lower` to `upper`, or with `extra_space` by dock, the least of that to add.

    A paper day gets a form of its own, which is quicker as it relies on a makespan and on goods that balance.
    """
    if day.real is not None:
        return real_model(day, lower, upper, extra_space)
    visits = Visits(day, lower, upper)
    constraints = [*visits.loads(), *routes(visits), *twins_by_size(visits)]
    for dock in np.unique(visits.dock).tolist():
        constraints += DockRules(visits, dock).constraints(0 if extra_space is None else extra_space[dock])
        constraints += throughput_cuts(visits, dock)
    objective = visits.makespan if extra_space is None else cp.sum(extra_space)
    start = visits.start[visits.portion_visit]
    return Model(objective, constraints, visits.portion_line, visits.portion_dock, visits.portion, start)
