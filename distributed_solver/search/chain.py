"""What the runner knows of a chain, whichever algorithm drives it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..problem.day import Plan


class Epoch(NamedTuple):
    """A slice of a run: `moves` moves that take it from `begin` to `end`, both shares of the whole budget.

    Under a time limit, `seconds` is how long the epoch should last. A chain that can watch the clock then does, and
    takes `moves` only as an estimate. Without `seconds`, an epoch always gives the same result.
    """

    moves: int
    begin: float
    end: float
    bound: int = 0  # a schedule this cheap ends the epoch
    seconds: float | None = None


class Improvement(NamedTuple):
    evaluations: int
    cost: int
    makespan: int


class Standing(NamedTuple):
    """How a chain is doing in its present cycle, which runs from `begin` to `end` of the budget."""

    begin: float
    end: float
    stage: int
    method: object  # chains with unequal methods cannot be compared
    score: float  # the lower the better

    def is_in_step(self, other: "Standing") -> bool:
        """Whether both are in the same stage of like cycles, so that their scores can be compared."""
        same_end = abs(self.end - other.end) <= 0.02 * (other.end - other.begin)
        return same_end and self.stage == other.stage and self.method == other.method


@dataclass(frozen=True)
class Chain:
    """An island between two epochs. It is plain data, so any worker can run its next epoch, or run it again."""

    algorithm: str
    parameters: Mapping[str, Any]  # defaults included
    seed: int
    island: int
    best: Plan | None = None
    evaluations: int = 0
    improvements: tuple[Improvement, ...] = ()  # those of the last epoch
    least_overflow: int | None = None  # units over capacity in the nearest miss, while there is no `best`
    migrants_received: int = 0
    migrants_adopted: int = 0
    state: Any = None  # the algorithm's own, None before the first epoch
    random: Any = None  # kept apart from the state, so that two chains with one state go different ways
    standing: Standing | None = None  # without one, no other island takes over its state
    part: int | None = None  # which part of its team's solution its state holds
    plugin: Any = None  # an `Algorithm` that is not built in travels with its chain


class Parameter(NamedTuple):
    default: float
    least: float
    most: float
    meaning: str
