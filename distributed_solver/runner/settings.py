"""What a run is asked to do, checked before anything starts."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral, Real
from typing import Any

from ..problem.day import Day
from ..problem.errors import InputError
from ..search.algorithms import ALGORITHMS, check_parameters, find
from ..search.algorithms.protocol import Algorithm
from .topology import SENDERS

DEFAULT_TIME_LIMIT = 10.0
DEFAULT_TOPOLOGY = "ring"
COUNTED_ISLANDS = 4  # the default with `iterations`, where the answer may not depend on the machine
MOST_ISLANDS = MOST_WORKERS = 10_000


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Exactly one of `time_limit` and `iterations` is set. `islands` is `None` where the workers decide it."""

    algorithm: str = "auto"
    seed: int = 0
    time_limit: float | None = DEFAULT_TIME_LIMIT
    iterations: int | None = None
    islands: int | None = None
    topology: str = DEFAULT_TOPOLOGY
    milp: bool = True
    parameters: Mapping[str, float] = field(default_factory=dict)

    @property
    def method(self) -> Algorithm:
        return find(self.algorithm)

    def method_for(self, day: Day) -> Algorithm:
        """Without the specialists for other days, which need not be compiled for this one."""
        return replace(find(self.method, day), specialists=())


def checked_settings(
    *,
    algorithm: str,
    seed: int,
    time_limit: float | None,
    iterations: int | None,
    islands: int | None,
    topology: str | None,
    milp: bool,
    parameters: Mapping[str, float] | None,
) -> Settings:
    topology = DEFAULT_TOPOLOGY if topology is None else topology
    require_choice("algorithm", algorithm, ALGORITHMS)
    require_choice("topology", topology, tuple(SENDERS))
    if time_limit is not None and iterations is not None:
        raise InputError("give a time limit or a number of iterations, not both")
    if time_limit is not None and not (_is_number(time_limit) and time_limit > 0):
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit!r}")
    if iterations is not None and islands is None:
        islands = COUNTED_ISLANDS
    for name, value in (parameters or {}).items():
        if not _is_number(value):
            raise InputError(f"the parameter {name!r} must be a number, not {value!r}")
    overrides = {name: float(value) for name, value in sorted((parameters or {}).items())}
    check_parameters(algorithm, overrides)
    return Settings(
        algorithm=algorithm,
        seed=whole_number("the seed", seed, -(2**63), 2**63 - 1),
        time_limit=float(time_limit or DEFAULT_TIME_LIMIT) if iterations is None else None,
        iterations=None if iterations is None else whole_number("iterations", iterations, 0, 10**15),
        islands=None if islands is None else whole_number("islands", islands, 1, MOST_ISLANDS),
        topology=topology,
        milp=bool(milp),
        parameters=overrides,
    )


def checked_workers(workers: int | None) -> int | None:
    return None if workers is None else whole_number("workers", workers, 1, MOST_WORKERS)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {value!r}")
    return int(value)


def require_choice(name: str, value: Any, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"there is no {name} {value!r}: choose from {', '.join(choices)}")


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
