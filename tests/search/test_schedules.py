"""Whatever the search returns obeys the rules, and on very small days it is the optimum."""

import pytest
from hypothesis import given, settings

from distributed_solver import Dock, Instance, Truck, generate
from distributed_solver.problem.encoding import encode
from tests.brute_force import optimum
from tests.search.chains import checked_makespan, search
from tests.strategies import instances

FAMILIES = ["open", "zoned", "single", "roomy", "tight", "unequal", "matrix", "bulk", "few", "planted"]


@pytest.mark.parametrize("algorithm", ["auto", "sa", "tabu"])
@pytest.mark.parametrize("exact_below", [0, 100])
@settings(max_examples=30, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=5, max_units=6))
def test_every_schedule_passes_the_checker(algorithm, exact_below, instance):
    encoding = encode(instance)
    chain = search(encoding.day, 3000, algorithm, epochs=2, exact_below=exact_below)
    if chain.best is None:
        assert chain.least_overflow > 0
    else:
        checked_makespan(encoding, chain.best)


@pytest.mark.parametrize("algorithm", ["sa", "tabu"])
@settings(max_examples=25, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=2, max_docks=2, max_products=2, max_units=3))
def test_very_small_days_reach_the_brute_force_optimum(algorithm, instance):
    encoding, best = encode(instance), optimum(instance)
    chain = search(encoding.day, 100_000, algorithm, bound=encoding.ticks(best) if best else 0)
    assert (chain.best and checked_makespan(encoding, chain.best)) == best


@pytest.mark.parametrize("family", FAMILIES)
def test_the_start_is_valid_before_any_move(family):
    encoding = encode(generate(family, trucks=600, seed=1))
    chain = search(encoding.day, 0)
    assert chain.evaluations == 0
    checked_makespan(encoding, chain.best)


@pytest.mark.parametrize("family", ["open", "zoned", "unequal", "matrix", "bulk", "few", "planted"])
@pytest.mark.parametrize("algorithm", ["sa", "tabu"])
def test_the_search_improves_on_its_start(family, algorithm):
    encoding = encode(generate(family, trucks=60, seed=1))
    start, found = (search(encoding.day, moves, algorithm, epochs=3).best for moves in (0, 150_000))
    assert checked_makespan(encoding, found) < checked_makespan(encoding, start)


def test_the_start_uses_every_dock_when_products_are_few():
    encoding = encode(generate("few", trucks=600, docks=6, seed=1))
    assert set(search(encoding.day, 0).best.dock.tolist()) == set(range(6))


def test_a_load_crosses_a_dock_without_floor_when_all_its_takers_start_at_once():
    # Unloading ends at 6 at the earliest, but the second taker comes at 9, so all three must meet then.
    takers = [Truck("early", {"A": 4}), Truck("late", {"A": 2}, release=9)]
    encoding = encode(Instance([Dock("bare", doors=2, capacity=0)], [Truck("in", {"A": 6})], takers))
    assert checked_makespan(encoding, search(encoding.day, 5000).best) == 13


def test_a_day_that_cannot_fit_says_by_how_much_it_missed():
    # With one door, at most 4 of the 6 units leave at the instant that they arrive.
    takers = [Truck("a", {"A": 4}), Truck("b", {"A": 2})]
    chain = search(encode(Instance([Dock("bare", capacity=0)], [Truck("in", {"A": 6})], takers)).day, 5000)
    assert chain.best is None
    assert chain.least_overflow >= 2


def test_the_last_of_64_docks_is_used_like_any_other():
    docks = [Dock(f"D{n}", products=["A"] if n >= 62 else ["B"]) for n in range(64)]
    trucks = [Truck(f"T{n}", {"A": 5}) for n in range(2)] + [Truck("other", {"B": 1})]
    encoding = encode(Instance(docks, trucks, trucks, travel_time=50))
    for exact_below in (0, 100):
        # One truck at each of the two docks for A: five to unload and five to load.
        assert checked_makespan(encoding, search(encoding.day, 30_000, exact_below=exact_below).best) == 10
