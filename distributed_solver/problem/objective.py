"""The terms of the cost, and their weights."""

from .errors import Faults, InputError
from .records import as_weight
from .text import quoted, suggestion
from .values import FrozenDict, as_mapping

TERMS = ("makespan", "lateness", "late_trucks", "turnaround", "changes")

WITH_DUE_TIMES = FrozenDict(lateness=20, turnaround=1)
WITHOUT_DUE_TIMES = FrozenDict(makespan=1)


def as_objective(value: object) -> FrozenDict | None:
    """A weight of 0 is kept, since it overrules a default. No weights at all leave the choice to the day."""
    if value is None or not (given := as_mapping(value, "terms to weights")):
        return None
    faults = Faults()
    for term in given:
        if term not in TERMS:
            hint = suggestion(str(term), TERMS) or f"; the terms are {', '.join(TERMS)}"
            faults.add("", f"unknown term {quoted(term)}{hint}")
    weights = FrozenDict((term, faults.attempt(term, as_weight, given[term])) for term in TERMS if term in given)
    faults.raise_any()
    if not any(weights.values()):
        raise InputError("the weights are all 0, so every schedule would be as good as any other")
    return weights
