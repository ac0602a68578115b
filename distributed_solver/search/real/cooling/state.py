"""What a chain on a real day carries from one epoch to the next."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....problem.day import Integers
from ...cooling.plan import Cycle
from ..solution.convert import Solution


class Part(NamedTuple):
    """What a member of a team may change: these trucks, within about this window of time."""

    number: int
    trucks: Integers
    opens: int
    closes: int
    products: Integers  # whose spare units it may use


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
    reviews: int
    windows: int  # the most parts that a team may cut the next epoch into
    score: float = math.inf  # for comparing islands in the same stage
    part: Part | None = None  # as a member of a team; after the epoch, `solution` holds only that
