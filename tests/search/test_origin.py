"""The hour at which a day begins changes nothing."""

import numpy as np
import pytest

from distributed_solver import Dock, Instance, Truck, check, solve
from distributed_solver.bounds.bound import _result
from distributed_solver.bounds.counting import Bound
from distributed_solver.bounds.proof import Proof
from distributed_solver.problem.encoding import encode


def day(start):
    inbound = [Truck(f"R{n}", {"A": 4 + n, "B": 3}, start + 2 * n) for n in range(5)]
    outbound = [Truck(f"S{n}", {"A": 8 - n, "B": 3}, start + 3 * n) for n in range(5)]
    return Instance([Dock("D1"), Dock("D2")], inbound, outbound, travel_time=3, changeover_time=1)


@pytest.mark.parametrize("start", [360, 0.125])
def test_a_later_day_has_the_same_arrays(start):
    early, late = encode(day(0)), encode(day(start))
    assert all(np.array_equal(a, b) for a, b in zip(early.day, late.day, strict=True))
    assert (late.time(7), late.duration(7), late.ticks(start + 7)) == (start + 7, 7, 7)


def test_a_later_day_has_the_same_schedule_and_gap():
    options = {"iterations": 50, "workers": 1, "milp": False, "results": None}
    early, late = solve(day(0), **options), solve(day(360), **options)
    assert check(day(360), late.schedule) == []
    assert [visit.start + 360 for visit in early.schedule.visits] == [visit.start for visit in late.schedule.visits]
    assert late.gap == early.gap > 0


def test_bound_notices_a_schedule_that_beats_it():
    encoding = encode(day(360))
    plan = encoding.plan(solve(day(360), iterations=50, workers=1, milp=False, results=None).schedule)
    for proof in (Proof(plan.makespan + 1, plan), Proof(0, plan, infeasible="the floor is too small")):
        result = _result(encoding, Bound(0, "nothing"), proof, 0)
        assert (result.status, result.lower_bound) == ("feasible", None)
        assert "refutes" in result.error
