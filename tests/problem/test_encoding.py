"""The arrays of a real day say what the day says: they allow the same schedules, at the same cost."""

from collections import Counter, defaultdict
from itertools import combinations, pairwise
from random import Random

import numpy as np
import pytest

from distributed_solver import check
from distributed_solver.problem.cost import cost
from distributed_solver.problem.day import as_real, closed_by_door
from distributed_solver.problem.encoding import encode
from tests.problem.samples import disturbed, generated_days, solved_days


def visits_of(day, plan):
    """Rows of truck, side, dock, door, start, end and units by product."""
    real, loads = as_real(day), defaultdict(Counter)
    for line, dock, door, start, units in zip(plan.line, plan.dock, plan.door, plan.start, plan.units, strict=True):
        loads[day.line_truck[line], dock, door, start][day.line_product[line]] += units
    for (truck, dock, door, start), load in loads.items():
        end = start + real.visit_time[truck] + real.handling[truck] * load.total()
        yield truck, int(truck >= day.inbound_count), dock, door, start, end, load


def trucks_are_in_time(day, real, visits):
    for truck, release in enumerate(day.release):
        own = [(start, end, dock) for who, _, dock, _, start, end, _ in visits if who == truck]
        if any(start < release or not real.may_visit[truck, dock] for start, _, dock in own):
            return False
        route = sorted(own + [(start, end, dock) for who, dock, start, end in real.stops if who == truck])
        past = [(0, real.left_at[truck], real.left_dock[truck])] if real.left_dock[truck] >= 0 else []
        if any(start < end + day.travel[a, b] for (_, end, a), (start, _, b) in pairwise(past + route)):
            return False
    return True


def doors_are_free(day, real, visits):
    closed = closed_by_door(day)
    for _, side, dock, door, start, end, _ in visits:
        if any(tuple(row[:3]) == (dock, side, door) and start < row[4] and row[3] < end for row in closed):
            return False
    for first, second in combinations(sorted(visits, key=lambda visit: visit[4]), 2):
        same_door = first[2:4] == second[2:4] and (first[1] == second[1] or first[3] < real.shared[first[2]])
        if same_door and second[4] < first[5] + day.changeover:
            return False
    return True


def goods_are_there(day, real, visits):
    changes = [tuple(row) for row in real.pinned_goods]
    for _, side, dock, _, start, end, load in visits:
        time = start if side else end + day.transfer
        changes += [(time, dock, product, -units if side else units, True) for product, units in load.items()]
    for time, dock, product, units, judged in changes:
        stock = real.stock[dock].copy()
        for other in (other for other in changes if other[0] <= time and other[1] == dock):
            stock[other[2]] += other[3]
        if judged and (stock[product] < 0 if units < 0 else stock.sum() > day.capacity[dock]):
            return False
    return True


def compare(instance, schedule, tries):
    """How many of the schedules near this valid one were valid too."""
    encoding, random, valid = encode(instance), Random(0), 0
    day, real = encoding.day, as_real(encoding.day)
    plan = encoding.plan(schedule)
    assert np.array_equal(np.bincount(plan.line, plan.units, len(day.line_units)), day.line_units)
    rounded = encoding.schedule(plan)
    assert check(instance, rounded) == []
    assert encoding.cost(plan.cost) == cost(instance, rounded.visits) <= cost(instance, schedule.visits)
    for _ in range(tries):
        other = disturbed(instance, rounded, random, encoding.duration(1), spare=instance.pinned)
        plan = encoding.plan(other)
        visits = list(visits_of(day, plan))
        allowed = all(holds(day, real, visits) for holds in (trucks_are_in_time, doors_are_free, goods_are_there))
        assert allowed == (check(instance, other) == [])
        if allowed:
            valid += 1
            assert (encoding.cost(plan.cost), encoding.time(plan.makespan)) == (
                cost(instance, other.visits),
                other.makespan,
            )
    return valid


@pytest.mark.parametrize("samples", [generated_days, solved_days])
def test_the_arrays_agree_with_the_checker(samples):
    days = samples()
    assert len(days) < sum(compare(day, schedule, 5) for day, schedule in days) < 4 * len(days)
