"""The `run` that a user's algorithm is handed."""

import time
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from ...problem.cost import exact_cost
from ...problem.day import Plan
from ...problem.encoding import Encoding
from ...problem.rules import check
from ...problem.schedule import Schedule
from ...problem.times import thousandths
from .messages import Reported, Task


class RunContext:
    """docs/algorithms.md says what each attribute means."""

    def __init__(
        self, task: Task, encoding: Encoding, send: Callable[[Reported], None], fail: Callable[[str], NoReturn]
    ) -> None:
        self.seed, self.parameters, self.time_limit = task.seed, dict(task.parameters), task.time_limit
        self.workers, self.island, self.moves, self.progress = task.workers, task.island, task.moves, task.progress
        self.random = np.random.default_rng([task.seed % 2**64, task.island, task.epoch])
        self.reports, self.is_over = 0, False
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
        if schedule is None or self.is_over:  # a thread that it left behind must not speak for the next run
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
        plan = _as_given(self._encoding, schedule)
        if self._best is None or plan.cost < self._best.cost:
            self._best = plan
            self._send(Reported(plan, self.reports))


def _as_given(encoding: Encoding, schedule: Schedule) -> Plan:
    """Rounding its starts to ticks would credit the algorithm with a cheaper schedule than it found."""

    def ticks(time: float) -> Any:
        return Fraction(thousandths(time) - encoding.origin, encoding.tick)

    plan, pinned = encoding.plan(schedule), set(encoding.instance.pinned)
    visits = [visit for visit in schedule.visits if not (pinned and visit in pinned)]
    if not any((thousandths(visit.start) - encoding.origin) % encoding.tick for visit in visits):
        return plan
    cost: Any = (exact_cost(encoding.instance, schedule.visits) - encoding.fixed_cost) / encoding.cost_unit
    starts = np.array([ticks(visit.start) for visit in visits for _ in visit.load])
    return plan._replace(cost=cost, makespan=ticks(schedule.makespan or 0), start=starts)
