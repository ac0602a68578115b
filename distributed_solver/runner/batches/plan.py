"""The runs that a batch consists of, and the keys by which a later batch knows them again."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from ...problem.errors import InputError
from ...search.algorithms import check_parameters, parameters_of
from ..settings import Settings, checked_settings, whole_number

_MOST_SEEDS = 10**7
_FIRST_SETTINGS = ("algorithm", "time_limit", "iterations", "islands", "topology", "milp", "parameters")


class Job(NamedTuple):
    key: str
    settings: Settings


@dataclass(frozen=True)
class Grid:
    """What is run on every instance. Jobs are made as they are needed, so that memory does not grow with a batch."""

    variants: Sequence[Settings]
    seeds: Sequence[int]

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(variant.algorithm for variant in self.variants))

    @property
    def is_timed(self) -> bool:
        return self.variants[0].iterations is None

    @property
    def most_workers_a_run(self) -> int:
        """A timed run gets one, whatever else there is to do, or its result could not be compared with another's."""
        return 1 if self.is_timed else self.variants[0].islands or 1

    def __len__(self) -> int:
        return len(self.variants) * len(self.seeds)

    def keys(self, digest: str) -> Iterator[tuple[str, Settings, int]]:
        """Seed by seed, so that a batch that is cut short has treated all variants alike."""
        names = [_name(variant) for variant in self.variants]
        for seed in self.seeds:
            for name, variant in zip(names, self.variants, strict=True):
                yield hashlib.sha256(f"{digest} {seed} {name}".encode()).hexdigest()[:32], variant, seed

    def jobs(self, digest: str) -> Iterator[Job]:
        return (Job(key, replace(variant, seed=seed)) for key, variant, seed in self.keys(digest))


def grid_of(
    algorithms: str | Sequence[str], seeds: int, parameters: Mapping[str, float | Sequence[float]], **options: Any
) -> Grid:
    names = [algorithms] if isinstance(algorithms, str) else list(algorithms)
    if not names:
        raise InputError("a batch needs at least one algorithm")
    sweep = {name: _listed(values) for name, values in parameters.items()}
    return Grid(_variants(names, sweep, **options), range(whole_number("seeds", seeds, 1, _MOST_SEEDS)))


def _listed(values: Any) -> list[float]:
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def _variants(algorithms: Sequence[str], sweep: Mapping[str, Sequence[float]], **options: Any) -> list[Settings]:
    """Each algorithm with each combination of the parameters that it has."""
    for name in sweep:
        if not any(name in parameters_of(algorithm) for algorithm in algorithms):
            check_parameters(algorithms[0], {name: 0})
        if not len(sweep[name]):
            raise InputError(f"the parameter {name!r} has no values")
    variants = {}
    for algorithm in algorithms:
        names = [name for name in sweep if name in parameters_of(algorithm)]
        for values in product(*(sweep[name] for name in names)):
            parameters = dict(zip(names, values, strict=True))
            variant = checked_settings(algorithm=algorithm, seed=0, parameters=parameters, **options)
            variants[_name(variant)] = variant
    return list(variants.values())


def _name(variant: Settings) -> str:
    """Stored keys depend on this, so a setting that came later is a part of it only where it is not `None`."""
    settings = asdict(variant).items()
    named = {name: value for name, value in settings if name in _FIRST_SETTINGS or value is not None}
    return json.dumps({name: value for name, value in named.items() if name != "seed"}, sort_keys=True)
