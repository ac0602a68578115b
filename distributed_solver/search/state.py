"""What an annealing or tabu chain carries from one epoch to the next. Plain data, without Numba."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .cycle import Cycle
from .settings import Stage
from .solution import ALL_DOCKS, Solution


class Target(NamedTuple):
    """The makespan that the local views aim at, and how it has been moving."""

    makespan: float
    gain: float = 0.3  # in mean visits, for each review
    push: float = 0.0
    reached: float = math.inf  # the shortest valid schedule of this cycle


class Weights(NamedTuple):
    """What the chain has learnt: which rules are hard to keep, what doors are worth, which moves pay, what is tabu."""

    profiles: np.ndarray
    trucks: np.ndarray
    prices: np.ndarray
    kinds: np.ndarray
    memory: np.ndarray
    step: int


class Part(NamedTuple):
    """What a member of a team may change: the trucks at some docks in a window of time, or else some products."""

    docks: int
    opens: int
    closes: int
    sharers: int  # how many parts may fill the same idle doors
    products: np.ndarray  # whose spare units it may use, or with `by_product`, whose units it moves
    by_product: bool = False


@dataclass
class Course:
    """Where a chain is in its cycle, and what it steers by."""

    cycle: Cycle
    phase: int | None = None  # None before the cycle's first
    docks: int = ALL_DOCKS  # that goods may go through
    horizon: int = 1
    worth: float = 1.0  # of a tick, which scales all parameters
    target: Target = Target(1)  # noqa: RUF009, as it cannot be changed
    broken_weight: float = 1.0  # a factor on the exact view's charge for an invalid schedule
    reviews: int = 0

    @property
    def stage(self) -> Stage:
        return self.cycle.phases[self.phase or 0].stage


@dataclass(frozen=True)
class State:
    solution: Solution  # after an epoch on a part, only that part
    course: Course
    weights: Weights
    goes_on: bool  # whether the next epoch will lie in the same stage, and not end the cycle
    visit_length: float
    part: Part | None = None
    cuts: int = 0  # how often a team has cut it
