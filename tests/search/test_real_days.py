"""The search on real days, against the checker, the cost from scratch and brute force."""

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from distributed_solver import generate
from distributed_solver.generators.generate import real_day
from distributed_solver.problem.cost import cost
from distributed_solver.problem.encoding import encode
from tests.brute_force import optimum
from tests.problem.samples import solved_crewed_days
from tests.search.chains import checked_cost, rows, search
from tests.strategies import crewed_days, real_days

SIZES = {"max_trucks": 6, "max_docks": 3, "max_products": 3, "max_units": 9}
ALGORITHMS = st.sampled_from(["sa", "tabu"])


@settings(max_examples=150, deadline=None, derandomize=True)
@given(instance=real_days())
def test_little_days_end_at_the_optimum_of_brute_force(instance):
    encoding = encode(instance)
    best = search(encoding.day, 30_000, bound=-1).best
    assert (best and checked_cost(encoding, best)) == optimum(instance)


def test_so_do_those_with_crews_breaks_door_types_reloading_and_bookings():
    for instance, schedule in solved_crewed_days():
        encoding, least = encode(instance), cost(instance, schedule.visits)
        best = search(encoding.day, 30_000, bound=encoding.plan(schedule).cost).best
        found = best and checked_cost(encoding, best)
        # With breaks and a floor that binds, the optimum can lie between the ticks that the search keeps to.
        may_be_between_ticks = any(dock.breaks and dock.capacity is not None for dock in instance.docks)
        assert found == least or (may_be_between_ticks and (found is None or found > least)), instance


def test_the_local_views_nearly_always_find_a_valid_schedule_where_the_exact_one_does():
    found = []

    @settings(max_examples=120, deadline=None, derandomize=True)
    @given(instance=real_days(**SIZES) | crewed_days(**SIZES), algorithm=ALGORITHMS)
    def solve_in_local_views(instance, algorithm):
        encoding = encode(instance)
        assume(search(encoding.day, 300).best)
        found.append(best := search(encoding.day, 20_000, algorithm, epochs=2, exact_below=0).best)
        if best:
            checked_cost(encoding, best)

    solve_in_local_views()
    assert found.count(None) <= 0.03 * len(found)  # on a very tight floor, a few days need the exact view


@pytest.mark.parametrize("algorithm", ["sa", "tabu"])
@pytest.mark.parametrize("family", ["shift", "replan", "crewed"])
def test_the_search_beats_the_schedule_that_a_day_was_built_from(family, algorithm):
    instance, witness = real_day(family, seed=1, trucks=60)
    encoding = encode(instance)
    best = search(encoding.day, 200_000, algorithm, epochs=4).best
    assert checked_cost(encoding, best) < cost(instance, witness.visits)


def test_nobody_is_late_where_nobody_need_be():
    encoding = encode(generate("ontime", trucks=80, seed=1))
    assert checked_cost(encoding, search(encoding.day, 2_000_000, epochs=4).best) == 0


@pytest.mark.parametrize("algorithm", ["sa", "tabu"])
def test_a_seed_gives_the_same_visits(algorithm):
    day = encode(generate("replan", trucks=50, seed=2)).day
    first, again, other = (search(day, 30_000, algorithm, epochs=3, seed=seed).best for seed in (1, 1, 2))
    assert rows(first) == rows(again) != rows(other)


def test_a_given_schedule_is_only_improved():
    instance, witness = real_day("shift", seed=3, trucks=40)
    encoding = encode(instance)
    given = encoding.plan(witness)
    assert search(encoding.day, 0, initial=given).best.cost <= given.cost
    assert checked_cost(encoding, search(encoding.day, 30_000, initial=given).best) < encoding.cost(given.cost)
