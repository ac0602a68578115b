"""The `run` that a user's algorithm is handed."""

import time
from collections.abc import Callable
from typing import NoReturn

import numpy as np

from ...problem.encoding import Encoding
from ...problem.rules import check
from ...problem.schedule import Schedule
from .messages import Reported, Task


class RunContext:
    """docs/algorithms.md says what each attribute means."""

    def __init__(
        self, task: Task, encoding: Encoding, send: Callable[[Reported], None], fail: Callable[[str], NoReturn]
    ) -> None:
        self.seed, self.parameters, self.time_limit = task.seed, dict(task.parameters), task.time_limit
        self.workers, self.island, self.moves, self.progress = task.workers, task.island, task.moves, task.progress
        self.random = np.random.default_rng([task.seed % 2**64, task.island, task.epoch])
        self.reports = 0
        self._deadline = None if task.seconds_left is None else time.monotonic() + task.seconds_left
        self._best, self._encoding, self._send, self._fail = task.best, encoding, send, fail

    @property
    def seconds_left(self) -> float:
        return float("inf") if self._deadline is None else max(self._deadline - time.monotonic(), 0.0)

    @property
    def best(self) -> Schedule | None:
        return self._encoding.schedule(self._best) if self._best else None

    def report(self, schedule: Schedule | None) -> None:
        """Keep the schedule if it is the cheapest so far. One that breaks a rule ends the run as failed."""
        if schedule is None:
            return
        if not isinstance(schedule, Schedule):
            self._fail(f"gave a {type(schedule).__name__} where a Schedule or None belongs")
        if schedule.status in ("unknown", "infeasible") and not schedule.visits:
            return
        schedule = Schedule(schedule.visits)  # what it claims of its cost, its bound or the past is not taken on trust
        if broken := check(self._encoding.instance, schedule):
            more = f" (and {len(broken) - 1:,} more)" if broken[1:] else ""
            self._fail(f"gave an invalid schedule, which breaks a rule: {broken[0]}{more}")
        self.reports += 1
        plan = self._encoding.plan(schedule)
        if self._best is None or plan.cost < self._best.cost:
            self._best = plan
            self._send(Reported(plan, self.reports))
