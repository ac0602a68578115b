"""One run on the workers of a machine or a cluster: starting them, feeding them epochs, and stopping on time."""

from dataclasses import dataclass, field
from datetime import timedelta

from ..problem.day import Day
from ..problem.encoding import Encoding
from ..results.result import Result
from .islands import Islands
from .plugins.context import GRACE
from .plugins.forms import Function
from .pool.workers import Workers
from .run import Run, Spread
from .session import RAY_PAYS_OFF, Session, load_kernels
from .settings import MOST_ISLANDS
from .start import PlanInForce, repaired
from .verdict import Verdict

PATIENCE = 6.0  # seconds of search on a cluster without an actor before the user is told
_LEAST_SEARCH = 0.5  # seconds, or half the limit: what the search gets even if setting up took the whole limit
_GRACE_FOR_EPOCHS = 0.3  # seconds past the deadline to wait for epochs that are still out
_GRACE_FOR_FIRST_SCHEDULE = 2.0
_SECONDS_TO_JUDGE_PACE = 0.5
_SECONDS_A_LINE_FOR_A_START = 4e-5  # where floors are tight; otherwise it is a tenth of that


def seconds_for_a_start(day: Day) -> float:
    return _SECONDS_A_LINE_FOR_A_START * len(day.line_units)


@dataclass
class Driver:
    """`verdict` is what is proven so far, and may be replaced at any moment."""

    session: Session
    workers: Workers
    run: Run
    encoding: Encoding
    verdict: Verdict
    began: float = field(init=False)  # the second at which the search did
    deadline: float | None = None
    islands: Islands = field(init=False)
    _most_actors: int = 0
    _has_warned: bool = False

    def __post_init__(self) -> None:
        self.run.started_at -= timedelta(seconds=self.now)

    @property
    def now(self) -> float:
        return self.session.clock.now()

    @property
    def is_cut_short(self) -> bool:
        return bool(self.session.interrupted() or self.verdict.infeasible or self.run.failure)

    @property
    def is_searching(self) -> bool:
        grace = (
            _GRACE_FOR_EPOCHS
            if self.islands.best
            else _GRACE_FOR_FIRST_SCHEDULE + seconds_for_a_start(self.encoding.day)
        )
        if self.run.settings.plugin:
            grace = GRACE + _GRACE_FOR_EPOCHS
        is_late = self.deadline is not None and self.now > self.deadline + grace
        return not (self.is_cut_short or self.run.finished or is_late)

    def start(self, reserve: float) -> None:
        """Get ready for a search that ends `reserve` seconds before the time limit."""
        run, day, limit = self.run, self.encoding.day, self.run.settings.time_limit
        if not (run.initial and run.initial.cost <= self.verdict.bound):
            self._hire((limit or 0) - reserve)
            if isinstance(run.earlier, PlanInForce) and not self.session.interrupted():
                run.initial = repaired(self.session, self.encoding, run.earlier, run.initial)
        if run.settings.plugin:  # a user's algorithm gets its whole limit from here, as in a batch
            self.session.clock.restart()
            reserve = 0
        run.seconds = self.began = self.now
        if limit is not None:
            self.deadline = max(limit - reserve, self.began + min(_LEAST_SEARCH, limit / 2))
        self.islands = run.begin(day, self.verdict.bound, deadline=self.deadline, instance=self.encoding.instance)
        self._epochs = Spread(run, day, self.session.clock, lambda: self.workers.active)
        if self.workers.on_cluster:
            run.workers = min(self.workers.active, self._useful_workers)

    def step(self) -> None:
        """Give each free worker an epoch, and wait a moment for one to come back."""
        if self.workers.on_cluster:
            self._follow_cluster()
        elif self.deadline is None and self._estimated_seconds_left() > RAY_PAYS_OFF:
            self.workers.start_ray(self.run.workers - 1)
        self.workers.work(self._epochs)

    def sum_up(self) -> None:
        """Say what kept the search from going as it was asked to."""
        if self.run.overran:
            self.session.notify(f"{self.run.settings.algorithm} ran past the time limit, and was stopped.")
        if not self.workers.on_cluster or self.islands.solved:  # on one machine, threads stand in for missing actors
            return
        if not (self._most_actors or self._has_warned):
            self._warn("No worker of the cluster was ready in time, so this process searched alone.")
        elif self._most_actors and self.run.workers < self._useful_workers:
            self._warn(f"Only {self.run.workers:,} of {self._useful_workers:,} workers were ready in time.")

    def result(self) -> Result:
        self.run.seconds = self.now
        is_settled = self.verdict.infeasible or (self.run.islands is not None and self.run.islands.solved)
        return self.run.result(self.encoding, self.verdict, interrupted=self.session.interrupted() and not is_settled)

    @property
    def _useful_workers(self) -> int:
        return min(self.workers.count, self.run.settings.islands or MOST_ISLANDS)

    def _hire(self, until: float) -> None:
        """On one machine a thread of this process is one of the workers, which saves starting an actor."""
        workers = self.workers
        if workers.on_cluster:
            workers.threads = max(workers.threads, 1)
            workers.employ(self.run.settings.islands or MOST_ISLANDS)
            workers.join_cluster(self.session.interrupted)
        self.run.workers = min(self._useful_workers, max(workers.free_cpus, workers.threads))
        if until - self.now > RAY_PAYS_OFF:
            workers.start_ray(self.run.workers - 1)
        if isinstance(self.run.settings.plugin, Function):  # how many of them it keeps busy is its own affair
            self.run.workers = workers.count
        load_kernels(workers, self.session)

    def _follow_cluster(self) -> None:
        workers, run = self.workers, self.run
        if workers.failure:
            self.session.notify(f"The search goes on in this process alone: {workers.failure}")
            workers.failure, self._has_warned = None, True
        self._most_actors = max(self._most_actors, workers.actors)
        run.workers = max(run.workers, min(workers.active, self._useful_workers))
        if run.settings.islands is None:
            self.islands.grow(min(workers.actors, MOST_ISLANDS))
        if self.now > self.began + PATIENCE and not (self._most_actors or self._has_warned):
            self._warn("No worker of the cluster is ready yet, so this process searches alone.")

    def _warn(self, lack: str) -> None:
        cause = "Workers take a few seconds to start."
        if self.workers.is_compiling:
            cause = "A node is compiling the search. That happens once, and goes on after this run."
        elif self.workers.free_cpus < self._useful_workers:
            cause = f"Free CPUs on the cluster when the run began: {self.workers.free_cpus:,}."
        self.session.notify(f"{lack} {cause}")
        self._has_warned = True

    def _estimated_seconds_left(self) -> float:
        spent = self.now - self.began
        share = self.islands.share(spent)
        return 0 if spent < _SECONDS_TO_JUDGE_PACE else spent * (1 - share) / max(share, 0.01)
