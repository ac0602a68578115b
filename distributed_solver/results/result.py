"""The outcome of one run, and how it went: what each island did, each improvement, and what a method logged."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property
from html import escape
from typing import Any, Literal, NamedTuple, Self

from ..problem.clock import show_time
from ..problem.cost import cost, departures, terms
from ..problem.instance import SIDES, Instance
from ..problem.schedule import Cost, Schedule
from ..problem.text import counted, printable
from ..problem.times import Time, from_thousandths, relative_gap, thousandths

RunStatus = Literal["optimal", "feasible", "infeasible", "unknown", "interrupted", "failed"]
Finder = Literal["search", "milp", "initial"]
FINISHED = ("optimal", "feasible", "infeasible", "unknown")  # a batch tries the others again

_WITHOUT_SCHEDULE = {
    "infeasible": "no valid schedule exists",
    "unknown": "no schedule was found, and none is proven impossible",
    "interrupted": "stopped before a schedule was found",
}


# Programs unpack the tuples of chains and of the trace, so their length is fixed. The cost is an attribute beside the
# items, as with `os.stat_result`, and is the makespan unless given.
class _ChainItems(NamedTuple):
    island: int
    algorithm: str
    host: str
    evaluations: int
    best_makespan: Time | None
    migrants_received: int = 0
    migrants_adopted: int = 0


class _TraceItems(NamedTuple):
    island: int | None
    seconds: float
    evaluations: int
    makespan: Time


class ChainSummary(_ChainItems):
    """What one island did. `host` ran its last epoch. `best_makespan` is that of the schedule with `best_cost`."""

    _cost: Cost | None = None

    def __new__(cls, *items: Any, best_cost: Cost | None = None, **named: Any) -> Self:
        summary = super().__new__(cls, *items, **named)
        summary._cost = best_cost
        return summary

    @property
    def best_cost(self) -> Cost | None:
        return self.best_makespan if self._cost is None else self._cost

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{"best_cost": self._cost, **self._asdict(), **changes})


class TracePoint(_TraceItems):
    """An improvement, `seconds` into the run. `island` is `None` where it came from the MILP or the given start."""

    _cost: Cost | None = None

    def __new__(cls, *items: Any, cost: Cost | None = None, **named: Any) -> Self:
        point = super().__new__(cls, *items, **named)
        point._cost = cost
        return point

    @property
    def cost(self) -> Cost:
        return self.makespan if self._cost is None else self._cost

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{"cost": self._cost, **self._asdict(), **changes})


class LoggedNumber(NamedTuple):
    """What a user's algorithm passed to `run.log`, `seconds` into the run."""

    island: int
    seconds: float
    name: str
    value: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A run: its schedule, how good that is proven to be, and how it was found.

    `schedule` has no visits where none was found. `lower_bound` bounds `cost`, which on a paper day is the makespan.
    `reason` says what holds the bound up, why the day is `infeasible`, or how near an `unknown` run came. `settings`
    has `algorithm`, `seed`, `time_limit`, `iterations`, `islands`, `topology`, `milp`, `workers` and `parameters`.
    Only a `failed` run has an `error`, and it has no `instance` if that could not be read. `found_by` says where
    the schedule came from, before any polishing. `cpu_seconds` is what the search took on all workers.
    """

    instance: Instance | None
    status: RunStatus
    schedule: Schedule = field(default_factory=lambda: Schedule((), status="unknown"))
    reason: str | None = None
    seconds: float = 0.0
    evaluations: int = 0
    chains: Sequence[ChainSummary] = ()
    trace: Sequence[TracePoint] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    initial: Schedule | None = None  # what it was told to start from
    error: str | None = None
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    run_id: str = field(default_factory=lambda: secrets.token_hex(12))
    cpu_seconds: float | None = None
    found_by: Finder | None = None
    logs: Sequence[LoggedNumber] = ()

    @property
    def makespan(self) -> Time | None:
        return self.schedule.makespan

    @cached_property
    def cost(self) -> Cost | None:
        """The sum of `terms`, weighted by the instance's objective."""
        return cost(self.instance, self.schedule.visits) if self.instance and self.schedule.visits else None

    @cached_property
    def terms(self) -> Mapping[str, Cost]:
        """The value of each of the five terms, weighed or not. Empty without a schedule."""
        return terms(self.instance, self.schedule.visits) if self.instance and self.schedule.visits else {}

    @property
    def lower_bound(self) -> Cost | None:
        return self.schedule.lower_bound

    @property
    def gap(self) -> float | None:
        """At 0.05, the cost is at most 5% above the best possible, with the makespan counted from the first release.

        A cost above a bound of 0 has no gap.
        """
        if self.instance is None or self.cost is None or self.lower_bound is None:
            return None
        if self.cost == self.lower_bound:
            return 0.0
        return relative_gap(self.cost, self.lower_bound, cost_origin(self.instance))

    def __repr__(self) -> str:
        figures = {"cost": self.cost} if self._has_own_objective else {}
        figures |= {"makespan": self.makespan, "lower_bound": self.lower_bound}
        shown = ", ".join(f"{name}={value}" for name, value in figures.items())
        return f"Result(status={self.status!r}, {shown}, gap={None if self.gap is None else _percent(self.gap)})"

    def __str__(self) -> str:
        return "\n".join(f"{title:<13}{printable(text)}" for title, text in self._facts())

    def _repr_html_(self) -> str:
        summary = f'<pre style="white-space: pre-wrap">{escape(str(self))}</pre>'
        if self.instance is None or not self.schedule.visits:
            return summary
        from ..pictures.plot import notebook_html

        return summary + notebook_html(self.instance, self.schedule)

    def _facts(self) -> list[tuple[str, str]]:
        verdict = None if self.schedule.visits else _WITHOUT_SCHEDULE.get(self.status)
        facts = [
            ("instance", self.instance and self.instance.name),
            ("status", f"{self.status}: {verdict}" if verdict else self.status),
            *self._figures(),
            ("gap", None if self.gap is None else _percent(self.gap)),
            ("bottleneck" if self.schedule.visits else "cause", self.reason),
            ("error", self.error),
            ("search", self._effort()),
        ]
        return [(title, text) for title, text in facts if text]

    @property
    def _has_own_objective(self) -> bool:
        return self.instance is not None and dict(self.instance.weights) != {"makespan": 1}

    def _figures(self) -> list[tuple[str, str | None]]:
        makespan = ("makespan", self._time(self.makespan))
        punctuality = _punctuality(self.instance, self.schedule) if self.instance else []
        if not self._has_own_objective:
            return [makespan, *punctuality, ("lower bound", self._time(self.lower_bound))]
        bound = None if self.lower_bound is None else f"{self.lower_bound} on the cost"
        return [("cost", self._sum()), *punctuality, makespan, ("lower bound", bound)]

    def _sum(self) -> str | None:
        if self.instance is None or self.cost is None:
            return None
        weights = self.instance.weights.items()
        parts = (f"{'' if weight == 1 else f'{weight} x '}{term} {self.terms[term]}" for term, weight in weights)
        return f"{self.cost} ({' + '.join(parts)})"

    def _time(self, time: Time | None) -> str | None:
        if time is None:
            return None
        if self.instance is not None and self.instance.clock:
            return f"{show_time(self.instance, time)} (minute {time})"
        return str(time)

    def _effort(self) -> str | None:
        if not self.chains:
            return None
        islands = "1 island" if len(self.chains) == 1 else f"{len(self.chains):,} islands"
        return f"{self.evaluations:,} evaluations on {islands} in {self.seconds:.1f} s"


def cost_origin(instance: Instance) -> float:
    """The part of every cost that only says at what hour the day begins. Gaps leave it out."""
    return thousandths(instance.weights.get("makespan", 0)) * thousandths(instance.first_release) / 1000**2


def _punctuality(instance: Instance, schedule: Schedule) -> list[tuple[str, str]]:
    """In trucks and in time, without the weights that the terms have."""
    leaves = departures(schedule.visits)
    delays = {
        f"{side} {truck.name}": max(thousandths(leaves[side, truck.name]) - thousandths(truck.due), 0)
        for side in SIDES
        for truck in instance.trucks(side)
        if truck.due is not None and (side, truck.name) in leaves
    }
    if not delays:
        return []
    on_time = f"{sum(not delay for delay in delays.values()):,} of {counted(len(delays), 'truck')} with a due time"
    latest, unit = max(delays, key=delays.__getitem__), " min" if instance.clock else ""
    total, most = (f"{from_thousandths(delay)}{unit}" for delay in (sum(delays.values()), delays[latest]))
    return [("on time", on_time), ("lateness", f"{total} in all, at most {most} ({latest})" if delays[latest] else "0")]


def _percent(share: float) -> str:
    # A gap too small to print must not read as a proof of optimality.
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"
