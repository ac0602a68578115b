"""What a schedule costs. A weight times a truck's weight times a time has nine decimals, and all are kept."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from .description import Description
from .schedule import Cost, Visit, as_cost
from .times import Time, thousandths
from .values import Side


def departures(visits: Sequence[Visit]) -> dict[tuple[Side, str], Time]:
    """When each truck leaves: at the end of its last visit."""
    leaves: dict[tuple[Side, str], Time] = {}
    for visit in visits:
        leaves[visit.side, visit.truck] = max(visit.end, leaves.get((visit.side, visit.truck), visit.end))
    return leaves


def exact_terms(instance: Description, visits: Sequence[Visit]) -> dict[str, Fraction]:
    leaves = departures(visits)
    lateness = late_trucks = turnaround = 0
    for key, end in leaves.items():
        if (truck := instance.fleet.get(key)) is None:
            continue
        weight, left = thousandths(truck.cost_weight), thousandths(end)
        turnaround += weight * max(0, left - thousandths(truck.release))
        if truck.due is not None and end > truck.due:
            lateness += weight * (left - thousandths(truck.due))
            late_trucks += weight
    made = {(visit.side, visit.truck, visit.dock, visit.door) for visit in visits} if instance.announced else ()
    changes = sum((told.side, told.truck, told.dock, told.door) not in made for told in instance.announced)
    return {
        "makespan": Fraction(thousandths(max(leaves.values(), default=0)), 1000),
        "lateness": Fraction(lateness, 1000**2),
        "late_trucks": Fraction(late_trucks, 1000),
        "turnaround": Fraction(turnaround, 1000**2),
        "changes": Fraction(changes),
    }


def exact_cost(instance: Description, visits: Sequence[Visit], weights: Mapping[str, float] | None = None) -> Fraction:
    values, weights = exact_terms(instance, visits), weights or instance.weights
    return Fraction(sum(thousandths(weight) * values[term] for term, weight in weights.items()), 1000)


def terms(instance: Description, visits: Sequence[Visit]) -> dict[str, Cost]:
    """The value of each of the five terms, whether the objective weighs it or not."""
    return {term: as_cost(value) for term, value in exact_terms(instance, visits).items()}


def cost(instance: Description, visits: Sequence[Visit], weights: Mapping[str, float] | None = None) -> Cost:
    """The weighted sum of the terms, by the day's objective unless other `weights` are given."""
    return as_cost(exact_cost(instance, visits, weights))
