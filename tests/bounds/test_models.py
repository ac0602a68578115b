"""Both models on real HiGHS, in this process, from a bound of 0 so that counting does none of their work."""

import math
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from distributed_solver import Dock, Visit, check, generate
from distributed_solver.bounds.limits import compact_constraints, refusal, serial_horizon
from distributed_solver.bounds.milp import MilpBound
from distributed_solver.bounds.milp.compact import compact_model
from distributed_solver.bounds.milp.model import solve_model, trusted
from distributed_solver.bounds.milp.paper import paper_model
from distributed_solver.bounds.proof import Proof, Task
from distributed_solver.bounds.trucks import Trucks
from distributed_solver.problem.encoding import encode
from tests.bounds.days import day, examples, small_days, stretched, with_capacities
from tests.brute_force import optimum
from tests.strategies import real_days


def proofs_of(instance, formulation="compact", cutoffs=(), solver="HIGHS"):
    return list(
        MilpBound(Task(encode(instance), math.inf, 0, None, formulation, solver), list(cutoffs), Proof(0)).proofs()
    )


def proven_optimum(instance, **options):
    encoding, proof = encode(instance), proofs_of(instance, **options)[-1]
    if proof.infeasible:
        return None
    assert check(instance, encoding.schedule(proof.plan)) == []
    assert proof.lower_bound == proof.plan.cost
    return encoding.cost(proof.lower_bound)


def in_paper_time(instance, travel):
    inbound, outbound = (
        [replace(t, release=min(t.release, 3)) for t in ts] for ts in (instance.inbound, instance.outbound)
    )
    times = {"handling_time": 1, "changeover_time": 1, "transfer_time": 1, "travel_time": travel}
    return replace(instance, inbound=inbound, outbound=outbound, **times)


@examples(7)
@given(small_days())
def test_the_compact_model_agrees_with_brute_force(instance):
    best = optimum(instance)
    assert proven_optimum(instance) == best
    if best is not None:
        loose = 2 * encode(instance).ticks(best)
        assert proven_optimum(instance, cutoffs=[loose]) == best


@examples(6)
@given(small_days(decimals=False), st.integers(1, 3))
def test_both_models_agree_where_the_paper_can_express_the_day(instance, travel):
    instance = in_paper_time(instance, travel)
    assert proven_optimum(instance, formulation="paper") == proven_optimum(instance) == optimum(instance)


@examples(30)
@given(real_days(decimals=False), st.sampled_from([1, 1, 5_003]))
def test_the_compact_model_agrees_with_brute_force_on_real_days_of_up_to_a_million_ticks(instance, factor):
    instance = stretched(instance, factor)
    encoding, best = encode(instance), optimum(instance)
    if len(encoding.day.release) and not refusal(Trucks(encoding.day), "compact", 0):
        proof = proofs_of(instance)[-1]
        assert best == (None if proof.infeasible else encoding.cost(proof.plan.cost))
        assert proof.infeasible or proof.lower_bound == trusted(proof.plan.cost)


def test_what_the_past_overdrew_is_made_good_before_the_next_truck_loads():
    past = [Visit("outbound", "S1", "D1", 1, 0, 2, {"A": 2})]
    instance = day([{"A": 2}, ({"A": 1}, 30)], [{"A": 2}, {"A": 1}], now=5, pinned=past)
    assert proven_optimum(instance) == optimum(instance) == 32


def test_a_surplus_that_does_not_fit_is_named_with_the_capacity_that_would_do():
    instance = day([{"A": 9}], [{"A": 2}], [Dock("D1", capacity=6)], allow_surplus=True)
    assert proofs_of(instance)[-1].infeasible == (
        "a surplus of 7 units stays on the floor, but the docks have room for only 6; "
        "a capacity of 7 at dock 'D1' (now 6) would do, and adding less would not"
    )


def test_a_pin_that_only_the_model_shows_to_come_too_soon_is_named():
    pin = Visit("outbound", "S1", "D1", 1, 3, 7, {"A": 2, "B": 2})
    instance = day([{"A": 2}, {"B": 2}], [{"A": 2, "B": 2}], pinned=[pin])
    assert optimum(instance) is None
    assert proofs_of(instance)[-1].infeasible.startswith(
        "no order of the trucks keeps to the pinned visits of truck 'S1'"
    )


@pytest.mark.parametrize("docks", [[Dock("D1", doors=2, capacity=2)], [Dock("D1", capacity=0), Dock("D2", capacity=1)]])
def test_ordering_like_trucks_loses_no_optimum(docks):
    instance = day([({"A": 2}, 3), {"A": 2}], [{"A": 2}] * 2, docks, changeover_time=1, travel_time=1)
    assert proven_optimum(instance) == optimum(instance)


def test_a_detour_through_a_dock_is_quicker_only_with_a_visit_there():
    docks = [Dock("D1", products=["A"]), Dock("D2", products=["B"]), Dock("D3", products=["C"])]
    travel = {"D1": {"D2": 1, "D3": 30}, "D2": {"D1": 1, "D3": 1}, "D3": {"D1": 30, "D2": 1}}
    through, past = {"A": 1, "B": 1, "C": 1}, {"A": 1, "C": 1}
    assert proven_optimum(day([through], [through], docks, travel_time=travel)) == 6
    assert proven_optimum(day([past, {"B": 1}], [past, {"B": 1}], docks, travel_time=travel)) == 33


def test_times_of_many_ticks_are_proven_to_the_tick():
    inbound, outbound = [({"A": 3}, 7.003), {"A": 2}], [{"A": 4}, ({"A": 1}, 20.011)]
    docks = [Dock("D1", capacity=1), Dock("D2", capacity=0)]
    instance = day(inbound, outbound, docks, handling_time=11.007, changeover_time=0.001, travel_time=3.333)
    assert proven_optimum(instance) == optimum(instance) > 50


@pytest.mark.parametrize("build", [compact_model, lambda encoding, *costs: paper_model(encoding.day, *costs)])
def test_each_model_by_itself_has_no_solution_on_an_infeasible_day(build):
    encoding = encode(day([{"A": 2}], [{"A": 1}] * 2, [Dock("D1", capacity=0)], changeover_time=1, transfer_time=1))
    assert solve_model(build(encoding, 1, serial_horizon(Trucks(encoding.day))), "HIGHS", math.inf).bound == math.inf


def test_an_overflow_that_counting_misses_is_proven_with_the_least_capacity():
    inbound, outbound = [{"A": 2}, {"B": 2}, {"C": 2}], [{"A": 1, "B": 1, "C": 1}] * 2
    instance = day(inbound, outbound, [Dock("D1", capacity=3)])
    # Two whole loads lie on the floor before the third completes any outbound truck.
    assert proofs_of(instance)[-1].infeasible.endswith(
        "however the trucks are ordered; a capacity of 4 at dock 'D1' (now 3) would do, and adding less would not"
    )
    assert optimum(instance) is None
    assert optimum(with_capacities(instance, {"D1": 4})) is not None


def test_an_optimal_cutoff_is_proven_without_a_schedule_and_a_worse_one_is_beaten():
    instance = day([{"A": 4}], [{"A": 4}], [Dock("D1"), Dock("D2")])
    proofs = proofs_of(instance, cutoffs=[6])
    assert (proofs[-1].lower_bound, proofs[-1].plan) == (6, None)
    assert [proof.lower_bound for proof in proofs] == sorted(proof.lower_bound for proof in proofs)
    assert proofs_of(instance, cutoffs=[8])[-1].plan.makespan == 6


def test_fractions_of_units_never_make_a_schedule_or_the_last_word():
    # With halves, 3 units would pass in 4.5.
    assert proven_optimum(day([{"A": 3}], [{"A": 3}], [Dock("D1"), Dock("D2")], handling_time=2, transfer_time=1)) == 11


def test_another_solver_proves_the_same():
    assert proven_optimum(day([{"A": 4}], [{"A": 4}], [Dock("D1"), Dock("D2")]), solver="SCIPY") == 6


@pytest.mark.parametrize("solver", ["HIGHS", "SCIPY"])
def test_a_time_limit_without_a_solution_gives_no_solution_and_no_false_bound(solver, monkeypatch):
    encoding = encode(generate("table1-08"))
    model = compact_model(encoding, 1, serial_horizon(Trucks(encoding.day))).with_whole_units()
    clock = iter([0.0])
    monkeypatch.setattr(
        "distributed_solver.bounds.milp.model.time", type("Clock", (), {"time": lambda: next(clock, 1.0)})
    )
    outcome = solve_model(model, solver, deadline=1e-6)
    assert not outcome.solved
    assert outcome.bound <= 1


def test_the_size_is_foreseen_before_building():
    encoding = encode(generate("table1-10"))
    built = compact_model(encoding, 1, serial_horizon(Trucks(encoding.day))).size().constraints
    assert built / 2 < compact_constraints(Trucks(encoding.day)) < 3 * built
