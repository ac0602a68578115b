import random
import subprocess
import sys

import pytest
from hypothesis import given

from distributed_solver import Dock, generate
from distributed_solver.bounds.counting import counting_bound
from distributed_solver.problem.encoding import encode
from tests.bounds.days import counted, day, examples, references, small_days
from tests.brute_force import optimum


@examples(150)
@given(small_days(capacities=False))
def test_no_bound_is_above_the_optimum(instance):
    assert counted(instance)[0] <= optimum(instance)


@pytest.mark.parametrize("changeover", [0, 1, 9])
def test_no_bound_is_above_a_day_with_every_door_always_busy(changeover):
    """Too large for brute force, but each outbound truck can start as its twin's goods arrive, on a twin door."""
    chance = random.Random(changeover)
    for _ in range(20):
        docks, doors, units = chance.randint(1, 8), chance.randint(1, 3), chance.randint(1, 30)
        rounds = chance.randint(1, 9)
        loads = [{f"P{dock}": units} for dock in range(docks) for _ in range(doors * rounds)]
        site = [
            Dock(
                f"D{dock}", doors=doors, products=[f"P{p}" for p in range(docks) if p == dock or chance.random() < 0.3]
            )
            for dock in range(docks)
        ]
        makespan = rounds * (units + changeover) - changeover + 2 + units
        assert counted(day(loads, loads, site, changeover_time=changeover, transfer_time=2))[0] <= makespan


def test_a_late_outbound_truck_is_named():
    bound, reason = counted(day([{"A": 5}], [({"A": 5}, 100)]))
    assert (bound, reason) == (105, "outbound truck 'S1' is released at 100 and has 5 units to load")


def test_a_truck_that_needs_three_docks_travels_twice():
    docks = [Dock(pair, products=[*pair]) for pair in ["AB", "BC", "CD", "DE", "EA"]]
    load = dict.fromkeys("ABCDE", 1)
    inbound = [{product: 1} for product in load]
    assert counted(day(inbound, [(load, 50)], docks, travel_time=10))[0] == 50 + 5 + 2 * 10


def test_the_doors_of_the_only_docks_for_a_product_are_named():
    docks = [Dock("D1", products=["A"]), Dock("D2", products=["A"]), Dock("D3", doors=9, products=["B"])]
    outbound = [({"A": 4}, 100)] * 6 + [{"B": 1}]
    bound, reason = counted(day([{"A": 24, "B": 1}], outbound, docks, changeover_time=1))
    assert bound == 100 + 3 * 4 + 2
    assert reason.startswith("the 2 outbound doors of docks 'D1' and 'D2' must handle 24 units on 6 trucks")


def test_a_busy_group_is_found_among_many_docks():
    docks = [Dock(f"D{n}", products=[f"P{n}", *("A" * (n in (7, 63)))]) for n in range(64)]
    loads = [{"A": 2}] * 40 + [{f"P{n}": 1} for n in range(64)]
    bound, reason = counted(day(loads, loads, docks))
    assert bound >= 41
    assert "'D7' and 'D63'" in reason


def test_late_goods_keep_every_truck_that_needs_them():
    # All three trucks need a unit that is in stock at 53, and then take 4 each at the one door.
    instance = day([{"B": 9}, ({"A": 1}, 52), ({"A": 1}, 52), ({"A": 1}, 52)], [{"A": 1, "B": 3}] * 3)
    assert counted(instance)[0] == optimum(instance) == 53 + 12


def test_loading_a_visit_behind_unloading_is_seen_where_no_door_count_sees_it():
    # Either side needs 100 a door. Halving all loads between the docks still leaves a lag of 10.
    loads = [{"A": 20}] * 10
    bound, reason = counted(day(loads, loads, [Dock("D1"), Dock("D2")]))
    assert bound == 110
    assert "loading has to wait for unloading" in reason


def test_loads_that_compete_for_early_goods_hold_each_other_back():
    # Any two of the three trucks share a product of which one unit is early, so two start at 53 or later.
    pairs = [{"A": 1, "B": 1, "X": 5}, {"B": 1, "C": 1, "X": 5}, {"A": 1, "C": 1, "X": 5}]
    instance = day([{"A": 1, "B": 1, "C": 1, "X": 15}, ({"A": 1, "B": 1, "C": 1}, 50)], pairs)
    bound, reason = counted(instance)
    assert bound == optimum(instance) == 53 + 2 * 7
    assert "too few loads are complete" in reason


def test_the_largest_numbers_stay_exact():
    load = {"A": 10**9 - 1}
    instance = day([(load, 10**11 + 0.001)], [load], [Dock("D1", doors=10_000)], handling_time=100.001)
    encoding = encode(instance)
    assert counting_bound(encoding).cost == 10**14 + 1 + 2 * 100_001 * (10**9 - 1)


def test_the_reason_shows_clock_times_and_no_control_characters():
    instance = day([{"A": 5}], [({"A": 5}, 600)], clock=True)
    assert "10:00" in counted(instance)[1]
    loads = [{"A": 20}] * 3
    assert "'D\\x1b'" in counted(day(loads, [(load, 99) for load in loads], [Dock("D\x1b")]))[1]


def test_the_same_day_gives_the_same_bound():
    instance = generate("zoned", trucks=200, docks=9)
    assert counted(instance) == counted(instance)


def test_counting_imports_no_solver():
    modules = "distributed_solver.bounds.bound, sys; sys.exit(bool({'cvxpy', 'scipy', 'highspy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", f"import {modules}"], check=False).returncode == 0


def test_no_bound_is_above_a_reference_schedule_or_on_large_days_below_the_reference_bound():
    for instance, row in references("tiny", "small", "medium", "public", "planted", "large"):
        if row["best_known"] != "infeasible":
            floor = float(row["lower_bound"]) if row["set"] in ("planted", "large") else 0
            assert floor <= counted(instance)[0] <= float(row["best_known"]), row["instance"]
