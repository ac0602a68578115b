"""How many of a cluster's workers a run really has, for its islands, its row in the store and its user."""

from collections.abc import Callable

from ..problem.day import Day
from .pool.workers import Workers
from .run import Run
from .settings import MOST_ISLANDS

PATIENCE = 6.0  # seconds of search without an actor before the user is told


class Attendance:
    """On one machine threads stand in for every missing actor, so there it has nothing to say."""

    def __init__(self, workers: Workers, run: Run, notify: Callable[[str], None]) -> None:
        self._workers, self._run, self._notify = workers, run, notify
        self._most_actors = 0
        self._has_warned = False
        if workers.on_cluster:
            run.workers = min(workers.active, self._useful)

    def follow(self, day: Day, seconds: float) -> None:
        workers, run = self._workers, self._run
        assert run.islands
        if workers.failure:
            self._notify(f"The search goes on in this process alone: {workers.failure}")
            workers.failure, self._has_warned = None, True
        self._most_actors = max(self._most_actors, workers.actors)
        run.workers = max(run.workers, min(workers.active, self._useful))
        if run.settings.islands is None:
            run.islands.grow(day, min(workers.actors, MOST_ISLANDS))
        if seconds > PATIENCE and not (self._most_actors or self._has_warned):
            self._notify(f"No worker of the cluster is ready yet, so this process searches alone. {self._cause}")
            self._has_warned = True

    def sum_up(self) -> None:
        run = self._run
        if not self._workers.on_cluster or (run.islands and run.islands.solved):
            return
        if not (self._most_actors or self._has_warned):
            self._notify(f"No worker of the cluster was ready in time, so this process searched alone. {self._cause}")
        elif self._most_actors and run.workers < self._useful:
            self._notify(f"Only {run.workers:,} of {self._useful:,} workers were ready in time. {self._cause}")

    @property
    def _useful(self) -> int:
        return min(self._workers.count, self._run.settings.islands or MOST_ISLANDS)

    @property
    def _cause(self) -> str:
        if self._workers.is_compiling:
            return "A node is compiling the search. That happens once, and goes on after this run."
        if self._workers.free_cpus < self._useful:
            return f"Free CPUs on the cluster when the run began: {self._workers.free_cpus:,}."
        return "Workers take a few seconds to start."
