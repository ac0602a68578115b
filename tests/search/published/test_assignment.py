"""Figs. 1 and 2 on days small enough to work out on paper, and on random sequences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from distributed_solver import Dock, Instance, Truck, check, generate
from distributed_solver.jit import by_reference
from distributed_solver.problem.encoding import encode
from distributed_solver.search.published.epoch import decode, greedy_solution
from distributed_solver.search.published.workspace import make_workspace
from tests.strategies import instances


def trucks(prefix, *loads):
    return [Truck(f"{prefix}{number}", load) for number, load in enumerate(loads, 1)]


def starts(instance, *, docks=None, requeue=True):
    """When each truck starts at each dock, with the trucks in the order given. None on a deadlock."""
    encoding = encode(instance)
    solution = np.array([*range(len(encoding.day.release)), *(docks or range(len(instance.docks)))])
    plan = decode(by_reference(make_workspace(encoding.day, lookahead=100, requeue=requeue)), solution)
    if plan is None:
        return None
    assert check(instance, encoding.schedule(plan)) == []
    return {f"{visit.truck}@{visit.dock}": visit.start for visit in encoding.schedule(plan).visits}


def random_solution(instance, random):
    inbound, outbound, docks = map(len, (instance.inbound, instance.outbound, instance.docks))
    return np.r_[random.permutation(inbound), inbound + random.permutation(outbound), random.permutation(docks)]


def count_valid_schedules(instance, *, tries, lookahead, requeue):
    encoding, random = encode(instance), np.random.default_rng(0)
    workspace = by_reference(make_workspace(encoding.day, lookahead=lookahead, requeue=requeue))
    plans = [plan for _ in range(tries) if (plan := decode(workspace, random_solution(instance, random)))]
    for plan in plans:
        assert check(instance, encoding.schedule(plan)) == []
    return len(plans)


@settings(derandomize=True, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck))
@given(instance=instances(max_trucks=6, max_docks=4), lookahead=st.sampled_from([1, 2, 100]), requeue=st.booleans())
def test_any_sequences_give_a_valid_schedule_or_a_deadlock(instance, lookahead, requeue):
    valid = count_valid_schedules(instance, tries=8, lookahead=lookahead, requeue=requeue)
    assert valid == 8 or any(dock.capacity is not None for dock in instance.docks)


@pytest.mark.parametrize("family", ["open", "matrix", "unequal", "bulk", "few", "planted"])
def test_days_with_long_piles_and_many_gaps_give_valid_schedules(family):
    assert count_valid_schedules(generate(family, trucks=150, docks=3), tries=10, lookahead=100, requeue=True) > 0


def test_the_first_truck_follows_the_dock_sequence():
    day = Instance([Dock("D1"), Dock("D2")], trucks("R", {"A": 2}), trucks("S", {"A": 2}))
    assert starts(day, docks=[1, 0]) == {"R1@D2": 0, "S1@D2": 2}


def test_later_trucks_take_the_dock_that_is_free_first():
    day = Instance([Dock("D1"), Dock("D2")], trucks("R", {"A": 5}, {"B": 2}), trucks("S", {"A": 5}, {"B": 2}))
    assert starts(day) == {"R1@D1": 0, "S1@D1": 5, "R2@D2": 0, "S2@D2": 2}


def test_a_truck_uses_idle_time_in_front_of_one_assigned_before_it():
    docks = [Dock("D1", products=["A"]), Dock("D2", products=["B"])]
    day = Instance(docks, trucks("R", {"A": 5, "B": 1}, {"B": 3}), trucks("S", {"A": 5, "B": 4}))
    assert starts(day) == {"R1@D1": 0, "R1@D2": 5, "R2@D2": 0, "S1@D1": 5, "S1@D2": 10}


def test_what_does_not_fit_goes_on_to_another_dock():
    day = Instance([Dock("D1", capacity=3), Dock("D2")], trucks("R", {"A": 5}), trucks("S", {"A": 5}), travel_time=1)
    assert starts(day) == {"R1@D1": 0, "R1@D2": 4, "S1@D1": 3, "S1@D2": 7}


def test_a_receiving_truck_that_does_not_fit_is_passed_over():
    inbound, outbound = trucks("R", {"A": 2}, {"B": 3}, {"A": 1}), trucks("S", {"A": 3}, {"B": 3})
    found = starts(Instance([Dock("D", capacity=3)], inbound, outbound))
    assert found == {"R1@D": 0, "R3@D": 2, "S1@D": 3, "R2@D": 3, "S2@D": 6}


@pytest.mark.parametrize(("requeue", "order"), [(True, "S2 S3 S1"), (False, "S2 S1 S3")])
def test_an_unsatisfied_shipping_truck_goes_to_the_end_or_keeps_its_place(requeue, order):
    day = Instance([Dock("D")], trucks("R", {"A": 1}, {"B": 2}), trucks("S", {"B": 1}, {"A": 1}, {"B": 1}))
    assert [name[:2] for name in starts(day, requeue=requeue) if name[0] == "S"] == order.split()


def test_a_load_larger_than_the_floor_passes_when_changes_net_out():
    outbound = [Truck("S1", {"A": 2}), Truck("S2", {"A": 2}, release=9)]
    day = Instance([Dock("D", capacity=0, outbound_doors=2)], trucks("R", {"A": 4}), outbound, transfer_time=1)
    assert starts(day) == {"R1@D": 4, "S1@D": 9, "S2@D": 9}
    assert starts(replace(day, docks=[Dock("D", capacity=0)])) is None


@pytest.mark.parametrize(("gap_first", "order"), [(True, [2, 1, 0]), (False, [0, 1, 2])])
def test_the_greedy_start_takes_the_smallest_gap_or_the_earliest_truck(gap_first, order):
    # The largest load leaves the smallest gap to the free floor.
    inbound = [Truck(f"R{units}", {"A": units}, release=units) for units in (1, 2, 3)]
    day = encode(Instance([Dock("D", capacity=6)], inbound, trucks("S", {"A": 6}))).day
    workspace = by_reference(make_workspace(day, lookahead=100, requeue=True))
    assert greedy_solution(day, workspace, gap_first=gap_first)[:3].tolist() == order
