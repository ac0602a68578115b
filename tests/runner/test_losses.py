"""More actors than a test machine could hold, behind a stand-in for the Ray proxy."""

import pytest

from distributed_solver.runner.pool import workers as workers_module
from distributed_solver.runner.pool.actor import Worker
from distributed_solver.runner.pool.calls import Call, Shared
from distributed_solver.runner.pool.messages import Answer, Cpus, Dismiss, Lost, Ready, Request
from distributed_solver.runner.pool.workers import MOST_LOSSES, Workers
from tests.runner.support import wait_until

ACTORS = 4 * MOST_LOSSES


class Cluster:
    def __init__(self):
        self.actors = {number: Worker() for number in range(ACTORS)}
        self.is_deadly = lambda request: False

    def link(self, _, deliver):
        self.deliver = deliver
        for message in [Cpus(ACTORS, ACTORS), *map(Ready, self.actors)]:
            deliver(message)
        return self

    def send(self, message):
        if isinstance(message, Dismiss) or (isinstance(message, Request) and self.is_deadly(message)):
            del self.actors[message.actor]
        if isinstance(message, Request):
            actor = self.actors.get(message.actor)
            self.deliver(Answer(message.actor, actor.call(*message[1:])) if actor else Lost(message.actor))

    def close(self):
        pass


class Calls:
    def __init__(self, count):
        self.outcomes = []
        self._calls = iter([Call(int, Shared("7"), (), self.outcomes.append)] * count)

    def next_call(self):
        return next(self._calls, None)


@pytest.fixture
def cluster(monkeypatch):
    cluster = Cluster()
    monkeypatch.setattr(workers_module, "Link", cluster.link)
    with Workers(None, "head:1", [], lambda _: None) as cluster.workers:
        cluster.workers.employ(ACTORS)
        cluster.workers.join_cluster(lambda: False)
        wait_until(lambda: cluster.workers.actors == ACTORS, lambda: cluster.workers.wait(0))
        yield cluster


def test_a_dead_node_full_of_idle_actors_does_not_fail_a_healthy_call(cluster):
    for number in range(ACTORS - 1):
        del cluster.actors[number]
    calls = Calls(1)
    wait_until(lambda: calls.outcomes, lambda: cluster.workers.work(calls))
    assert [outcome.value for outcome in calls.outcomes] == [7]


def test_a_call_that_does_kill_its_workers_takes_only_a_few_of_them(cluster):
    cluster.is_deadly = lambda request: request.shared is not None
    calls = Calls(1)
    wait_until(lambda: calls.outcomes, lambda: cluster.workers.work(calls))
    assert f"{MOST_LOSSES} workers died" in calls.outcomes[0].error
    assert len(cluster.actors) == ACTORS - MOST_LOSSES


def test_shrinking_lets_busy_actors_finish_first(cluster):
    calls = Calls(6)
    cluster.workers.work(calls, 0)
    cluster.workers.employ(2)
    assert len(cluster.actors) == 5
    wait_until(lambda: len(calls.outcomes) == 6, lambda: cluster.workers.work(calls))
    assert [outcome.value for outcome in calls.outcomes] == [7] * 6
    assert cluster.workers.actors == len(cluster.actors) == 2
