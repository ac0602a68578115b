"""The decisions that the search changes, and the arrays that hold them. This file does not import Numba."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...problem.day import Integers

ALL_DOCKS = -1  # as a bit mask


class View(IntEnum):
    """The ways to give times to the same decisions. pricing/__init__.py explains them."""

    POOLED = 0
    PACKED = 1
    EXACT = 2
    ORDERED = 3


class Solution(NamedTuple):
    """A schedule in the making: five columns with a row for each visit, and two with a row for each portion."""

    visit: Integers  # truck * dock_count + dock
    door: Integers
    start: Integers
    end: Integers
    hold: Integers
    portion: Integers  # line * dock_count + dock
    units: Integers

    def select(self, visits: np.ndarray, portions: np.ndarray) -> "Solution":
        """Only these rows."""
        return Solution(*(column[visits] for column in self[:5]), *(column[portions] for column in self[5:]))
