"""Islands that run each epoch together. On a large day they share one solution, and on a medium one they compete."""

from collections.abc import Sequence
from dataclasses import replace

from ...problem.day import Day
from ..chain import Chain
from ..cooling.state import Part, State
from . import parts
from .recombination import fittest
from .selection import deal, survivors

_LARGEST_TEAM = 64  # all wait for each other after an epoch
_FEWEST_RIVALS = 8  # with fewer, a ring selects as well and nobody waits
_MEDIUM_TRUCKS, _LARGE_TRUCKS = 20, 400  # on smaller days, competing for the whole beats sharing it


def team_size(day: Day, islands: int) -> int:
    trucks = len(day.release)
    together = trucks >= _LARGE_TRUCKS or (trucks >= _MEDIUM_TRUCKS and islands >= _FEWEST_RIVALS)
    return min(islands, _LARGEST_TEAM) if together else 1


def regroup(day: Day, chains: Sequence[Chain]) -> list[Chain]:
    """Join the best version of each part, or else select among the members, and deal out the next epoch's work."""
    states: list[State] = [chain.state for chain in chains]
    if any(state is None for state in states):
        return list(chains)
    best_versions: dict[Part, State] = {}
    for state in sorted(states, key=lambda state: state.score):
        if state.part:
            best_versions.setdefault(state.part, state)
    kept = [parts.join(day, list(best_versions.values()))] if best_versions else survivors(states)
    pool = fittest(parent for state in states for parent in state.pool)
    kept = [replace(state, pool=pool) for state in kept]
    by_product = not any(part.products for part in best_versions)
    cut = parts.cut(day, kept[0], len(chains), by_product) if len(day.release) >= _LARGE_TRUCKS else []
    if not cut:
        return deal(chains, kept)
    shared = [replace(kept[0], part=cut[index % len(cut)], reports=index == 0) for index in range(len(chains))]
    return deal(chains, shared)


def lighten(chain: Chain) -> Chain:
    """Only one member looks for whole schedules while the others work on parts, so they need not carry the best."""
    return chain if chain.state is None or chain.state.reports else replace(chain, best=None)
