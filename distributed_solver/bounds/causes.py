"""Why a day has no schedule."""

import numpy as np

from ..problem.day import Encoding


def infeasibility(encoding: Encoding) -> str | None:
    """A cause that counting alone proves, or None, which proves nothing."""
    for product in np.flatnonzero(~encoding.day.handles.any(axis=0)):
        return f"no dock handles product {encoding.products[product]!r}"
    return None
