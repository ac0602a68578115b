"""What a batch runs: the contenders and seeds, the variants of each day, and the keys by which runs are known again."""

import hashlib
import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from numbers import Integral, Real
from typing import Any, NamedTuple

from ... import __version__
from ...problem.errors import InputError
from ...problem.instance import DOCK_FIELDS, SETTINGS, Instance
from ...problem.text import listed, printable, quoted, shortened, suggestion
from ...results.known import StoredCode
from ...search.algorithms import ALGORITHMS
from ...search.algorithms.protocol import Algorithm
from ..plugins.forms import Plugin
from ..settings import AnyAlgorithm, Settings, checked_algorithm, checked_settings, whole_number

Algorithms = AnyAlgorithm | Sequence[AnyAlgorithm] | Mapping[str, AnyAlgorithm]
Parameters = Mapping[str, Any] | Sequence[Mapping[str, Any]]
Seeds = int | str | Iterable[int]
Variant = Mapping[str, Any]  # a value for each field, which is `FIELD` or `DOCK.FIELD`

_MOST_SEEDS = 10**7

# The fields that can vary: those that hold one number or switch.
_OF_THE_DAY = (
    *("handling_time", "travel_time", "changeover_time", "transfer_time", "visit_time"),
    *("allow_surplus", "allow_shortage"),
)
_OF_A_DOCK = ("doors", "inbound_doors", "outbound_doors", "shared_doors", "capacity", "crew")
_MAY_BE_UNLIMITED = ("capacity", "crew")


class Job(NamedTuple):
    key: str
    settings: Settings


@dataclass(frozen=True)
class Grid:
    """What is run on every day. Jobs are made as they are needed, so that memory does not grow with a batch."""

    contenders: Sequence[Settings]
    seeds: Sequence[int]

    @property
    def algorithms(self) -> list[Algorithm]:
        return list({id(contender.method): contender.method for contender in self.contenders}.values())

    @property
    def is_timed(self) -> bool:
        return self.contenders[0].iterations is None

    @property
    def most_workers_a_run(self) -> int:
        """A timed run gets one, whatever else there is to do, or its result could not be compared with another's."""
        return 1 if self.is_timed else self.contenders[0].islands or 1

    def __len__(self) -> int:
        return len(self.contenders) * len(self.seeds)

    def keys(self, day: str) -> Iterator[tuple[str, Settings, int]]:
        """Seed by seed, so that a batch that is cut short has treated all contenders alike.

        The version is a part of each key, since the same seed may give another answer in another release.
        """
        names = [contender.contender for contender in self.contenders]
        for seed in self.seeds:
            for name, contender in zip(names, self.contenders, strict=True):
                yield hashlib.sha256(f"{__version__} {day} {seed} {name}".encode()).hexdigest()[:32], contender, seed

    def jobs(self, day: str) -> Iterator[Job]:
        return (Job(key, replace(contender, seed=seed)) for key, contender, seed in self.keys(day))

    def as_known_to(self, stored: Mapping[str, StoredCode], notify: Callable[[str], None]) -> "Grid":
        """With users' code under the digests that a store has for it, and with no contender twice."""
        stored, plugins = dict(stored), {}
        for plugin in self.algorithms:
            if isinstance(plugin, Plugin):
                plugins[id(plugin)] = known = plugin.as_known_to(stored)
                stored.setdefault(known.stored_as or "", StoredCode({plugin.digests}, set()))
        distinct: dict[str, Settings] = {}
        for one in self.contenders:
            one = replace(one, plugin=plugins.get(id(one.plugin)))
            first = distinct.setdefault(one.contender, one)
            if first.label != one.label:
                names = " and ".join(quoted(each.label or each.algorithm) for each in (first, one))
                raise InputError(f"{names} are the same algorithm with the same parameters, so give only one of them")
            if first.plugin and one.plugin and first.plugin is not one.plugin:
                names = " and ".join(plugin.code.origin or plugin.name for plugin in (first.plugin, one.plugin))
                notify(printable(f"Note: {names} are the same code, which is run once."))
        return replace(self, contenders=list(distinct.values()))


class _Entrant(NamedTuple):
    """An algorithm as it was given."""

    label: str | None
    method: Algorithm
    names: set[str]  # that may stand for it in `ALGORITHM.NAME`


def grid_of(algorithms: Algorithms, seeds: Seeds, parameters: Parameters, **options: Any) -> Grid:
    """Each algorithm with each combination of the parameters that it has. `options` are those of all runs."""
    seeds, entrants = _checked_seeds(seeds), _entrants(algorithms)
    configurations = [parameters] if isinstance(parameters, Mapping) else _as_list(parameters)
    if not all(isinstance(configuration, Mapping) for configuration in configurations):
        raise InputError(f"the parameters must be a dict, or a list of dicts, not {shortened(parameters)}")
    contenders = []
    for configuration in configurations:
        for entrant, sweep in zip(entrants, _sweeps(entrants, configuration), strict=True):
            for values in product(*sweep.values()):
                chosen = dict(zip(sweep, values, strict=True))
                settings = checked_settings(algorithm=entrant.method, seed=0, parameters=chosen, **options)
                contenders.append(replace(settings, label=entrant.label))
    return Grid(contenders, seeds)


def _as_list(values: Any) -> list[Any]:
    return list(values) if isinstance(values, Iterable) and not isinstance(values, str | Mapping) else [values]


def _checked_seeds(seeds: Seeds) -> Sequence[int]:
    if isinstance(seeds, str) and (match := re.fullmatch(r"\s*([0-9]{1,18})\s*(?:-\s*([0-9]{1,18})\s*)?", seeds)):
        seeds = range(int(match[1]), int(match[2]) + 1) if match[2] else int(match[1])
    if isinstance(seeds, Integral):
        return range(whole_number("seeds", seeds, 1, _MOST_SEEDS))
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        raise InputError(f"seeds must be a count such as 10, or a range such as 10-19, not {shortened(seeds)}")
    given = seeds if isinstance(seeds, range) else list(seeds)
    if not given or given[_MOST_SEEDS:]:
        raise InputError(f"give from 1 to {_MOST_SEEDS:,} seeds, and a range from its first seed to its last")
    if isinstance(given, range):
        for seed in (given[0], given[-1]):
            whole_number("a seed", seed, -(2**63), 2**63 - 1)
        return given
    return list(dict.fromkeys(whole_number("a seed", seed, -(2**63), 2**63 - 1) for seed in given))


def _entrants(algorithms: Algorithms) -> list[_Entrant]:
    given: list[tuple[Any, Any]]
    given = list(algorithms.items() if isinstance(algorithms, Mapping) else map(_labelled, _as_list(algorithms)))
    if not given:
        raise InputError("a batch needs at least one algorithm")
    labels = [label for label, _ in given if label is not None]
    for label in labels:
        if not (isinstance(label, str) and label.strip()):
            raise InputError(f"a label must be text, as in SA=sa, not {shortened(label)}")
        if labels.count(label) > 1:
            raise InputError(f"the label {quoted(label)} is given twice")
    entrants = []
    for label, algorithm in given:
        method = checked_algorithm(algorithm)
        names = {method.name, method.name.rpartition(":")[2], algorithm if isinstance(algorithm, str) else method.name}
        entrants.append(_Entrant(label, method, names))
    return entrants


def _labelled(algorithm: Any) -> tuple[str | None, Any]:
    """From `LABEL=A`. A path may have `=` in it too, and so may a label."""
    if not isinstance(algorithm, str) or "=" not in algorithm:
        return None, algorithm
    for at in [-1, *(match.start() for match in re.finditer("=", algorithm))]:
        if os.path.isfile(algorithm[at + 1 :].strip().rpartition(":")[0]):  # noqa: PTH113 (Path's may raise)
            break
    return (algorithm[:at].strip(), algorithm[at + 1 :].strip()) if at >= 0 else (None, algorithm)


def _sweeps(entrants: Sequence[_Entrant], configuration: Mapping[str, Any]) -> list[dict[str, list[Any]]]:
    """For each entrant, the values of each parameter. One that names its algorithm outranks one that does not."""
    sweeps: list[dict[str, list[Any]]] = [{} for _ in entrants]
    for given in sorted(configuration, key=lambda name: "." in str(name)):
        name, owners = _owners(entrants, given)
        if not (takers := [index for index in owners if entrants[index].method.takes(name)]):
            entrants[owners[0]].method.check_parameters({name: 0})
        if not (values := _as_list(configuration[given])):
            raise InputError(f"the parameter {quoted(given)} has no values")
        for index in takers:
            sweeps[index][name] = values
    return sweeps


def _owners(entrants: Sequence[_Entrant], given: str) -> tuple[str, list[int]]:
    """The parameter's own name, and the indices of the entrants that it is meant for."""
    everyone = list(range(len(entrants)))
    declared = [one.method.loaded.defaults or {} for one in entrants if isinstance(one.method, Plugin)]
    if not isinstance(given, str) or "." not in given or any(given in names for names in declared):
        return given, everyone
    owner, _, name = given.rpartition(".")
    owners = [index for index in everyone if entrants[index].label == owner]
    if owners := owners or [index for index in everyone if owner in entrants[index].names]:
        return name, owners
    known = list(dict.fromkeys(entrant.label or entrant.method.name for entrant in entrants))
    is_misspelt = owner in ALGORITHMS or suggestion(owner, known)
    if {} in declared and not is_misspelt:  # a user's method that lists no parameters takes any name
        note = f"Note: the batch has no algorithm {quoted(owner)}, so {quoted(given)} is the name of a parameter."
        logging.getLogger("distributed_solver").warning(note)
        return given, everyone
    hint = suggestion(owner, known) or f"; it has {printable(', '.join(known))}"
    raise InputError(f"the parameter {quoted(given)}: the batch has no algorithm {quoted(owner)}{hint}")


def variants_of(vary: Mapping[str, Any] | None) -> list[Variant]:
    """Without fields to vary, there is one variant, which changes nothing."""
    if not (vary is None or isinstance(vary, Mapping)):
        raise InputError(f"vary must be a dict of fields and their values, not {shortened(vary)}")
    values = {field: _checked_values(field, _as_list(given)) for field, given in (vary or {}).items()}
    fields = sorted(values)
    return [dict(zip(fields, chosen, strict=True)) for chosen in product(*map(values.__getitem__, fields))]


def _checked_values(field: str, values: list[Any]) -> list[Any]:
    dock, _, name = str(field).rpartition(".")
    known = _OF_A_DOCK if dock else (*_OF_THE_DAY, *_OF_A_DOCK)
    if name not in known:
        hint = suggestion(name, known) or f"; choose from {', '.join(known)}"
        raise InputError(f"--vary: {quoted(name)} is no field of {'a dock' if dock else 'a day'} that can vary{hint}")
    if not values:
        raise InputError(f"--vary: {quoted(field)} has no values")
    try:
        return list(dict.fromkeys(_checked_value(name, value) for value in values))
    except InputError as error:
        raise InputError(f"--vary {quoted(field)}: {error}") from None


def _checked_value(name: str, value: Any) -> Any:
    if name in _MAY_BE_UNLIMITED and (value is None or str(value).lower() in ("unlimited", "none", "null")):
        return None
    if not isinstance(value, Real):
        kind = "true or false" if name.startswith("allow") else "a number"
        raise InputError(f"must be {kind}{' or unlimited' * (name in _MAY_BE_UNLIMITED)}, not {shortened(repr(value))}")
    checked = (DOCK_FIELDS if name in _OF_A_DOCK else SETTINGS)[name](value)
    return checked if isinstance(checked, Integral) else float(checked)


def varied(instance: Instance, variant: Variant) -> Instance:
    """Raises `InputError` if that gives no valid day."""
    settings = {field: value for field, value in variant.items() if field in _OF_THE_DAY}
    changes: dict[str, dict[str, Any]] = {dock.name: {} for dock in instance.docks}
    # A field of one dock outranks that of all docks, and a side's own count of doors outranks `doors`.
    for field in sorted(variant.keys() - settings.keys(), key=lambda field: ("." in field, field)):
        dock, _, name = field.rpartition(".")
        if dock and dock not in changes:
            hint = suggestion(dock, changes) or f"; it has {listed([quoted(other) for other in changes])}"
            raise InputError(f"there is no dock {quoted(dock)}{hint}")
        for target in [dock] if dock else changes:
            if name == "doors":  # or a side's own count would leave it without effect
                changes[target] |= {"inbound_doors": None, "outbound_doors": None}
            changes[target][name] = variant[field]
    return replace(instance, docks=[replace(dock, **changes[dock.name]) for dock in instance.docks], **settings)
