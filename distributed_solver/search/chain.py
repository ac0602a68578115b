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
    plugin: Any = None  # an `Algorithm` that is not built in travels with its chain


class Parameter(NamedTuple):
    default: float
    least: float
    most: float
    meaning: str
