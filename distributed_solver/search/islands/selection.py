"""Population annealing: all members of a team cool together, and after each epoch the better ones replace the worse.

This serves any kind of day. It needs of a state only its `cycle`, `stage`, `score` and `random`.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..chain import Chain

_SURVIVING_SHARE = 0.25


def survivors(states: Sequence[Any]) -> list[Any]:
    """The best of those that have come furthest, best first."""
    leader = max(states, key=lambda state: (state.cycle.begin, state.stage or 0))
    rivals = sorted((state for state in states if in_step(state, leader)), key=lambda state: state.score)
    return rivals[: max(1, int(len(states) * _SURVIVING_SHARE))]


def in_step(one: Any, other: Any) -> bool:
    """Whether two states are in the same stage of like cycles, so that their scores can be compared."""
    same_end = abs(one.cycle.end - other.cycle.end) <= 0.02 * (other.cycle.end - other.cycle.begin)
    return same_end and one.stage == other.stage and one.cycle.phases == other.cycle.phases


def deal(chains: Sequence[Chain], states: Sequence[Any]) -> list[Chain]:
    """The states in turn, and to all the best schedule. Each keeps its own random numbers, so copies part at once."""
    best = min((chain.best for chain in chains if chain.best), key=lambda plan: plan.cost, default=None)
    return [
        replace(
            chain,
            best=best,
            least_overflow=None if best else chain.least_overflow,
            state=replace(states[index % len(states)], random=chain.state.random),
            migrants_received=chain.migrants_received + 1,
            migrants_adopted=chain.migrants_adopted + (states[index % len(states)] is not chain.state),
        )
        for index, chain in enumerate(chains)
    ]
