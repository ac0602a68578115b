"""An answer: which truck stands at which door, when, and what it moves."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from .instance import Side
from .times import Time

Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Visit:
    """One truck at one dock. Doors count from 1."""

    side: Side
    truck: str
    dock: str
    door: int
    start: Time
    end: Time
    load: Mapping[str, int]


@dataclass(frozen=True)
class Schedule:
    """The visits of a day. An `infeasible` or `unknown` schedule has none."""

    visits: Sequence[Visit]
    _: KW_ONLY
    status: Status = "feasible"
    lower_bound: Time | None = None

    @property
    def makespan(self) -> Time | None:
        return max((visit.end for visit in self.visits), default=None)
