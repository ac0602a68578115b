"""The runs that a batch consists of, and the keys by which a later batch knows them again."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from ... import __version__
from ...problem.errors import InputError
from ...search.algorithms.protocol import Algorithm
from ..settings import AnyAlgorithm, Settings, checked_algorithm, checked_settings, whole_number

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
    def algorithms(self) -> list[Algorithm]:
        return list({id(variant.method): variant.method for variant in self.variants}.values())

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
                yield hashlib.sha256(f"{__version__} {digest} {seed} {name}".encode()).hexdigest()[:32], variant, seed

    def jobs(self, digest: str) -> Iterator[Job]:
        return (Job(key, replace(variant, seed=seed)) for key, variant, seed in self.keys(digest))


def grid_of(
    algorithms: AnyAlgorithm | Sequence[AnyAlgorithm], seeds: int, parameters: Mapping[str, Any], **options: Any
) -> Grid:
    methods = [checked_algorithm(algorithm) for algorithm in _listed(algorithms)]
    if not methods:
        raise InputError("a batch needs at least one algorithm")
    sweep = {name: _listed(values) for name, values in parameters.items()}
    return Grid(_variants(methods, sweep, **options), range(whole_number("seeds", seeds, 1, _MOST_SEEDS)))


def _listed(values: Any) -> list[Any]:
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]


def _variants(algorithms: Sequence[Algorithm], sweep: Mapping[str, Sequence[Any]], **options: Any) -> list[Settings]:
    """Each algorithm with each combination of the parameters that it has."""
    for name in sweep:
        if not any(algorithm.takes(name) for algorithm in algorithms):
            algorithms[0].check_parameters({name: 0})
        if not len(sweep[name]):
            raise InputError(f"the parameter {name!r} has no values")
    variants = {}
    for algorithm in algorithms:
        names = [name for name in sweep if algorithm.takes(name)]
        for values in product(*(sweep[name] for name in names)):
            parameters = dict(zip(names, values, strict=True))
            variant = checked_settings(algorithm=algorithm, seed=0, parameters=parameters, **options)
            variants[_name(variant)] = variant
    return list(variants.values())


def _name(variant: Settings) -> str:
    """Stored keys depend on this, so a setting that came later is a part of it only where it is not `None`."""
    settings = variant.stored.items()
    named = {name: value for name, value in settings if name in _FIRST_SETTINGS or value is not None}
    return json.dumps({name: value for name, value in named.items() if name != "seed"}, sort_keys=True)
