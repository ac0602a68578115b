"""Random numbers whose whole state is one word, so that a chain can carry it from worker to worker.

The kernels take any struct with a field `random`, made by `seeded`. The generator is SplitMix64.
"""

import math
from typing import Any

import numpy as np

from . import Column, kernel

_STEP, _FIRST_MIX, _SECOND_MIX = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


def seeded(seed: int, island: int) -> Column:
    return np.random.SeedSequence([abs(seed), seed < 0, island]).generate_state(1, np.uint64)


@kernel
def _bits(s: Any) -> int:
    """31 random bits."""
    word = s.random[0] = s.random[0] + _STEP
    word = (word ^ (word >> np.uint64(30))) * _FIRST_MIX
    word = (word ^ (word >> np.uint64(27))) * _SECOND_MIX
    return np.int64(word >> np.uint64(33))  # type: ignore[return-value]


@kernel
def below(s: Any, count: int) -> int:
    """One of 0 to `count` - 1, for a `count` up to 2**32."""
    return (_bits(s) * count) >> 31


@kernel
def uniform(s: Any) -> float:
    """Above 0 and below 1."""
    return (_bits(s) + 0.5) * 2.0**-31


@kernel
def exponential(s: Any) -> float:
    return -math.log(uniform(s))
