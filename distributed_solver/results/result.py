"""The outcome of one run."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from html import escape
from typing import Any, Literal, NamedTuple

from ..formats.clock import show_time
from ..problem.instance import Instance
from ..problem.schedule import Schedule
from ..problem.text import printable
from ..problem.times import Time, relative_gap

RunStatus = Literal["optimal", "feasible", "infeasible", "unknown", "interrupted", "failed"]
FINISHED = ("optimal", "feasible", "infeasible", "unknown")  # a batch tries the others again

_WITHOUT_SCHEDULE = {
    "infeasible": "no valid schedule exists",
    "unknown": "no schedule was found, and none is proven impossible",
    "interrupted": "stopped before a schedule was found",
}


class ChainSummary(NamedTuple):
    """What one island did. `host` ran its last epoch."""

    island: int
    algorithm: str
    host: str
    evaluations: int
    best_makespan: Time | None
    migrants_received: int = 0
    migrants_adopted: int = 0


class TracePoint(NamedTuple):
    """An improvement, `seconds` into the run. `island` is `None` where it came from the MILP or the given start."""

    island: int | None
    seconds: float
    evaluations: int
    makespan: Time


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A run: its schedule, how good that is proven to be, and how it was found.

    `schedule` has no visits where none was found. `reason` says what holds the bound up, why the day is
    `infeasible`, or how near an `unknown` run came. `settings` has `algorithm`, `seed`, `time_limit`, `iterations`,
    `islands`, `topology`, `milp`, `workers` and `parameters`. Only a `failed` run has an `error`, and it has no
    `instance` if that could not be read.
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
    error: str | None = None
    started_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    run_id: str = field(default_factory=lambda: secrets.token_hex(12))

    @property
    def makespan(self) -> Time | None:
        return self.schedule.makespan

    @property
    def lower_bound(self) -> Time | None:
        return self.schedule.lower_bound

    @property
    def gap(self) -> float | None:
        """At 0.05, the schedule is at most 5% longer than the best possible, counted from the first release."""
        makespan, bound = self.makespan, self.lower_bound
        if makespan is None or bound is None:
            return None
        return relative_gap(makespan, bound, self.instance.first_release if self.instance else 0)

    def __repr__(self) -> str:
        gap = None if self.gap is None else _percent(self.gap)
        return f"Result(status={self.status!r}, makespan={self.makespan}, lower_bound={self.lower_bound}, gap={gap})"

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
            ("makespan", self._time(self.makespan)),
            ("lower bound", self._time(self.lower_bound)),
            ("gap", None if self.gap is None else _percent(self.gap)),
            ("bottleneck" if self.schedule.visits else "cause", self.reason),
            ("error", self.error),
            ("search", self._effort()),
        ]
        return [(title, text) for title, text in facts if text]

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


def _percent(share: float) -> str:
    # A gap too small to print must not read as a proof of optimality.
    return "<0.01%" if 0 < share < 0.0001 else f"{share:.2%}"
