"""The arrays of a real day say what the day says: they allow the same schedules, at the same cost."""

from collections import Counter, defaultdict
from itertools import combinations, pairwise
from operator import itemgetter
from random import Random

import numpy as np
import pytest

from distributed_solver import check
from distributed_solver.problem.cost import cost
from distributed_solver.problem.day import EVERY_DOOR, as_real, ends_with_breaks
from distributed_solver.problem.encoding import encode
from tests.problem.samples import disturbed, generated_crewed_days, generated_days, solved_crewed_days, solved_days


def visits_of(day, plan):
    """Rows of truck, side, dock, door, start, end and units by product."""
    real, loads = as_real(day), defaultdict(Counter)
    for line, dock, door, start, units in zip(plan.line, plan.dock, plan.door, plan.start, plan.units, strict=True):
        loads[day.line_truck[line], dock, door, start][day.line_product[line]] += units
    for (truck, dock, door, start), load in loads.items():
        work = real.visit_time[truck] + real.handling[truck] * load.total()
        (end,) = ends_with_breaks(real.breaks, np.array([dock]), np.array([start]), np.array([work]))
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


def jobs_follow_each_other(day, real, visits):
    def is_there_by(truck, dock, time):
        planned = [(end, at) for who, _, at, _, _, end, _ in visits if who == truck]
        end, last = max([(real.rates.pinned_until[truck], real.last_pinned_dock[truck]), *planned], key=itemgetter(0))
        return end + (day.travel[last, dock] if dock >= 0 else 0) <= time

    limits = real.leave_by.tolist()
    for truck in np.flatnonzero(real.after >= 0):
        stops = [(start, dock) for who, dock, start, _ in real.stops if who == truck]
        start, dock = min(stops + [(start, dock) for who, _, dock, _, start, _, _ in visits if who == truck])
        limits.append((real.after[truck], -1 if real.left_dock[truck] >= 0 else dock, start))
    return all(is_there_by(*limit) for limit in limits)


def crews_are_at_hand(day, real, visits):
    if any(at == v[2] and since <= v[4] < until for at, since, until in real.breaks for v in visits):
        return False
    for dock, time in [*real.roster[:, :2].tolist(), *((visit[2], visit[4]) for visit in visits)]:
        sizes = [size for at, since, size in real.roster if at == dock and since <= time]
        if sizes and sum(real.crew[v[0]] for v in visits if v[2] == dock and v[4] <= time < v[5]) > sizes[-1]:
            return False
    return True


def doors_are_free(day, real, visits):
    for truck, side, dock, door, start, end, _ in visits:
        if real.door_type[truck] >= 0 and [real.door_type[truck], dock, side, door] not in real.typed_doors.tolist():
            return False
        places = (dock, side, door), (dock, side, EVERY_DOOR)
        if any(tuple(row[:3]) in places and start < row[4] and row[3] < end for row in real.closed):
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
        changes += [(time, dock, p, -units if side else units, True) for p, units in load.items() if units or not side]
    for time, dock, product, units, judged in changes:
        stock = real.stock[dock].copy()
        for other in (other for other in changes if other[0] <= time and other[1] == dock):
            stock[other[2]] += other[3]
        if judged and (stock[product] < 0 if units < 0 else stock.sum() > day.capacity[dock]):
            return False
    return True


def is_on_ticks(instance, schedule):
    encoding = encode(instance)
    return all(encoding.time(encoding.ticks(v.start)) == v.start for v in schedule.visits if v not in instance.pinned)


RULES = (trucks_are_in_time, jobs_follow_each_other, crews_are_at_hand, doors_are_free, goods_are_there)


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
        plan = encoding.plan(disturbed(instance, rounded, random, encoding.duration(1), spare=instance.pinned))
        other = encoding.schedule(plan)
        visits = list(visits_of(day, plan))
        allowed = all(holds(day, real, visits) for holds in RULES)
        assert allowed == (check(instance, other) == [])
        if allowed:
            valid += 1
            assert (encoding.cost(plan.cost), encoding.time(plan.makespan)) == (
                cost(instance, other.visits),
                other.makespan,
            )
    return valid


@pytest.mark.parametrize("samples", [generated_days, generated_crewed_days, solved_days, solved_crewed_days])
def test_the_arrays_agree_with_the_checker(samples):
    days = samples()
    # Breaks can put an optimum between ticks, where the arrays cannot follow.
    days = [(day, best) for day, best in days if not any(d.breaks for d in day.docks) or is_on_ticks(day, best)]
    assert len(days) < sum(compare(day, schedule, 5) for day, schedule in days) < 4 * len(days)
