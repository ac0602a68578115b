"""How a run went: what each island did, and each improvement.

Programs unpack these tuples, so their length is fixed. The cost is an attribute beside the items, as with
`os.stat_result`, and is the makespan unless given.
"""

from typing import Any, NamedTuple, Self

from ..problem.schedule import Cost
from ..problem.times import Time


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
