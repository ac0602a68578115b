"""The algorithms by name: all that the runner uses of the search. Numba is imported only once a chain runs."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from importlib import import_module
from numbers import Real
from pathlib import Path

from filelock import FileLock

from ..problem.day import Day, Plan, encode
from ..problem.errors import InputError
from ..problem.instance import Dock, Instance, Truck
from . import paper, settings
from .cache import cache_folder
from .chain import Chain, Epoch, Parameter
from .migration import adopt, emigrant
from .teams import regroup, team_size

__all__ = ["emigrant", "regroup", "team_size"]

_PARAMETERS = settings.PARAMETERS | paper.PARAMETERS
ALGORITHMS = tuple(_PARAMETERS)


def parameters_of(algorithm: str) -> dict[str, Parameter]:
    if algorithm not in ALGORITHMS:
        raise InputError(f"there is no algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
    return _PARAMETERS[algorithm]


def check_parameters(algorithm: str, parameters: Mapping[str, float]) -> None:
    known = parameters_of(algorithm)
    for name, value in parameters.items():
        if name not in known:
            hint = "".join(f" Did you mean {match!r}?" for match in get_close_matches(str(name), known, 1))
            raise InputError(f"{algorithm} has no parameter {name!r}; it has {', '.join(known)}.{hint}")
        least, most = known[name].least, known[name].most
        if isinstance(value, bool) or not isinstance(value, Real) or not least <= value <= most:
            raise InputError(f"parameter {name} of {algorithm} must be from {least:g} to {most:g}, not {value!r}")


def start_chain(
    algorithm: str, parameters: Mapping[str, float], seed: int, island: int, initial: Plan | None = None
) -> Chain:
    """A chain before its first epoch. `parameters` holds those that differ from the defaults."""
    check_parameters(algorithm, parameters)
    return Chain(algorithm, dict(parameters), seed, island, best=initial)


def run_epoch(day: Day, chain: Chain, epoch: Epoch) -> Chain:
    """The chain after `epoch`. Its first epoch also builds a start, even with no moves."""
    run: Callable[[Day, Chain, Epoch], Chain] = import_module(_epoch_module(chain.algorithm), __package__).run_epoch
    return run(day, chain, epoch)


def receive(day: Day, chain: Chain, sender: Chain | Plan) -> Chain:
    """Offer the chain another island's solution, or a schedule from elsewhere."""
    if chain.algorithm not in paper.PARAMETERS:
        adopted = adopt(chain, sender)
    elif isinstance(sender, Chain):
        adopted = import_module(_epoch_module(chain.algorithm), __package__).adopt(day, chain, sender)
    else:
        adopted = None  # the paper's three sequences cannot express most schedules
    return replace(
        adopted or chain,
        migrants_received=chain.migrants_received + 1,
        migrants_adopted=chain.migrants_adopted + (adopted is not None),
    )


def is_compiled(algorithm: str) -> bool:
    return (_cache_folder(algorithm) / "done").exists()


def compile_kernels(algorithm: str) -> None:
    """Load the algorithm's kernels, compiling them if no process on this machine has yet."""
    if is_compiled(algorithm):
        _run_every_kernel(algorithm)
        return
    with FileLock(_cache_folder(algorithm) / "lock"):  # Numba's own writes to the cache are not locked
        for sibling in ALGORITHMS:
            if _family(sibling) == _family(algorithm):
                _run_every_kernel(sibling)
        (_cache_folder(algorithm) / "done").touch()


def _run_every_kernel(algorithm: str) -> None:
    trucks = [Truck("one", {"goods": 2}), Truck("two", {"goods": 1})]
    day = encode(Instance([Dock("east"), Dock("west")], trucks, trucks)).day
    every_stage = {} if algorithm in paper.PARAMETERS else {"exact_below": 0}
    run_epoch(day, start_chain(algorithm, every_stage, 0, 0), Epoch(64, 0, 1))


def _cache_folder(algorithm: str) -> Path:
    return cache_folder(Path(__file__).parent / ("paper/epoch.py" if algorithm in paper.PARAMETERS else "epoch.py"))


def _family(algorithm: str) -> str:
    return "paper" if algorithm in paper.PARAMETERS else "search"


def _epoch_module(algorithm: str) -> str:
    return ".paper.epoch" if algorithm in paper.PARAMETERS else ".epoch"
