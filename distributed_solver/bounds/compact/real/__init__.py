"""The compact model of a real day, with every rule and term. docs/bounds.md describes it."""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from ....problem.day import Day
from ...limits import LONGEST_HORIZON
from ...model import Model
from ...trucks import Trucks
from .doors import Doors
from .routes import routes
from .stock import stock_rules
from .visits import Visits


def real_model(day: Day, lower: int, upper: int, extra_space: cp.Variable | None = None) -> Model:
    """The least cost from `lower` to `upper`, or with `extra_space` by dock, the least of that to add."""
    visits = Visits(Trucks(day), upper)
    doors = Doors(visits)
    cost = cp.Variable(integer=upper <= LONGEST_HORIZON, bounds=[lower, upper])
    constraints = [
        *visits.loads(),
        *routes(visits),
        *doors.constraints(),
        *stock_rules(visits, extra_space),
        *_cost(visits, doors, cost),
    ]
    return Model(
        objective=cost if extra_space is None else cp.sum(extra_space),
        constraints=constraints,
        line=visits.portion_line,
        dock=visits.portion_dock,
        units=visits.portion,
        start=visits.start[visits.portion_visit],
        group=doors.chosen_group()[visits.portion_visit],
    )


def _cost(visits: Visits, doors: Doors, cost: cp.Variable) -> Iterator[cp.Constraint]:
    rates, leaves = visits.trucks.real.rates, visits.leaves
    makespan = cp.Variable()
    yield makespan >= leaves
    yield makespan >= rates.last_pinned
    total = rates.makespan * makespan + rates.turnaround @ (leaves - rates.arrival) + rates.change_fee * doors.changes()
    if len(pressed := np.flatnonzero(rates.due < visits.last_departure)):
        lateness, is_late = cp.Variable(len(pressed), nonneg=True), cp.Variable(len(pressed), boolean=True)
        yield lateness >= leaves[pressed] - rates.due[pressed]
        yield lateness <= cp.multiply((visits.last_departure - rates.due)[pressed], is_late)
        total += rates.lateness[pressed] @ lateness + rates.late_fee[pressed] @ is_late
    yield cost >= total
