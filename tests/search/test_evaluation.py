"""Pricing a move by what it touches gives the same as pricing the whole day."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from distributed_solver import generate
from distributed_solver.jit.rng import seeded
from distributed_solver.problem.encoding import encode
from distributed_solver.search import settings as stages
from distributed_solver.search.construction import construct
from distributed_solver.search.loop import make_moves
from distributed_solver.search.pricing.review import review
from distributed_solver.search.solution.convert import load_solution, save_solution, solution_of_plan
from distributed_solver.search.solution.tables import make_workspace
from distributed_solver.search.state import Target
from distributed_solver.search.steering import horizon_after, set_horizon, set_parameters, steer_target
from distributed_solver.search.timetable.exact import decode
from tests.search.chains import search
from tests.strategies import crewed_days, instances, real_days

SUM = {"pooled": stages.POOLING, "packed": stages.PACKING}
TARGET = {"target-pooled": stages.TARGET_POOLING, "target-packed": stages.TARGET_PACKING}
SIZES = {"max_trucks": 6, "max_docks": 3, "max_products": 3, "max_units": 9}


def each(named):
    return pytest.mark.parametrize("stage", named.values(), ids=named)


def hot_workspace(day, stage, tabu=False, seed=0):
    """Aimed at a target that cannot be met and with uneven weights, so that every term of the cost is in play."""
    s, random = make_workspace(day), np.random.default_rng(seed)
    assume(s.truck_count and s.line["allowed"].all())
    s.random[:] = seeded(seed, 0)
    construct(s, day, random, by_product=seed % 2 == 0)
    set_horizon(s, horizon_after(s, int(s.now["makespan"])))
    s.now["target"] = 1 + s.now["makespan"] * 3 // 4
    for table in (s.profile, s.truck):
        table["weight"] = random.uniform(1, 3, len(table))
    set_parameters(s, stage, 0, 1.0, {"heat": 10} | ({"tenure": 5, "wear": 0.1} if tabu else {}))
    review(s, True, int(s.now["target"]))
    return s


def assert_running_cost_is_true(day, s):
    make_moves(s, 2000)
    running, afresh = float(s.now["cost"]), make_workspace(day)
    load_solution(afresh, save_solution(s))
    set_horizon(afresh, int(s.now["horizon"]))
    for name in ("in_view", "has_target", "target", "soft_target"):
        afresh.now[name] = s.now[name]
    for name in s.params.dtype.names:
        afresh.params[name] = s.params[name]
    afresh.profile["weight"], afresh.truck["weight"], afresh.price[:] = s.profile["weight"], s.truck["weight"], s.price
    assert review(afresh, False, int(s.now["target"])) == pytest.approx(running, rel=1e-7, abs=1e-5)


@each(TARGET)
@settings(max_examples=60, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=6, max_units=9), tabu=st.booleans(), seed=st.integers(0, 99))
def test_the_running_cost_of_a_target_is_the_cost_from_scratch(stage, instance, tabu, seed):
    day = encode(instance).day
    assert_running_cost_is_true(day, hot_workspace(day, stage, tabu, seed))


@each(SUM)
@settings(max_examples=100, deadline=None, derandomize=True)
@given(instance=real_days(**SIZES) | crewed_days(**SIZES), tabu=st.booleans(), seed=st.integers(0, 99))
def test_the_running_cost_of_a_sum_is_the_cost_from_scratch(stage, instance, tabu, seed):
    day = encode(instance).day
    assert_running_cost_is_true(day, hot_workspace(day, stage, tabu, seed))


@pytest.mark.parametrize(
    ("family", "stage"),
    [(family, stage) for family in ("tight", "matrix", "bulk", "few") for stage in TARGET]
    + [(family, stage) for family in ("shift", "replan", "crewed", "hub") for stage in SUM],
)
@settings(max_examples=1, deadline=None)
@given(st.none())
def test_the_same_on_days_with_long_profiles_and_many_doors(family, stage, _):
    day = encode(generate(family, trucks=400, seed=2)).day
    assert_running_cost_is_true(day, hot_workspace(day, (SUM | TARGET)[stage]))


@each(SUM | TARGET | {"exact": stages.EXPLORING})
@settings(max_examples=25, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=6, max_docks=4, max_units=9))
def test_moves_keep_loads_whole_and_docks_balanced_and_the_sets_of_peers_true(stage, instance):
    day = encode(instance).day
    s = hot_workspace(day, stage)
    make_moves(s, 2000)
    portions = s.portion.reshape(-1, s.dock_count)
    balance = np.zeros(day.handles.T.shape, np.int64)
    np.add.at(balance, day.line_product, portions * np.where(day.line_truck < day.inbound_count, 1, -1)[:, None])
    assert portions.min() >= 0
    assert portions.sum(1).tolist() == day.line_units.tolist()
    assert not balance.any()
    assert not portions[~day.handles.T[day.line_product]].any()
    running = s.presence.tolist()
    review(s, False, int(s.now["target"]))
    assert running == s.presence.tolist()


@settings(max_examples=80, deadline=None, derandomize=True)
@given(instance=instances(max_trucks=5, max_units=6) | crewed_days())
def test_timing_the_visits_of_a_valid_schedule_never_makes_it_dearer(instance):
    day = encode(instance).day
    plan = search(day, 1000).best
    assume(plan is not None)
    s = make_workspace(day)
    load_solution(s, solution_of_plan(s, day, plan))
    assert decode(s, False, False)
    assert s.now["exact_cost"] <= plan.cost


def slack_day(stage, stretch=1, later=0):
    day = encode(generate("roomy", trucks=200, seed=2)).day
    plan, s = search(day, 0).best, make_workspace(day)
    solution = solution_of_plan(s, day, plan)
    inbound = solution.visit // s.dock_count < s.inbound_count
    events = np.where(inbound, solution.end + day.transfer, solution.start)
    delay = (stretch - 1) * events + later * ~inbound
    load_solution(s, solution._replace(start=solution.start + delay, end=solution.end + delay))
    s.now["target"] = target = stretch * plan.makespan + later
    set_horizon(s, 2 * target)
    set_parameters(s, stage, 1, 1.0, {"heat": 1})
    return s, plan.makespan, steer_target(s, stage, Target(target)).makespan


def test_stretching_a_slack_day_shortens_it_and_leaves_nothing_short():
    s, makespan, target = slack_day(stages.TARGET_POOLING, stretch=2)
    assert makespan <= target == s.now["target"] < 1.1 * makespan
    assert not s.profile["shortage"].any()


def test_outbound_visits_that_are_needlessly_late_are_brought_forward():
    stage = stages.TARGET_POOLING
    assert slack_day(stage._replace(closes_up=True), later=500)[2] < slack_day(stage, later=500)[2] - 15
