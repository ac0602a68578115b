"""The search on real days, against the checker, the cost from scratch and brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from distributed_solver import check, generate
from distributed_solver.generators.generate import real_day
from distributed_solver.problem.cost import cost
from distributed_solver.problem.encoding import encode
from tests.brute_force import optimum
from tests.search.chains import rows, search
from tests.strategies import real_days

ALGORITHMS = st.sampled_from(["sa", "tabu"])


def checked_cost(encoding, plan):
    schedule = encoding.schedule(plan)
    assert check(encoding.instance, schedule) == []
    assert cost(encoding.instance, schedule.visits) == encoding.cost(plan.cost)
    return encoding.cost(plan.cost)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(instance=real_days())
def test_little_days_end_at_the_optimum_of_brute_force(instance):
    encoding = encode(instance)
    best = search(encoding.day, 30_000, bound=-1).best
    assert (best and checked_cost(encoding, best)) == optimum(instance)


@settings(max_examples=120, deadline=None, derandomize=True)
@given(instance=real_days(max_trucks=6, max_docks=3, max_products=3, max_units=9), algorithm=ALGORITHMS)
def test_whatever_the_local_views_find_is_valid_and_rightly_priced(instance, algorithm):
    encoding = encode(instance)
    if best := search(encoding.day, 6000, algorithm, epochs=2, exact_below=0).best:
        checked_cost(encoding, best)


@pytest.mark.parametrize("algorithm", ["sa", "tabu"])
@pytest.mark.parametrize("family", ["shift", "replan"])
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
