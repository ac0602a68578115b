"""The paper's algorithms as the runner sees them."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from distributed_solver import Dock, Instance, Truck, check, generate, read_instance
from distributed_solver.problem.encoding import encode
from distributed_solver.search.algorithms import receive, run_epoch, start_chain
from distributed_solver.search.chain import Epoch
from distributed_solver.search.published import PARAMETERS
from tests.strategies import instances

CHECKOUT = Path(__file__).parents[3]
each_algorithm = pytest.mark.parametrize("algorithm", PARAMETERS)
seeded = settings(derandomize=True, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck))


def search(day, algorithm, moves, *, seed=0, initial=None, **parameters):
    return run_epoch(day, start_chain(algorithm, parameters, seed, 0, initial), Epoch(moves, 0, 1))


def assert_valid(encoding, plan):
    schedule = encoding.schedule(plan)
    assert check(encoding.instance, schedule) == []
    assert schedule.makespan == encoding.time(plan.makespan)


def assert_same(first, second):
    assert first.evaluations == second.evaluations
    for one, other in zip((*first.state, *first.best), (*second.state, *second.best), strict=True):
        assert np.array_equal(one, other)


@pytest.fixture(scope="module")
def day():
    return encode(generate("zoned", trucks=24, seed=1)).day


@each_algorithm
@seeded
@given(instance=instances(max_trucks=4), moves=st.sampled_from([0, 200]))
def test_every_schedule_passes_the_checker(algorithm, instance, moves):
    encoding = encode(instance)
    chain = search(encoding.day, algorithm, moves)
    if chain.best is None:
        assert any(dock.capacity is not None for dock in instance.docks), "only floor space can cause a deadlock"
    else:
        assert_valid(encoding, chain.best)


@each_algorithm
@pytest.mark.parametrize(
    "folder", [CHECKOUT / "instances/small", CHECKOUT.parent / "shared/instances/small"], ids=["ours", "shared"]
)
def test_solves_all_ten_sizes_of_table_1(algorithm, folder):
    if not folder.exists():
        pytest.skip("../shared is absent")
    encodings = [encode(read_instance(path)) for path in folder.glob("*.json")]
    assert len(encodings) == 10
    for encoding in encodings:
        assert_valid(encoding, search(encoding.day, algorithm, 5000).best)


@each_algorithm
@pytest.mark.parametrize("seed", range(4))
def test_finds_a_way_through_floors_so_tight_that_most_sequences_deadlock(algorithm, seed):
    encoding = encode(generate("tight", trucks=24, seed=seed))
    assert_valid(encoding, search(encoding.day, algorithm, 10_000).best)


@each_algorithm
def test_improves_on_the_greedy_start(algorithm, day):
    start, end = search(day, algorithm, 0), search(day, algorithm, 3000)
    assert (start.evaluations, end.evaluations) == (0, 3000)
    assert end.best.makespan < start.best.makespan
    evaluations, _, makespans = zip(*end.improvements, strict=True)
    assert (makespans[0], makespans[-1]) == (start.best.makespan, end.best.makespan)
    assert list(makespans) == sorted(set(makespans), reverse=True)
    assert list(evaluations) == sorted(set(evaluations))


@each_algorithm
def test_an_epoch_leaves_its_input_alone_and_can_be_run_again(algorithm, day):
    chain = run_epoch(day, start_chain(algorithm, {}, 3, 1), Epoch(333, 0, 0.5))
    kept = copy.deepcopy(chain)
    once = run_epoch(day, chain, Epoch(333, 0.5, 1))
    assert_same(chain, kept)
    assert_same(once, run_epoch(day, pickle.loads(pickle.dumps(chain)), Epoch(333, 0.5, 1)))


@each_algorithm
def test_cutting_a_run_into_epochs_changes_nothing(algorithm, day):
    chain = start_chain(algorithm, {}, 0, 0)
    for part in range(8):
        chain = run_epoch(day, chain, Epoch(101, part / 8, (part + 1) / 8))
    assert_same(chain, search(day, algorithm, 808))


def test_algorithms_and_seeds_take_different_paths(day):
    ends = {search(day, name, 500, seed=seed).state.current.tobytes() for name in PARAMETERS for seed in (0, 1)}
    assert len(ends) == 6


@pytest.mark.parametrize(("algorithm", "name"), [(a, name) for a in PARAMETERS for name in PARAMETERS[a]])
def test_every_parameter_has_an_effect_and_is_safe_at_both_ends(algorithm, name):
    encoding, parameter = encode(generate("table1-08")), PARAMETERS[algorithm][name]
    short_runs = {"max_loop": 40} if algorithm == "paper-tabu" else {"cooling": 0.99}
    chains = [
        search(encoding.day, algorithm, 4000, **short_runs | {name: end}) for end in (parameter.least, parameter.most)
    ]
    assert not np.array_equal(chains[0].state.current, chains[1].state.current)
    for chain in chains:
        assert_valid(encoding, chain.best)


@each_algorithm
def test_stops_at_the_bound(algorithm, day):
    target = search(day, algorithm, 1000).improvements[-1]
    chain = run_epoch(day, start_chain(algorithm, {}, 0, 0), Epoch(1000, 0, 1, bound=target.makespan))
    assert (chain.evaluations, chain.best.makespan) == (target.evaluations, target.makespan)


def test_an_epoch_that_is_out_of_time_makes_one_move(day):
    chain = run_epoch(day, start_chain("paper-tabu", {}, 0, 0), Epoch(10**9, 0, 1, seconds=0))
    assert chain.evaluations == 1


def test_an_initial_schedule_is_kept_until_it_is_beaten(day):
    good, poor = search(day, "paper-tabu", 5000).best, search(day, "paper-tabu", 0).best
    assert search(day, "paper-sa-sigmoid", 5, initial=good).best.makespan <= good.makespan
    assert search(day, "paper-sa-sigmoid", 3000, initial=poor).best.makespan < poor.makespan


@each_algorithm
def test_only_a_better_migrant_is_adopted(algorithm, day):
    behind, ahead = search(day, algorithm, 0), search(day, algorithm, 3000, seed=1)
    assert receive(day, ahead, behind).migrants_adopted == 0
    adopted = receive(day, behind, ahead)
    assert (adopted.migrants_adopted, adopted.best.makespan) == (1, ahead.best.makespan)
    assert np.array_equal(adopted.state.current, ahead.state.best)
    assert adopted.state.progress["temperature"] == behind.state.progress["temperature"]
    assert_same(behind, search(day, algorithm, 0))


@each_algorithm
def test_an_infeasible_day_ends_without_a_schedule(algorithm):
    # Without floor space both outbound trucks would have to start at once, at one door.
    halves = [Truck("S1", {"A": 1}), Truck("S2", {"A": 1})]
    chain = search(encode(Instance([Dock("D", capacity=0)], [Truck("R", {"A": 2})], halves)).day, algorithm, 5000)
    assert (chain.best, chain.improvements, chain.evaluations) == (None, (), 5000)
