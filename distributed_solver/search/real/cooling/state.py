"""What a chain on a real day carries from one epoch to the next."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...cooling.plan import Cycle
from ...solution import ALL_DOCKS
from ..solution.convert import Solution


class AdaptiveWeights(NamedTuple):
    """What the chain has learnt in this cycle: which rules are hard to keep, what doors are worth, and what is tabu."""

    profiles: np.ndarray
    trucks: np.ndarray
    prices: np.ndarray
    memory: np.ndarray
    step: int
    invalid: float  # a factor on the exact view's charge for an invalid schedule


@dataclass(frozen=True)
class State:
    solution: Solution
    random: np.ndarray
    cycle: Cycle
    stage: int | None  # an index into the cycle's phases, None before the first
    horizon: int
    worth: float  # of a tick, which scales all parameters
    weights: AdaptiveWeights
    progress: float  # through the cycle
    score: float = math.inf  # for comparing islands in the same stage
    docks: int = ALL_DOCKS
