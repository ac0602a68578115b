"""A task for a user's algorithm, the `run` that it is handed for it, and the news that this sends back."""

import sys
import time
from collections.abc import Callable, Mapping
from fractions import Fraction
from numbers import Real
from typing import Any, NamedTuple, NoReturn

import numpy as np

from ...problem.cost import exact_cost
from ...problem.day import Plan
from ...problem.encoding import Encoding
from ...problem.rules import check
from ...problem.schedule import Schedule
from ...problem.text import quoted, shortened
from ...problem.times import thousandths
from .sources import PACKAGE

GRACE = 1.5  # seconds that users' code may run past its time before it is stopped


class Task(NamedTuple):
    """The one call of a function, or an epoch. States stay pickled, since only the child knows their classes."""

    instance: bytes
    seed: int
    parameters: Mapping[str, Any]
    best: Plan | None
    time_limit: float | None
    deadline: float  # on `time.monotonic`, which all processes of a machine share
    workers: int = 1
    island: int = 0
    epoch: int = 0
    moves: int = 0
    progress: float = 0.0
    state: bytes | None = None
    migrants: tuple[bytes, ...] = ()


class News(NamedTuple):
    """Sent at once, so that it survives a crash. The counts are those of the task so far."""

    instant: float
    decoder_calls: int
    reports: int
    plan: Plan | None = None  # checked, and cheaper than any before it
    numbers: Mapping[str, float] = {}
    files: Mapping[str, str] = {}  # the digests of the user's files that it has loaded beyond those that were sent


class Finished(NamedTuple):
    state: bytes = b""
    declined: int = 0  # migrants


class RunContext:
    """What a user's algorithm knows of its run.

    Attributes:
        seed: The run's seed.
        random: A NumPy generator made from it, which differs for each island and epoch.
        parameters: The values of `--set`, and the algorithm's defaults.
        time_limit: The seconds for the whole run, or None with `--iterations`.
        workers: How many CPUs a function may keep busy.
        moves: In an epoch, how many moves to make.
        island: In an epoch, the island's number.
        progress: In an epoch, the share of the budget that is spent.
    """

    def __init__(
        self, task: Task, encoding: Encoding, send: Callable[[News], None], fail: Callable[[str], NoReturn]
    ) -> None:
        self.seed, self.parameters, self.time_limit = task.seed, dict(task.parameters), task.time_limit
        self.workers, self.island, self.moves, self.progress = task.workers, task.island, task.moves, task.progress
        self.random = np.random.default_rng([task.seed % 2**64, task.island, task.epoch])
        self.is_over = False
        self._reports, self._calls_before, self._deadline = 0, _decoder_calls(), task.deadline
        self._best, self._encoding, self._send, self._fail = task.best, encoding, send, fail

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    @property
    def best(self) -> Schedule | None:
        """The cheapest schedule so far."""
        return self._encoding.schedule(self._best) if self._best else None

    def report(self, schedule: Schedule | None) -> None:
        """Keep a schedule if it is the cheapest so far.

        Args:
            schedule: One that breaks a rule ends the run as failed. None is ignored.
        """
        instant = time.monotonic()
        if schedule is None or self.is_over:
            return
        if not isinstance(schedule, Schedule):
            self._fail(f"gave a {type(schedule).__name__} where a Schedule or None belongs")
        if schedule.status in ("unknown", "infeasible") and not schedule.visits:
            return
        schedule = Schedule(schedule.visits)  # what it claims of its cost, its bound or the past is not taken on trust
        if broken := check(self._encoding.instance, schedule):
            more = f" (and {len(broken) - 1:,} more)" if broken[1:] else ""
            self._fail(f"gave an invalid schedule, which breaks a rule: {broken[0]}{more}")
        self._reports += 1
        plan = _as_given(self._encoding, schedule)
        if self._best is None or plan.cost < self._best.cost:
            self._best = plan
            self.tell(instant=instant, plan=plan)

    def log(self, /, **numbers: float) -> None:
        """Add rows to the store's table `logs`, with the time at which this is called.

        Args:
            **numbers: Any names and values, as in `run.log(temperature=4.5, accepted=120)`.
        """
        for name, value in numbers.items():
            if not isinstance(value, Real | np.bool_):
                self._fail(f"logged {shortened(repr(value))} as {quoted(name)}, where a number belongs")
        self.tell(numbers={name: float(value) for name, value in numbers.items()})

    def tell(self, **news: Any) -> None:
        """Not for users. With no arguments, it only brings the counts up to date."""
        if not self.is_over:  # a thread that the algorithm left behind must not speak for the next epoch
            self._send(News(time.monotonic(), _decoder_calls() - self._calls_before, self._reports)._replace(**news))


def _decoder_calls() -> int:
    """Without importing the decoder, which would load Numba for a method that needs neither."""
    return getattr(sys.modules.get(f"{PACKAGE}.search.decoder"), "calls", int)()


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
