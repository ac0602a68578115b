"""The runs that a batch consists of, and the keys by which a later batch knows them again."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ...formats.instances import read_instance
from ...problem.errors import InputError
from ...problem.features import require_known
from ...problem.instance import Instance
from ...results.record import hash_of
from ...search.algorithms import check_parameters, parameters_of
from ..pool.calls import Failed
from ..settings import Settings, checked_settings, whole_number

_MOST_SEEDS = 10**7


class Job(NamedTuple):
    key: str
    settings: Settings


class Subject(NamedTuple):
    """An instance, or why its file cannot be read."""

    instance: Instance | None
    digest: str
    source: str | None
    error: str | None = None
    missing: int = 0  # runs, when the batch began


@dataclass(frozen=True)
class Grid:
    """What is run on every instance. Jobs are made as they are needed, so that memory does not grow with a batch."""

    variants: Sequence[Settings]
    seeds: Sequence[int]

    @property
    def algorithms(self) -> list[str]:
        return list(dict.fromkeys(variant.algorithm for variant in self.variants))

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


def subject_of(origin: Instance | Path, site: Path | None) -> Subject:
    if isinstance(origin, Instance):
        require_known(origin, (), "the search")
        return Subject(origin, hash_of(origin), None)
    try:
        instance = read_instance(origin, site=site)
        require_known(instance, (), "the search")
        return Subject(instance, hash_of(instance), str(origin))
    except Exception as error:
        cause = str(error) if isinstance(error, InputError) else Failed.by(error).error
        return Subject(None, ascii(str(origin)), str(origin), cause)


def _name(variant: Settings) -> str:
    """Stored keys depend on this. A setting added later must be left out of it where it has its default."""
    return json.dumps({name: value for name, value in asdict(variant).items() if name != "seed"}, sort_keys=True)
