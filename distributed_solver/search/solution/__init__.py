"""The decisions that the local search changes, and the arrays that hold them. Importing this does not import Numba."""

from typing import NamedTuple

import numpy as np

from ...problem.day import Integers

ALL_DOCKS = -1


class Solution(NamedTuple):
    """A schedule in the making: four columns with a row for each visit, and two with a row for each portion."""

    visit: Integers  # truck * dock_count + dock
    door: Integers
    priority: np.ndarray
    hold: Integers
    portion: Integers  # line * dock_count + dock
    units: Integers
