"""What a run is asked to do, checked before anything starts."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any

from ..problem.day import Day
from ..problem.errors import InputError
from ..search.algorithms import ALGORITHMS, find
from ..search.algorithms.protocol import Algorithm
from .plugins.forms import Function, Plugin, load
from .topology import SENDERS

AnyAlgorithm = str | Callable[..., Any]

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
    parameters: Mapping[str, Any] = field(default_factory=dict)
    plugin: Plugin | None = None  # a user's own algorithm, for which `algorithm` is only a label

    @property
    def stored(self) -> dict[str, Any]:
        """Plain values, with a digest of the user's code in place of the code."""
        plain = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "plugin"}
        return plain | ({"algorithm_digest": self.plugin.code.digest} if self.plugin else {})

    @property
    def method(self) -> Algorithm:
        return self.plugin or find(self.algorithm)

    def method_for(self, day: Day) -> Algorithm:
        """Without the specialists for other days, which need not be compiled for this one."""
        return replace(find(self.method, day), specialists=())


def checked_algorithm(algorithm: AnyAlgorithm | Algorithm) -> Algorithm:
    if isinstance(algorithm, Algorithm):
        return algorithm
    if callable(algorithm) or (isinstance(algorithm, str) and ":" in algorithm):
        return load(algorithm)
    if algorithm not in ALGORITHMS:
        choices = f"{', '.join(ALGORITHMS)}, or give your own as FILE.py:NAME or MODULE:NAME"
        raise InputError(f"there is no algorithm {algorithm!r}: choose from {choices}")
    return find(algorithm)


def checked_settings(
    *,
    algorithm: AnyAlgorithm | Algorithm,
    seed: int,
    time_limit: float | None,
    iterations: int | None,
    islands: int | None,
    topology: str | None,
    milp: bool,
    parameters: Mapping[str, Any] | None,
) -> Settings:
    topology = DEFAULT_TOPOLOGY if topology is None else topology
    require_choice("topology", topology, tuple(SENDERS))
    if time_limit is not None and iterations is not None:
        raise InputError("give a time limit or a number of iterations, not both")
    if time_limit is not None and not (_is_number(time_limit) and time_limit > 0):
        raise InputError(f"the time limit must be a number of seconds above 0, not {time_limit!r}")
    method = checked_algorithm(algorithm)
    if isinstance(method, Function):
        if iterations is not None or islands not in (None, 1):
            raise InputError(
                f"{method.name} is a plain function, which is called once under a time limit. Only an algorithm "
                "that works in epochs can have iterations or islands."
            )
        islands = 1
    if iterations is not None and islands is None:
        islands = COUNTED_ISLANDS
    return Settings(
        algorithm=method.name,
        plugin=method if isinstance(method, Plugin) else None,
        seed=whole_number("the seed", seed, -(2**63), 2**63 - 1),
        time_limit=float(time_limit or DEFAULT_TIME_LIMIT) if iterations is None else None,
        iterations=None if iterations is None else whole_number("iterations", iterations, 0, 10**15),
        islands=None if islands is None else whole_number("islands", islands, 1, MOST_ISLANDS),
        topology=topology,
        milp=bool(milp),
        parameters=_checked_parameters(method, parameters or {}),
    )


def _checked_parameters(method: Algorithm, parameters: Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(method, Plugin):
        return method.checked_parameters(parameters)
    for name, value in parameters.items():
        if not _is_number(value):
            raise InputError(f"the parameter {name!r} must be a number, not {value!r}")
    method.check_parameters(parameters)
    return {name: float(value) for name, value in sorted(parameters.items())}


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
