"""What a sandbox and its child say to each other. The first request is the `Code`, and any answer may be `Failed`."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ...problem.day import Plan

DECODER_SEARCH = "sa"  # whose kernels `Decoder` uses
GRACE = 1.5  # seconds that users' code may run past its time before it is stopped


class Loaded(NamedTuple):
    in_epochs: bool
    can_migrate: bool
    defaults: Mapping[str, Any] | None  # None where it does not say which parameters it has


class WarmUp(NamedTuple):
    """Load the decoder's kernels. A run that had to compile them would be stopped as an overrun."""


class Task(NamedTuple):
    """The one call of a function, or an epoch. States stay pickled, since only the child knows their classes."""

    instance: bytes
    seed: int
    parameters: Mapping[str, Any]
    best: Plan | None
    time_limit: float | None
    seconds_left: float | None
    workers: int = 1
    island: int = 0
    epoch: int = 0
    moves: int = 0
    progress: float = 0.0
    state: bytes | None = None
    migrants: tuple[bytes, ...] = ()


class Reported(NamedTuple):
    """A checked schedule, cheaper than any before it, and how many the task has reported with it."""

    plan: Plan
    reports: int


class Finished(NamedTuple):
    state: bytes = b""
    reports: int = 0
    declined: int = 0  # migrants
