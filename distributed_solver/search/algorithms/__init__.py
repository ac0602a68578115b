"""All that the runner uses of the search. An algorithm is given as the name of one of ours, or as an `Algorithm`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...problem.day import Day, Plan
from ...problem.errors import InputError
from ..chain import Chain, Epoch, Parameter
from .built_in import BUILT_IN
from .protocol import Algorithm

_REGISTRY = {algorithm.name: algorithm for algorithm in BUILT_IN}
ALGORITHMS = tuple(_REGISTRY)


def find(algorithm: str | Algorithm, day: Day | None = None) -> Algorithm:
    """With a day, the specialist that takes it, if there is one."""
    found = algorithm if isinstance(algorithm, Algorithm) else _REGISTRY.get(algorithm)
    if found is None:
        raise InputError(f"there is no algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    return next((other for other in found.specialists if day is not None and other.suits(day)), found)


def parameters_of(algorithm: str | Algorithm) -> Mapping[str, Parameter]:
    return find(algorithm).parameters


def check_parameters(algorithm: str | Algorithm, parameters: Mapping[str, Any]) -> None:
    find(algorithm).check_parameters(parameters)


def start_chain(
    algorithm: str | Algorithm, parameters: Mapping[str, Any], seed: int, island: int, initial: Plan | None = None
) -> Chain:
    check_parameters(algorithm, parameters)
    chain = find(algorithm).start(parameters, seed, island, initial)
    return chain if isinstance(algorithm, str) else replace(chain, plugin=algorithm)


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    return _driver(chain, day).run_epoch(day, chain, epoch)


def receive(day: Day, chain: Chain, sender: Chain | Plan) -> Chain:
    adopted = _driver(chain, day).receive(day, chain, sender)
    return replace(
        adopted or chain,
        migrants_received=chain.migrants_received + 1,
        migrants_adopted=chain.migrants_adopted + (adopted is not None),
    )


def is_compiled(algorithm: str | Algorithm, day: Day | None = None) -> bool:
    return all(part.is_compiled() for part in _parts(algorithm, day))


def compile_kernels(algorithm: str | Algorithm, day: Day | None = None) -> None:
    """Load what the algorithm needs for this day, or for any day. The first process on a machine compiles it."""
    for part in _parts(algorithm, day):
        part.compile()


def _parts(algorithm: str | Algorithm, day: Day | None) -> list[Algorithm]:
    found = find(algorithm, day)
    return [found, *found.specialists] if day is None else [found]


def _driver(chain: Chain, day: Day) -> Algorithm:
    return find(chain.plugin or chain.algorithm, day)
