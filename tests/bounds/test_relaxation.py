"""The relaxation, in this process and with a counted budget."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from distributed_solver import Dock, Instance, Truck, generate, read_instance
from distributed_solver.bounds.causes import infeasibility
from distributed_solver.bounds.counting import counting_bound
from distributed_solver.bounds.methods import proofs
from distributed_solver.bounds.proof import Task
from distributed_solver.bounds.relaxed.grid import Rows
from distributed_solver.bounds.relaxed.lagrangian import Lagrangian
from distributed_solver.bounds.trucks import Trucks
from distributed_solver.generators.generate import real_day
from distributed_solver.problem.cost import cost
from distributed_solver.problem.encoding import encode
from tests.bounds.days import day, examples, real_references, relaxed, stretched
from tests.brute_force import optimum
from tests.strategies import real_days


@examples(15)
@given(real_days(decimals=False), st.sampled_from([1, 1, 20_011]))
def test_the_bound_is_never_above_the_optimum_even_with_times_near_a_million_ticks(instance, factor):
    instance = stretched(instance, factor)
    if (best := optimum(instance)) is not None and len(encode(instance).day.release):
        assert relaxed(instance, 0.05)[0] <= best


@pytest.mark.parametrize("family", ["corners", "shift", "replan", "crewed", "crewed-corners", "bookings"])
def test_no_prices_give_a_bound_above_a_valid_schedule(family):
    chance = np.random.default_rng(0)
    for seed in range(4):
        instance, schedule = real_day(family, seed=seed, trucks=None if "corners" in family else 40)
        encoding = encode(instance)
        plan, trucks = encoding.plan(schedule), Trucks(encoding.day)
        assert not infeasibility(encoding)
        for deadline, most in ((None, plan.cost - trucks.real.rates.makespan * plan.makespan), (plan.makespan, 0)):
            relaxation = Lagrangian(trucks, plan.makespan + encoding.day.changeover + 1, deadline)
            for density in (0.01, 0.1, 1):
                prices = Rows(*(9 * (chance.random(part.shape) < density) * 1.0 for part in relaxation.free()))
                assert relaxation.bound(prices) <= most


def test_a_queue_at_one_door_is_priced_exactly_and_named_with_its_hours():
    trucks = [Truck(f"S{n}", {"A": 10}, 480) for n in range(6)]
    docks = [Dock("D1", stock={"A": 60}), Dock("D2")]
    instance = Instance(docks, [], trucks, objective={"turnaround": 1}, clock=True)
    lower, reason = relaxed(instance, 1)
    assert lower == 10 + 20 + 30 + 40 + 50 + 60
    assert reason.startswith("trucks compete most for the outbound doors of dock 'D1' from 08:")


def test_trucks_that_want_the_same_early_goods_name_the_product():
    inbound = [Truck("R1", {"A": 2}, cost_weight=0), Truck("R2", {"A": 4}, 100, cost_weight=0)]
    outbound = [Truck(f"S{n}", {"A": 2}) for n in range(3)]
    instance = Instance([Dock("D1", doors=3)], inbound, outbound, objective={"turnaround": 1})
    lower, reason = relaxed(instance, 1)
    assert 0.97 * optimum(instance) <= lower <= optimum(instance)
    assert reason.startswith("trucks compete most for product 'A' from ")


def test_a_deadline_that_a_closure_rules_out_lifts_the_makespan():
    docks = [Dock("D1", stock={"A": 30}, closed=[{"from": 15, "to": 40}])]
    instance = day([], [{"A": 10}] * 3, docks)
    assert relaxed(instance, 3)[0] == optimum(instance) == 60


def test_two_loads_that_each_fit_the_early_goods_cannot_both_have_most_of_them():
    inbound = [Truck("R1", {"A": 10}, 100, cost_weight=0)]
    outbound = [Truck(f"S{n}", {"A": 10}, due=10) for n in (1, 2, 3)]
    docks = [Dock("D1", doors=3, stock={"A": 29})]
    instance = Instance(docks, inbound, outbound, objective={"lateness": 1}, allow_surplus=True)
    # Without covers, a tenth of one truck would be late.
    assert 0.95 * optimum(instance) <= relaxed(instance, 1)[0] <= optimum(instance) == 110


def test_the_bundled_shift_is_bounded_within_a_quarter_of_its_best_known_cost():
    assert 5409 / 1.25 < relaxed(read_instance(Path(__file__).parents[2] / "examples" / "shift.xlsx"), 0.5)[0] <= 5409


def test_work_that_fills_its_window_exactly_is_not_refuted_by_rounding():
    docks = [Dock(name, stock={name: 7}, products=[name]) for name in "AB"]
    for units in range(1, 8):
        trucks = Trucks(encode(day([], [{"A": units, "B": 7}], docks, allow_surplus=True)).day)
        relaxation = Lagrangian(trucks, units + 8, units + 7)
        assert relaxation.bound(relaxation.free()) < 0


def test_a_busy_day_is_bounded_above_each_truck_on_its_own_and_the_same_each_time():
    instance, schedule = real_day("shift", seed=1, trucks=60)
    encoding, (lower, reason) = encode(instance), relaxed(instance, 0.25)
    assert encoding.cost(counting_bound(encoding).cost) < lower <= cost(instance, schedule.visits)
    assert relaxed(instance, 0.25) == (lower, reason)


def test_every_term_has_a_bound_by_itself():
    instance = generate("replan", trucks=30, seed=2)
    schedule = real_day("replan", trucks=30, seed=2)[1]
    for term in ("makespan", "lateness", "late_trucks", "turnaround", "changes"):
        alone = replace(instance, objective={term: 1})
        assert 0 <= relaxed(alone, 0.05)[0] <= cost(alone, schedule.visits)


def test_no_bound_is_above_a_known_schedule():
    for instance, best in list(real_references("corners", "tardiness"))[::2]:
        assert relaxed(instance, 0.04)[0] <= best, instance.name


def test_a_relaxation_whose_time_went_on_starting_up_still_gets_some_of_the_processor():
    encoding = encode(real_day("shift", seed=1, trucks=30)[0])
    late = Task(encoding, time.time() - 1, counting_bound(encoding).cost, None, "relaxed")
    assert list(proofs(late, [])) == []
    assert list(proofs(late._replace(overtime=300), []))[-1].lower_bound > late.lower_bound
