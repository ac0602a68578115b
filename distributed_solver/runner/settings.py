"""What a run is asked to do, checked before anything starts."""

import json
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any

from ..problem.day import Day
from ..problem.errors import InputError
from ..problem.features import Feature, features, require_known
from ..problem.instance import Instance
from ..problem.text import shortened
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
    """The budget is `iterations`, `time_limit`, or `time_limit_per_truck`, from which `for_day` sets `time_limit`.

    `islands` is `None` where the workers decide it.
    """

    algorithm: str = "auto"
    seed: int = 0
    time_limit: float | None = DEFAULT_TIME_LIMIT
    iterations: int | None = None
    islands: int | None = None
    topology: str = DEFAULT_TOPOLOGY
    milp: bool = True
    parameters: Mapping[str, Any] = field(default_factory=dict)
    plugin: Plugin | None = None  # a user's own algorithm, for which `algorithm` is only a name
    time_limit_per_truck: float | None = None
    label: str | None = None

    def stored(self, loaded_files: Mapping[str, str]) -> dict[str, Any]:
        """Plain values, with the identity of a user's code in place of the code."""
        plain = {each.name: getattr(self, each.name) for each in fields(self) if each.name != "plugin"}
        return plain | (self.plugin.identity(loaded_files) if self.plugin else {})

    @property
    def contender(self) -> str:
        """All that decides how a run goes, but for its day and its seed. Names and labels do not."""
        method = self.plugin.identity({})["algorithm_digest"] if self.plugin else self.algorithm
        budget = (self.time_limit_per_truck or self.time_limit, bool(self.time_limit_per_truck), self.iterations)
        return json.dumps([method, budget, self.islands, self.topology, self.milp, self.parameters], sort_keys=True)

    def for_day(self, instance: Instance) -> "Settings":
        """With the time limit that the day gets."""
        if self.time_limit_per_truck is None:
            return self
        trucks = max(len(instance.inbound) + len(instance.outbound), 1)
        return replace(self, time_limit=round(self.time_limit_per_truck * trucks, 9))

    def require_able(self, instance: Instance) -> None:
        """Raises `InputError` if the day has a rule that the algorithm does not know."""
        try:
            require_known(instance, self.method.features, f"the algorithm {self.algorithm}")
        except InputError as error:
            if self.plugin is None:
                raise
            rules = [rule.value for rule in Feature if rule in features(instance) - self.plugin.features]
            raise InputError(f"{error}. If it keeps to those rules, list them in its known_rules: {rules}") from None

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
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        choices = f"{', '.join(ALGORITHMS)}, or give your own as FILE.py:NAME or MODULE:NAME"
        raise InputError(f"there is no algorithm {algorithm!r}: choose from {choices}")
    return find(algorithm)


def checked_settings(
    *,
    algorithm: AnyAlgorithm | Algorithm,
    seed: int,
    time_limit: float | str | None,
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
    seconds, is_per_truck = _checked_time_limit(DEFAULT_TIME_LIMIT if time_limit is None else time_limit)
    if not (parameters is None or isinstance(parameters, Mapping)):
        raise InputError(f"the parameters must be a dict of names and values, not {shortened(parameters)}")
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
        time_limit=seconds if iterations is None and not is_per_truck else None,
        time_limit_per_truck=seconds if is_per_truck else None,
        iterations=None if iterations is None else whole_number("iterations", iterations, 0, 10**15),
        islands=None if islands is None else whole_number("islands", islands, 1, MOST_ISLANDS),
        topology=topology,
        milp=bool(milp),
        parameters=_checked_parameters(method, parameters or {}),
    )


def _checked_time_limit(limit: object) -> tuple[float, bool]:
    """The seconds, and whether they are for each truck."""
    seconds: Any = limit
    is_per_truck = False
    if isinstance(limit, str):
        number, is_per_truck = re.sub(r"/\s*truck\s*$", "", limit), "/" in limit
        with suppress(ValueError):
            seconds = float(number)
    if not (_is_number(seconds) and seconds > 0):
        raise InputError(f"the time limit must be a number of seconds above 0, or such as 0.05/truck, not {limit!r}")
    return float(seconds), is_per_truck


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
