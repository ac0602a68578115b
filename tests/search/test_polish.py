"""A makespan run ends by cutting the waiting and driving that its cost does not see."""

from dataclasses import replace

from hypothesis import assume, given, settings

from distributed_solver import Dock, Instance, Schedule, Truck, Visit, check, generate, solve
from distributed_solver.problem.cost import exact_cost
from distributed_solver.problem.encoding import encode
from distributed_solver.runner import run
from distributed_solver.search.polish import polish
from tests.search.chains import search
from tests.strategies import instances, real_days


def turnaround(instance, schedule):
    return exact_cost(instance, schedule.visits, {"turnaround": 1})


def test_short_visits_go_first_and_a_needless_stop_is_dropped():
    outbound = [Truck("long", {"A": 8}), Truck("short", {"A": 2}), Truck("last", {"A": 1}, release=100)]
    instance = Instance([Dock("D", stock={"A": 11}), Dock("E", stock={"A": 1})], [], outbound, allow_surplus=True)
    given = [("long", "D", 0, 8), ("short", "D", 8, 1), ("short", "E", 50, 1), ("last", "D", 100, 1)]
    schedule = Schedule([Visit("outbound", t, dock, 1, at, at + units, {"A": units}) for t, dock, at, units in given])
    encoding = encode(replace(instance, travel_time=5))
    polished = encoding.schedule(polish(encoding.day, encoding.plan(schedule), 0, 9000, None))
    assert [(visit.truck, visit.start) for visit in polished.visits] == [("short", 0), ("long", 2), ("last", 100)]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=5) | real_days(max_trucks=4, max_docks=3))
def test_a_polished_schedule_is_valid_and_ends_no_later(instance):
    encoding = encode(replace(instance, objective={"makespan": 1}))
    plan = search(encoding.day, 500).best
    assume(plan and len(plan.line))
    polished = polish(encoding.day, plan, 0, 1000, None)
    assert check(encoding.instance, encoding.schedule(polished)) == []
    assert polished.cost <= plan.cost


def test_solve_polishes(monkeypatch):
    instance, options = generate("zoned", trucks=60, seed=1), {"iterations": 200_000, "islands": 1, "workers": 1}
    polished = solve(instance, milp=False, **options)
    monkeypatch.setattr(run, "POLISHING_SHARE", 0)
    plain = solve(instance, milp=False, **options)
    assert polished.makespan <= plain.makespan
    assert turnaround(instance, polished.schedule) < turnaround(instance, plain.schedule)
