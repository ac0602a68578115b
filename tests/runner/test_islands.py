"""The order of epochs, with a real search and no workers."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from distributed_solver.problem.encoding import encode
from distributed_solver.runner import islands as islands_module
from distributed_solver.runner.pace import CountedPace, Stride, TimedPace
from distributed_solver.runner.pool.calls import attempt
from distributed_solver.runner.run import Run
from distributed_solver.runner.settings import Settings
from distributed_solver.runner.topology import SENDERS
from distributed_solver.search.algorithms import run_epoch
from tests.runner.support import hard_day

ENCODING = encode(hard_day())
DAY = ENCODING.day


def finish_in_any_order(islands, chance, each_step=lambda: None):
    out = []
    while not islands.finished:
        while turn := islands.next_turn(DAY, 0, 4):
            out.append(turn)
        if out:
            islands.end_turn(DAY, attempt(run_epoch, DAY, *out.pop(chance.randrange(len(out)))), 0)
        each_step()
    return ENCODING.schedule(islands.best)


def counted_islands(**options):
    return Run(Settings(time_limit=None, iterations=8000, islands=4, **options)).begin(DAY, 0)


@pytest.mark.parametrize("topology", SENDERS)
def test_the_order_in_which_epochs_come_back_does_not_change_a_counted_run(topology):
    first, *others = (finish_in_any_order(counted_islands(topology=topology), random.Random(n)) for n in range(3))
    assert others == [first, first]


def test_the_moment_at_which_the_best_is_proven_optimal_does_not_change_a_counted_run():
    unproven = finish_in_any_order(counted_islands(), random.Random(0))
    for seed in range(3):
        islands = counted_islands()
        islands.bound = ENCODING.ticks(unproven.makespan)
        assert finish_in_any_order(islands, random.Random(seed)) == unproven


def test_a_schedule_from_outside_joins_a_timed_run_and_not_a_counted_one():
    plan = ENCODING.plan(finish_in_any_order(counted_islands(), random.Random(0)))
    counted, timed = counted_islands(), Run(Settings(islands=1)).begin(DAY, 0)
    counted.offer(plan, 0)
    timed.offer(plan, 0)
    assert counted.best is None
    assert timed.best is plan
    assert timed.next_turn(DAY, 0, 1).chain.migrants_received == 1


def test_a_team_runs_one_epoch_and_regroups_only_when_all_are_back(monkeypatch):
    regrouped = []
    monkeypatch.setattr(islands_module, "LARGEST_TEAM", 2)
    monkeypatch.setattr("distributed_solver.search.settings.SHARED_TRUCKS", 0)
    monkeypatch.setattr(islands_module, "regroup", lambda _, __, chains: regrouped.append(len(chains)) or chains)
    islands = Run(Settings(islands=3)).begin(DAY, 0)
    first, second, loner = (islands.next_turn(DAY, now, 3) for now in (0.1, 0.2, 0.3))
    assert first.epoch == second.epoch != loner.epoch
    islands.end_turn(DAY, attempt(run_epoch, DAY, *first), 0.4)
    assert (regrouped, islands.next_turn(DAY, 0.4, 3)) == ([], None)
    islands.end_turn(DAY, attempt(run_epoch, DAY, *second), 0.5)
    assert (regrouped, islands.next_turn(DAY, 0.5, 3).chain.island) == ([2], 0)


def test_in_a_timed_run_no_island_waits_for_another():
    islands = Run(Settings(islands=2)).begin(DAY, 0)
    islands.next_turn(DAY, 0, 2)  # never comes back
    for now in range(3):
        turn = islands.next_turn(DAY, now, 2)
        assert turn.chain.island == 1
        islands.end_turn(DAY, attempt(run_epoch, DAY, *turn), now)


@pytest.mark.parametrize(("topology", "senders"), [("ring", [3]), ("full", [1, 2, 3]), ("none", [])])
def test_who_the_first_of_four_hears_from(topology, senders):
    assert list(SENDERS[topology](0, 4)) == senders


@settings(derandomize=True, database=None, deadline=None)
@given(st.integers(0, 10**7))
def test_counted_epochs_add_up_to_the_iterations(iterations):
    pace, epochs = CountedPace.of(iterations, DAY), []
    while epoch := pace.next_epoch(Stride(len(epochs)), 0, 1, 1):
        epochs.append(epoch)
    assert epochs[0].moves == 0
    assert sum(epoch.moves for epoch in epochs) == iterations
    assert all(epoch.begin < epoch.end <= 1 and epoch.seconds is None for epoch in epochs)


@settings(derandomize=True, database=None, deadline=None)
@given(st.floats(1, 60), st.floats(1e4, 3e6), st.integers(1, 8), st.integers(2, 5000))
def test_timed_epochs_fill_the_time_and_end_with_it(limit, rate, islands, trucks):
    pace, stride, now = TimedPace(0, limit, trucks), Stride(), 0.0
    while epoch := pace.next_epoch(stride, now, islands, 1):
        seconds = epoch.moves / rate  # a chain that does not watch the clock
        stride, now = Stride(stride.epochs + 1, epoch.moves, seconds), now + islands * seconds
        assert epoch.begin < epoch.end
    assert now == pytest.approx(limit, abs=0.05)
