"""Pricing a move by what it touches gives the same as pricing the whole day."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from distributed_solver import generate
from distributed_solver.jit.rng import seeded
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import parameters_of
from distributed_solver.search.real.construction import can_be_placed, construct
from distributed_solver.search.real.cooling import stages
from distributed_solver.search.real.cooling.parameters import enter_stage, horizon_after, set_horizon, set_parameters
from distributed_solver.search.real.evaluation.review import review
from distributed_solver.search.real.local_search.loop import make_moves
from distributed_solver.search.real.solution.tables import make_workspace
from tests.strategies import real_days

DEFAULTS = {name: parameter.default for name, parameter in parameters_of("tabu").items()}
LOCAL = pytest.mark.parametrize("stage", [stages.POOLING, stages.PACKING], ids=["pooled", "packed"])


def assert_running_cost_is_true(s, stage, tabu, seed):
    """Hot, and with uneven weights and prices, so that every term of the cost is in play."""
    s.random[:] = seeded(seed, 0)
    construct(s)
    set_horizon(s, horizon_after(s, int(s.now["makespan"])))
    enter_stage(s, stage)
    set_parameters(s, stage, 0, 1.0, tabu, DEFAULTS | {"heat": 10})
    s.params["target_weight"] = 0  # a review would move the target
    for table in (s.profile, s.truck):
        table["weight"] = np.random.default_rng(seed).uniform(1, 3, len(table))
    before = review(s, True)
    make_moves(s, 2000)
    running = float(s.now["cost"])
    assert review(s, False) == pytest.approx(running, rel=1e-7, abs=1e-5)
    return running != before


@LOCAL
@settings(max_examples=100, deadline=None, derandomize=True)
@given(
    instance=real_days(max_trucks=6, max_docks=3, max_products=3, max_units=9),
    tabu=st.booleans(),
    seed=st.integers(0, 99),
)
def test_the_running_cost_is_the_cost_from_scratch(stage, instance, tabu, seed):
    s = make_workspace(encode(instance).day)
    assume(s.truck_count and can_be_placed(s))
    assert_running_cost_is_true(s, stage, tabu, seed)


@LOCAL
@pytest.mark.parametrize("family", ["shift", "replan"])
def test_so_it_is_on_a_busy_day(stage, family):
    assert assert_running_cost_is_true(
        make_workspace(encode(generate(family, trucks=200, seed=1)).day), stage, False, 0
    )
