"""Sums along the last axis."""

import numpy as np

from ..grid import Floats


def running_sum(values: Floats) -> Floats:
    """Of each entry and those before it."""
    return np.cumsum(values, axis=-1)


def remaining_sum(values: Floats) -> Floats:
    """Of each entry and those after it."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
