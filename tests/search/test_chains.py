"""Epochs are pure functions, and islands share what they find."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from distributed_solver import InputError, generate
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import receive, run_epoch, start_chain
from distributed_solver.search.chain import Epoch
from distributed_solver.search.construction.by_product import split_by_product
from distributed_solver.search.pricing.backlog import spread_over_doors
from distributed_solver.search.solution.convert import load_solution, save_solution
from distributed_solver.search.solution.tables import make_workspace
from tests.search.chains import checked_makespan, rows, search


@pytest.fixture(scope="module")
def medium():
    return encode(generate("zoned", trucks=60, seed=3))


@pytest.fixture(scope="module")
def large():
    return encode(generate("zoned", trucks=2000, docks=6, seed=3))


@pytest.mark.parametrize("algorithm", ["auto", "sa", "tabu"])
def test_an_epoch_run_again_elsewhere_gives_the_same_chain(medium, algorithm):
    chain = start_chain(algorithm, {}, 5, 1)
    for step in range(8):
        epoch, sent = Epoch(10_000, step / 8, (step + 1) / 8), pickle.dumps(chain)
        here, there = run_epoch(medium.day, chain, epoch), run_epoch(medium.day, pickle.loads(sent), epoch)
        assert pickle.dumps(chain) == sent
        assert rows(here.best) == rows(there.best)
        assert all(np.array_equal(*pair) for pair in zip(here.state.solution, there.state.solution, strict=True))
        chain = here
    assert chain.evaluations == 80_000


def test_a_stage_that_begins_with_an_epoch_loses_nothing(medium):
    s = make_workspace(medium.day)
    state = run_epoch(medium.day, start_chain("sa", {}, 0, 0), Epoch(50_000, 0, 0.3)).state
    load_solution(s, state.solution)
    s.now["target"], s.now["has_target"] = round(state.course.target.makespan), True
    spread_over_doors(s)
    assert np.corrcoef(save_solution(s).start, state.solution.start)[0, 1] > 0.9


def test_seeds_and_algorithms_take_different_paths(medium):
    plans = [
        search(medium.day, 100_000, algorithm, seed=seed).best
        for algorithm, seed in [("sa", 0), ("sa", 1), ("tabu", 0)]
    ]
    assert len({tuple(rows(plan)) for plan in plans}) == 3


def test_improvements_only_get_shorter_and_end_at_the_best(medium):
    chain = search(medium.day, 100_000)
    makespans = [improvement.makespan for improvement in chain.improvements]
    assert makespans == sorted(set(makespans), reverse=True)
    assert makespans[-1] == chain.best.makespan


def test_an_epoch_ends_when_it_meets_the_bound(medium):
    start = search(medium.day, 0).best.makespan
    chain = search(medium.day, 10_000_000, bound=start - 1)
    assert chain.best.makespan < start
    assert chain.evaluations < 1_000_000


@pytest.mark.parametrize("size", ["medium", "large"])
def test_an_initial_schedule_is_built_on(size, request):
    encoding = request.getfixturevalue(size)
    good = search(encoding.day, 400_000).best
    delayed = good._replace(cost=good.cost + 10, makespan=good.makespan + 10, start=good.start + 10)
    # Far too few moves to get this low from a new start.
    assert checked_makespan(encoding, search(encoding.day, 2000, initial=delayed).best) <= encoding.time(good.makespan)


def test_a_better_migrant_is_adopted_and_a_worse_one_only_counted(medium):
    poor, good = search(medium.day, 0), search(medium.day, 100_000, seed=1)
    helped, unmoved = receive(medium.day, poor, good), receive(medium.day, good, poor)
    assert (helped.best.makespan, helped.migrants_received, helped.migrants_adopted) == (good.best.makespan, 1, 1)
    assert (unmoved.best.makespan, unmoved.migrants_received, unmoved.migrants_adopted) == (good.best.makespan, 1, 0)
    assert receive(medium.day, poor, good.best).best.makespan == good.best.makespan


def test_an_island_that_falls_behind_takes_the_solution_but_keeps_its_own_random_numbers(medium):
    ahead, behind = (run_epoch(medium.day, start_chain("sa", {}, 0, n), Epoch(20_000, 0.2, 0.4)) for n in range(2))
    behind = replace(behind, standing=behind.standing._replace(score=2 * ahead.standing.score))
    caught_up = receive(medium.day, behind, ahead)
    assert caught_up.state is ahead.state
    assert caught_up.random == behind.random != ahead.random


@pytest.mark.parametrize(
    ("algorithm", "parameters", "message"),
    [
        ("anneal", {}, "no algorithm 'anneal'"),
        ("sa", {"haet": 1}, "Did you mean 'heat'"),
        ("sa", {"heat": 0}, "must be from 0.01"),
        ("sa", {"heat": float("nan")}, "not nan"),
        ("sa", {"heat": "2"}, "not '2'"),
    ],
)
def test_bad_settings_are_named(algorithm, parameters, message):
    with pytest.raises(InputError, match=message):
        start_chain(algorithm, parameters, 0, 0)


@pytest.mark.parametrize("seed", range(3))
def test_the_start_spreads_a_few_large_products_evenly_over_the_docks(seed):
    day = encode(generate("few", trucks=1000, docks=9)).day
    *_, portions, units = split_by_product(make_workspace(day), day, np.random.default_rng(seed))
    by_dock = np.bincount(portions % 9, units)
    assert by_dock.max() < 1.1 * by_dock.mean()
