"""Pricing a move by what it touches gives the same as pricing the whole day."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from distributed_solver import generate
from distributed_solver.jit.rng import seeded
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import parameters_of
from distributed_solver.search.construction import construct
from distributed_solver.search.cooling import stages
from distributed_solver.search.cooling.parameters import set_parameters
from distributed_solver.search.cooling.state import Target
from distributed_solver.search.cooling.target import close_up, count_afresh, stretch_day
from distributed_solver.search.evaluation.price import decode, refresh, retarget
from distributed_solver.search.local_search.loop import make_moves
from distributed_solver.search.solution.convert import load_solution, save_solution, solution_of_plan
from distributed_solver.search.solution.workspace import FLOOR_PROBES, make_workspace
from tests.search.chains import search
from tests.strategies import instances

DEFAULTS = {name: parameter.default for name, parameter in parameters_of("tabu").items()}
LOCAL = pytest.mark.parametrize("stage", [stages.POOLING, stages.PACKING], ids=["pooled", "packed"])


def hot_workspace(day, stage, tabu, seed):
    """Aimed at a target that cannot be met and with uneven weights, so that every term of the cost is in play."""
    s, random = make_workspace(day), np.random.default_rng(seed)
    s.random[:] = seeded(seed, 0)
    construct(s, day, random)
    s.now["stage"], s.now["target"] = stage.view, 1 + s.now["makespan"] * 3 // 4
    s.now["floor_scale"] = min(1, FLOOR_PROBES / s.now["target"])
    for table in (s.profile, s.door, s.truck):
        table["weight"] = random.uniform(1, 3, len(table))
    set_parameters(s, stage, 0, tabu, DEFAULTS | {"heat": 10})
    refresh(s)
    return s


def assert_running_cost_is_true(day, s):
    make_moves(s, 2000)
    running, afresh = float(s.now["cost"]), make_workspace(day)
    load_solution(afresh, save_solution(s))
    for name in ("stage", "target", "floor_scale"):
        afresh.now[name] = s.now[name]
    for name in s.params.dtype.names:
        afresh.params[name] = s.params[name]
    for table in ("profile", "door", "truck"):
        getattr(afresh, table)["weight"] = getattr(s, table)["weight"]
    assert refresh(afresh) == pytest.approx(running, rel=1e-7, abs=1e-5)


@LOCAL
@settings(max_examples=70, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=6, max_units=9), tabu=st.booleans(), seed=st.integers(0, 99))
def test_the_running_cost_is_the_cost_from_scratch(stage, instance, tabu, seed):
    day = encode(instance).day
    assert_running_cost_is_true(day, hot_workspace(day, stage, tabu, seed))


@LOCAL
@pytest.mark.parametrize("family", ["tight", "matrix", "bulk", "few"])
def test_the_same_on_days_with_long_profiles_and_many_doors(stage, family):
    day = encode(generate(family, trucks=400, seed=2)).day
    assert_running_cost_is_true(day, hot_workspace(day, stage, False, 0))


@pytest.mark.parametrize("stage", [stages.POOLING, stages.PACKING, stages.EXPLORING])
@settings(max_examples=40, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=6, max_docks=4, max_units=9))
def test_moves_keep_loads_whole_and_docks_balanced(stage, instance):
    day = encode(instance).day
    s = hot_workspace(day, stage, False, 0)
    make_moves(s, 2000)
    portions = s.portion.reshape(-1, s.dock_count)
    balance = np.zeros(day.handles.T.shape, np.int64)
    np.add.at(balance, day.line_product, portions * np.where(day.line_truck < day.inbound_count, 1, -1)[:, None])
    assert portions.min() >= 0
    assert portions.sum(1).tolist() == day.line_units.tolist()
    assert not balance.any()
    assert not portions[~day.handles.T[day.line_product]].any()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=5, max_units=6), delay=st.integers(0, 5))
def test_timing_the_visits_of_a_valid_schedule_never_makes_it_longer(instance, delay):
    day = encode(instance).day
    plan = search(day, 1000).best
    assume(plan is not None)
    s = make_workspace(day)
    load_solution(s, solution_of_plan(day, plan._replace(start=plan.start + delay)))
    decode(s)
    assert s.now["overflow"] == 0
    assert s.now["makespan"] <= plan.makespan


@pytest.mark.parametrize("stage", [stages.POOLING, stages.PACKING, stages.EXPLORING])
@pytest.mark.parametrize("family", ["zoned", "few"])  # the second has several blocks of peers for each product
def test_the_sets_of_peers_follow_the_moves(stage, family):
    s = hot_workspace(encode(generate(family, trucks=150, seed=2)).day, stage, False, 0)
    before = s.presence.copy()
    make_moves(s, 1000)
    running = s.presence.copy()
    refresh(s)
    assert running.tolist() == s.presence.tolist() != before.tolist()


def test_stretching_a_slack_day_shortens_it_and_leaves_nothing_short():
    day = encode(generate("roomy", trucks=200, seed=2)).day
    plan, s = search(day, 0).best, make_workspace(day)
    solution = solution_of_plan(day, plan)
    load_solution(s, solution._replace(priority=2 * solution.priority))
    s.now["stage"], s.now["target"] = stages.POOLING.view, 2 * plan.makespan
    set_parameters(s, stages.POOLING, 1, False, DEFAULTS)
    aim = stretch_day(s, Target(2 * plan.makespan))
    assert plan.makespan <= aim.makespan == s.now["target"] < 1.1 * plan.makespan
    assert not s.profile["shortage"].any()


def test_outbound_visits_that_are_needlessly_late_are_brought_forward():
    day = encode(generate("roomy", trucks=200, seed=2)).day
    plan, s = search(day, 0).best, make_workspace(day)
    load_solution(s, solution_of_plan(day, plan))
    s.now["stage"], s.now["target"] = stages.POOLING.view, plan.makespan
    set_parameters(s, stages.POOLING, 1, False, DEFAULTS)
    count_afresh(s)
    retarget(s, plan.makespan + 500)
    assert plan.makespan + 400 < close_up(s, Target(plan.makespan + 500)).makespan == s.now["target"]
    assert s.now["target"] < plan.makespan + 470
    s.params["short_weight"] = 1e6  # so that no step pays
    retarget(s, plan.makespan)
    assert close_up(s, Target(plan.makespan)).makespan == s.now["target"] == plan.makespan
