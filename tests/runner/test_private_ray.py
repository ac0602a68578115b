"""Actors of the Ray that the product starts for itself."""

import os
from tempfile import TemporaryDirectory

import psutil
import pytest

from distributed_solver import solve
from distributed_solver.runner.plugins.forms import load
from distributed_solver.runner.pool import workers as workers_module
from distributed_solver.runner.pool.calls import Call, Failed, Shared
from distributed_solver.runner.pool.workers import Workers
from tests.runner.algorithms import Descent
from tests.runner.support import actors_under, command_line, easy_day, hard_day, solved_on, wait_until


@pytest.fixture(scope="module")
def pool():
    """Ray itself cannot work in the temporary folder that it is given here."""
    notices = []
    with Workers(2, None, ["auto"], notices.append) as workers, TemporaryDirectory("é", "", "/tmp") as folder:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("TMPDIR", folder)
            patch.setattr("tempfile.tempdir", None)
            workers.start_ray(2)
        yield workers, notices


@pytest.fixture
def workers(pool):
    workers, notices = pool
    workers.threads = 0
    wait_until(lambda: workers.actors == 2, lambda: workers.wait(0.1))
    notices.clear()
    return workers


def outcome_of(workers, function, argument):
    outcomes = []

    class Once:
        calls = iter([Call(function, Shared(argument), (), outcomes.append)])

        def next_call(self):
            return next(self.calls, None)

    return wait_until(lambda: outcomes, lambda: workers.work(Once()))[0]


def test_our_own_bug_is_reported_and_not_retried(workers, pool):
    assert outcome_of(workers, int, "x").error.startswith("ValueError")
    assert (workers.actors, pool[1]) == (2, [])


def test_a_killed_actor_does_not_change_a_counted_run(workers, pool):
    victims = actors_under(psutil.Process())[:1]

    def kill_one(run, *_):
        if victims and run.islands.evaluations:
            victims.pop().kill()

    options = {"iterations": 200_000, "islands": 3}  # enough for several epochs after the kill
    result = solved_on(workers, kill_one, **options)
    assert result.schedule == solve(hard_day(), workers=1, milp=False, **options).schedule
    assert pool[1] == ["A worker was lost. Another takes over its work."]


def test_a_users_epoch_is_run_again_after_its_actor_is_killed(workers):
    victims, options = actors_under(psutil.Process())[:1], {"iterations": 20_000, "islands": 3, "milp": False}

    def kill_one(run):
        if victims and run.islands.evaluations:
            victims.pop().kill()

    result = solved_on(workers, kill_one, easy_day(), plugin=load(Descent), parameters=Descent.parameters, **options)
    assert (victims, result.chains) == ([], solve(easy_day(), algorithm=Descent, workers=1, **options).chains)


def test_a_call_that_kills_its_workers_is_given_up(workers, monkeypatch):
    monkeypatch.setattr(workers_module, "MOST_LOSSES", 2)
    assert outcome_of(workers, os._exit, 1) == Failed(
        "2 workers died on the same piece of work, perhaps for lack of memory"
    )


def test_spare_actors_end_and_are_hired_again_when_there_is_work(workers, pool):
    workers.employ(1)
    wait_until(lambda: len(actors_under(psutil.Process())) == 1, lambda: workers.wait(0.1))
    assert (workers.actors, outcome_of(workers, int, "7").value, pool[1]) == (1, 7, [])
    workers.employ(2)
    wait_until(lambda: workers.actors == 2, lambda: workers.wait(0.1))


def test_the_search_goes_on_in_threads_when_all_of_ray_dies(workers, pool):
    proxies = [child for child in psutil.Process().children() if "pool.proxy" in command_line(child)]

    def kill_ray(run, *_):
        if proxies and run.islands.evaluations:
            proxies.pop().kill()

    result = solved_on(workers, kill_ray, iterations=200_000, islands=3)
    assert result.schedule == solve(hard_day(), iterations=200_000, islands=3, workers=1, milp=False).schedule
    assert "The search goes on in this process" in pool[1][-1]
