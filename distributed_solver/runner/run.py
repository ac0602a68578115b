"""One run: its islands and its clock, and the checked `Result` that they come to."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial

from ..problem.cost import cost
from ..problem.day import Day, Plan
from ..problem.encoding import Encoding
from ..problem.instance import Instance
from ..problem.past import continuing
from ..problem.rules import check
from ..problem.schedule import Schedule
from ..problem.text import counted
from ..results.result import ChainSummary, Finder, LoggedNumber, Result, RunStatus, TracePoint
from ..search.algorithms import run_epoch
from .clock import Clock
from .islands import Islands, Step, Turn
from .pace import CountedPace, OpenPace, Pace, TimedPace
from .plugins.forms import Account, Function, evaluations_of
from .pool.calls import Call, Done, Failed, Outcome, Shared, attempt
from .settings import Settings
from .verdict import Verdict

POLISHING_SHARE = 0.03  # of a run whose cost is the makespan
_POLISHING_MOVES_A_TRUCK = 3000  # more gain next to nothing
_POLISHING_SECONDS_A_TRUCK = 2e-5  # to time the day a few times; with less there is no polish


@dataclass
class Run:
    """Plain data, so that one worker can go on where another paused."""

    settings: Settings
    workers: int = 1
    initial: Plan | None = None
    earlier: Schedule | None = None  # whose past and marks the result carries on
    islands: Islands | None = None
    seconds: float = 0.0
    failure: Failed | None = None
    has_ended: bool = False  # a user's algorithm has returned, or was stopped
    overran: bool = False
    polishing_seconds: float = 0.0  # kept back from the search
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    cpu_seconds: float = 0.0
    found_by: Finder | None = None  # noted before polishing, which would hide it
    # Of a user's algorithm:
    logs: list[LoggedNumber] = field(default_factory=list)
    loaded_files: dict[str, str] = field(default_factory=dict)

    @property
    def finished(self) -> bool:
        return self.has_ended or self.failure is not None or (self.islands is not None and self.islands.finished)

    def begin(
        self, day: Day, bound: int, *, deadline: float | None = None, instance: Instance | None = None
    ) -> Islands:
        """A user's algorithm needs the `instance`."""
        settings, deadline = self.settings, deadline or self.settings.time_limit
        if settings.plugin and instance:
            plugin = settings.plugin.for_run(instance, settings.time_limit, self.workers)
            settings = self.settings = replace(settings, plugin=plugin)
        if deadline and settings.method_for(day).polishes(day):
            seconds = POLISHING_SHARE * (deadline - self.seconds)
            self.polishing_seconds = seconds if seconds > _POLISHING_SECONDS_A_TRUCK * len(day.release) else 0.0
        pace = self._pace(day, (deadline or 0) - self.polishing_seconds)
        self.islands = Islands(day, settings, settings.islands or self.workers, pace, bound, self.initial)
        return self.islands

    def next_turn(self, day: Day, now: float, workers: int) -> Turn | None:
        assert self.islands
        is_released = self.settings.plugin and self.settings.plugin.is_released
        return None if self.failure or self.has_ended or is_released else self.islands.next_turn(day, now, workers)

    def advance(self, day: Day, pause: Callable[[], bool]) -> None:
        """Run epochs in this thread, until the run is finished or `pause` says so. A plain function cannot pause."""
        if self.settings.plugin:
            self.settings.plugin.compile()
        clock = Clock(self.seconds)
        while turn := self.next_turn(day, clock.now(), 1):
            self.take(day, clock, attempt(run_epoch, day, *turn))
            if pause() and not isinstance(self.settings.plugin, Function):
                break
        if self.finished:
            self.polish(day)

    def take(self, day: Day, clock: Clock, outcome: Outcome) -> None:
        assert self.islands
        self.seconds, plugin = clock.now(), self.settings.plugin
        if isinstance(outcome, Done):
            self.islands.end_turn(day, outcome, self.seconds)
            if plugin:
                self._enter(outcome.value.island, outcome.value.state.account)
            else:
                self.cpu_seconds += outcome.cpu_seconds
        else:
            self._fail(outcome)

    def _enter(self, island: int, account: Account) -> None:
        """A user's algorithm keeps its own time, so that what it reports after the limit is not credited to before."""
        assert self.islands
        self.islands.trace += (Step(island, max(self.seconds - age, 0), *rest) for age, *rest in account.improvements)
        for age, name, value in account.numbers:
            self.logs.append(LoggedNumber(island, max(self.seconds - age, 0), name, value))
        self.loaded_files |= account.files
        self.cpu_seconds += account.cpu_seconds
        if account.failure:
            self._fail(account.failure)
        elif account.has_ended:
            self.has_ended, self.overran = True, account.overran

    def _fail(self, failure: Failed) -> None:
        if not (self.settings.plugin and self.settings.plugin.is_released):  # then we ended its process, after Ctrl-C
            self.failure = failure

    def polish(self, day: Day) -> None:
        """Cut needless waiting and driving from the best schedule. A user's own that nothing beat stays as it is."""
        settings, islands, clock = self.settings, self.islands, Clock(self.seconds)
        if self.failure or not (islands and islands.best) or (self.initial and self.initial.cost <= islands.best.cost):
            return
        method, moves = settings.method_for(day), _POLISHING_MOVES_A_TRUCK * len(day.release)
        if settings.iterations is not None:
            moves = min(moves, int(POLISHING_SHARE * settings.iterations))
        if moves and method.polishes(day) and (self.polishing_seconds or settings.iterations):
            self.found_by, cpu_before = _finder(islands, self.initial), time.thread_time()
            polished = method.polish(day, islands.best, settings.seed, moves, self.polishing_seconds or None)
            self.seconds, self.cpu_seconds = clock.now(), self.cpu_seconds + time.thread_time() - cpu_before
            islands.replace_best(polished, self.seconds)

    def result(self, encoding: Encoding, verdict: Verdict, *, interrupted: bool = False) -> Result:
        islands = self.islands
        schedule, fault = _checked_schedule(encoding, islands.best if islands else None, verdict)
        error = self.failure.error if self.failure else fault
        status: RunStatus = "failed" if error else "interrupted" if interrupted else schedule.status
        return Result(
            instance=encoding.instance,
            status=status,
            schedule=continuing(self.earlier, schedule),
            reason=verdict.reason if schedule.status != "unknown" else self._advice() if status == "unknown" else None,
            seconds=self.seconds,
            evaluations=sum(map(evaluations_of, islands.chains)) if islands else 0,
            chains=_summaries(encoding, islands) if islands else (),
            trace=_trace(encoding, islands) if islands else (),
            settings={**self.settings.stored(self.loaded_files), "workers": self.workers},
            initial=encoding.schedule(self.initial) if self.initial else None,
            error=error,
            started_at=self.started_at,
            cpu_seconds=self.cpu_seconds,
            found_by=self.found_by or (_finder(islands, self.initial) if islands and schedule.visits else None),
            logs=sorted(self.logs, key=lambda number: number.seconds),
        )

    def _pace(self, day: Day, deadline: float) -> Pace:
        settings = self.settings
        if settings.iterations is not None:
            exchanges = not settings.plugin and settings.islands != 1 and settings.topology != "none"
            return CountedPace.of(settings.iterations, day, exchanges)
        pace = (OpenPace if isinstance(settings.plugin, Function) else TimedPace)(
            self.seconds, deadline, len(day.release)
        )
        return replace(pace, first_moves=1) if settings.plugin else pace  # a move of theirs may take any time

    def _advice(self) -> str:
        if self.settings.plugin:
            return f"{self.settings.algorithm} gave no schedule{' before it was stopped' if self.overran else ''}."
        more = "a longer time limit" if self.settings.iterations is None else "more iterations"
        remedies = [more, *(["the algorithm auto"] if self.settings.algorithm != "auto" else [])]
        chains = self.islands.chains if self.islands else []
        nearest = min(filter(None, (chain.least_overflow for chain in chains)), default=None)
        if nearest is None:
            return f"the search did not get as far as a whole schedule. Try {' or '.join(remedies)}."
        return (
            f"the nearest schedule held {counted(nearest, 'unit')} more than the docks' floors can. Try "
            f"{', '.join(remedies)}, or more capacity. On a small day, `bound` can settle whether a schedule exists."
        )


class Spread:
    """A run whose epochs go to any workers that are free. `width` says how many it can count on."""

    def __init__(self, run: Run, day: Day, clock: Clock, width: Callable[[], int]) -> None:
        self.run, self._day, self._clock, self._width = run, day, clock, width
        self._shared = Shared(day)

    def next_call(self) -> Call | None:
        turn = self.run.next_turn(self._day, self._clock.now(), self._width())
        return turn and Call(run_epoch, self._shared, tuple(turn), partial(self.run.take, self._day, self._clock))


def _checked_schedule(encoding: Encoding, plan: Plan | None, verdict: Verdict) -> tuple[Schedule, str | None]:
    """With the fault, if the search or a bound has one."""
    if plan is None and verdict.infeasible:
        return Schedule((), status="infeasible"), None
    nothing = Schedule((), status="unknown", lower_bound=encoding.cost(verdict.bound))
    if plan is None:
        return nothing, None
    schedule = encoding.schedule(plan)
    if broken := check(encoding.instance, schedule):
        return nothing, f"the search made a schedule that breaks a rule: {broken[0]}"
    if (actual := cost(encoding.instance, schedule.visits)) != encoding.cost(plan.cost):
        return nothing, f"the search put the cost of its schedule at {encoding.cost(plan.cost)}, but it is {actual}"
    if verdict.infeasible or plan.cost < verdict.bound:
        return schedule, f"a valid schedule refutes what was thought proven: {verdict.reason}"
    optimal = plan.cost == verdict.bound
    return replace(schedule, status="optimal" if optimal else "feasible", lower_bound=nothing.lower_bound), None


def _finder(islands: Islands, initial: Plan | None) -> Finder:
    """Who was first with the best cost."""
    first = min(islands.trace, key=lambda step: (step.cost, step.seconds), default=None)
    if first is None or first.island is not None:
        return "search"
    return "initial" if initial and first.cost == initial.cost else "milp"


def _summaries(encoding: Encoding, islands: Islands) -> list[ChainSummary]:
    return [
        ChainSummary(
            island=chain.island,
            algorithm=chain.algorithm,
            host=host,
            evaluations=evaluations_of(chain),
            best_makespan=encoding.time(chain.best.makespan) if chain.best else None,
            best_cost=encoding.cost(chain.best.cost) if chain.best else None,
            migrants_received=chain.migrants_received,
            migrants_adopted=chain.migrants_adopted,
        )
        for chain, host in zip(islands.chains, islands.hosts, strict=True)
    ]


def _trace(encoding: Encoding, islands: Islands) -> list[TracePoint]:
    steps = sorted(islands.trace, key=lambda step: step.seconds)
    return [
        TracePoint(
            step.island, step.seconds, step.evaluations, encoding.time(step.makespan), cost=encoding.cost(step.cost)
        )
        for step in steps
    ]
