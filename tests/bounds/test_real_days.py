"""Counting, and the causes that it proves, on days with every field."""

import time
from dataclasses import replace

import pytest
from hypothesis import given

from distributed_solver import Dock, Instance, Truck, Visit
from distributed_solver.bounds.causes import infeasibility
from distributed_solver.bounds.counting import counting_bound
from distributed_solver.problem.encoding import encode
from distributed_solver.problem.instance import Closure
from tests.bounds.days import counted, day, examples, real_references
from tests.brute_force import optimum
from tests.strategies import real_days


@examples(80)
@given(real_days())
def test_no_bound_is_above_the_optimum_and_no_cause_is_false(instance):
    for variant in (instance, replace(instance, objective={"makespan": 1})):
        encoding, best = encode(variant), optimum(variant)
        cause, lower = infeasibility(encoding), encoding.cost(counting_bound(encoding).cost)
        assert best is None or (cause is None and lower <= best)


def test_no_bound_is_above_a_known_schedule():
    for instance, best in real_references("corners", "ontime", "shift", "replan", "openshop", "pcmax", "tardiness"):
        assert counted(instance)[0] <= best, instance.name


def test_a_truck_on_its_own_waits_for_its_goods_and_for_the_break_to_end():
    docks = [Dock("D1", closed=[Closure(10, 20)])]
    instance = Instance(docks, [Truck("R1", {"A": 5})], [Truck("S1", {"A": 5}, due=15)], visit_time=2)
    assert counted(instance) == (7 + 27 + 20 * 12, "outbound truck 'S1' would be late even if served first")


def test_shared_doors_carry_the_work_of_both_sides():
    instance = day([{"A": 5}] * 4, [{"A": 5}] * 4, [Dock("D1", shared_doors=2)], visit_time=1)
    assert counted(instance) == (24, "the 2 doors must serve 8 trucks that cannot start before 0")


def test_the_lag_of_loading_counts_on_a_real_day_too():
    instance = day([{"A": 20}] * 10, [{"A": 20}] * 10, [Dock("D1")], visit_time=3, objective={"makespan": 2})
    assert counted(instance)[0] == 2 * 11 * 23


@pytest.mark.parametrize(
    ("instance", "cause"),
    [
        (
            day([{"A": 2}], [{"A": 2}], [Dock("D1", outbound_doors=0), Dock("D2", products=["B"])]),
            "outbound truck 'S1' can load product 'A' only at dock 'D1', where there is no outbound door",
        ),
        (
            day([], [{"A": 5}], [Dock("D1", outbound_doors=0, stock={"A": 2}), Dock("D2", stock={"A": 3})]),
            "outbound trucks, among them 'S1', must load 5 units of product 'A', but only 3 can get to a dock where "
            "they can do so",
        ),
        (
            day([({"A": 2}, 4)], [{"A": 2}], pinned=[Visit("outbound", "S1", "D1", 1, 5, 7, {"A": 2})]),
            "outbound truck 'S1' is pinned to dock 'D1' at 5, but 2 units of product 'A' that it loads cannot be there "
            "by then",
        ),
        (
            day([{"A": 9}], [{"A": 2}], [Dock("D1", capacity=6)], allow_surplus=True),
            "a surplus of 7 units stays on the floor, but the docks have room for only 6",
        ),
    ],
)
def test_the_cause_of_an_infeasible_day_is_named(instance, cause):
    assert (infeasibility(encode(instance)), optimum(instance)) == (cause, None)


def test_counting_is_quick_at_a_thousand_doors_with_closures_of_their_own():
    closed = [Closure(30 * n + 25, 30 * n + 27, door=door) for n in range(100) for door in (None, n + 1)]
    loads = [({"A": 20}, n) for n in range(500)]
    encoding = encode(day(loads, loads, [Dock(f"D{n}", doors=1000, closed=closed) for n in range(3)]))
    began = time.process_time()
    assert counting_bound(encoding).cost > 499 + 20
    assert time.process_time() - began < 2
