"""What an annealing or tabu chain carries from one epoch to the next. Plain data, without Numba."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..solution import Solution
from .plan import Cycle


class Target(NamedTuple):
    """The makespan that the local views aim at, and how it has been moving."""

    makespan: float
    gain: float = 0.3
    push: float = 0.0
    reached: float = math.inf  # the shortest valid schedule of this cycle


class AdaptiveWeights(NamedTuple):
    """What the chain has learnt in this stage: which rules are hard to keep, which moves pay, and what is tabu."""

    profile_weights: np.ndarray
    door_weights: np.ndarray
    truck_weights: np.ndarray
    kinds: np.ndarray
    memory: np.ndarray
    step: int


class Part(NamedTuple):
    """A set of docks and a window of time, or else some products at all docks."""

    docks: int
    opens: float
    closes: float
    sharers: int  # how many parts may fill the same idle doors
    products: frozenset[int] | None = None


class Parent(NamedTuple):
    """What a cycle came to, kept for later ones to start from."""

    makespan: int
    solution: Solution


@dataclass(frozen=True)
class State:
    solution: Solution
    random: np.ndarray
    cycle: Cycle
    stage: int | None  # an index into the cycle's stages, None before the first
    aim: Target
    weights: AdaptiveWeights
    score: float = math.inf  # for comparing islands in the same stage: about the makespan that it is heading for
    upcoming: int | None = None  # the stage of the next epoch, unless the cycle is about to end
    part: Part | None = None  # all that it may change, as a member of a team; after the epoch, all of `solution`
    reports: bool = True  # whether it keeps the whole schedules that it comes by
    pool: tuple[Parent, ...] = ()  # from here and from other islands
