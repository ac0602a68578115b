"""What to change on a day that is proven infeasible: the MILP is asked again, with floor space to add."""

import math
from dataclasses import replace

import cvxpy as cp
import numpy as np

from ..problem.day import Integers
from ..problem.encoding import Encoding, encode
from .causes import surplus_without_room
from .compact import compact_model
from .floor import remedy, sufficient_capacities
from .limits import LONGEST_HORIZON, serial_cost, serial_horizon
from .model import Outcome, exact_plan, solve_model, values
from .words import listed

OVERFLOW = "the goods overflow a dock's capacity however the trucks are ordered"


def diagnosis(encoding: Encoding, crowded_floor: str | None, solver: str, deadline: float) -> str:
    """The cause, with the least floor space to add if that mends it and the solver finds it soon."""
    day = encoding.day
    outcome, added = _least_space(encoding, solver, deadline)
    cause = crowded_floor or surplus_without_room(encoding)
    if added is not None:
        least = ", and adding less would not" if outcome.bound >= added.sum() else ""
        return f"{cause or OVERFLOW}; {remedy(encoding, day.capacity + added)}{least}"
    if crowded_floor or day.real is None:
        return f"{cause or OVERFLOW}; {remedy(encoding, sufficient_capacities(day))}"
    if outcome.bound < math.inf:
        return cause or "no order of the trucks keeps to the docks' goods, their capacities and any pinned visits"
    if pinned := dict.fromkeys(pin.truck for pin in encoding.instance.pinned if not encoding.instance.is_past(pin)):
        why = "the trucks or the goods cannot be in place, whatever the capacity"
        return f"the pinned visits of {listed('truck', pinned)} cannot all be served: {why}"
    return "the goods cannot all get to docks where their outbound trucks can load them, whatever the capacity"


def _least_space(encoding: Encoding, solver: str, deadline: float) -> tuple[Outcome, Integers | None]:
    """With the space by dock, if the checker passes a schedule that uses it."""
    day, instance = encoding.day, encoding.instance
    if serial_horizon(day) > LONGEST_HORIZON:
        return Outcome(0, solved=False), None
    most = instance.supply().total() if day.real else int((sufficient_capacities(day) - day.capacity).sum())
    extra = cp.Variable(len(day.capacity), integer=True, bounds=[0, most])
    model = compact_model(day, serial_cost(day), serial_cost(day), extra).with_whole_units()
    if not (outcome := solve_model(model, solver, deadline)).solved:
        return outcome, None
    added = np.rint(values(extra)).astype(np.int64)
    docks = [
        dock if dock.capacity is None else replace(dock, capacity=dock.capacity + more)
        for dock, more in zip(instance.docks, added.tolist(), strict=True)
    ]
    return outcome, added if added.any() and exact_plan(encode(replace(instance, docks=docks)), model) else None
