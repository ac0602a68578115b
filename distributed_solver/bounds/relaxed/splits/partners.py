"""Rows that keep a small share of a truck from passing for a whole one.

What an outbound line has loaded at a dock by the end of a phase came from inbound lines that were there by then. Each
gave at most as many units as the smaller of the two lines holds, and of so many no more than it had unloaded, nor than
the outbound line has loaded. Any blend of those two limits is a limit too. Backwards in time the same holds for an
inbound line, since nothing is left over.
"""

import numpy as np
from scipy.sparse import csr_array

from ....problem.day import Day, Integers
from ..grid import Floats
from .routes import Routes
from .sums import remaining_sum, running_sum


class Partners:
    """A pair is a line and a line of the same product on the other side. Arrays end in kind of dock and phase."""

    def __init__(self, day: Day, routes: Routes) -> None:
        is_loaded, first, units = day.line_truck >= day.inbound_count, routes.first_unit[:-1], len(routes.unit_line)
        same_product = day.line_product[:, None] == day.line_product
        self.line, partner = np.nonzero(same_product & (is_loaded[:, None] != is_loaded))
        shared = np.minimum(day.line_units[self.line], day.line_units[partner])
        # Columns are each unit as moved from a phase on, and then each as moved up to a phase.
        view = units * is_loaded
        self._whole = _runs(view + first, day.line_units, 2 * units)
        self._own = _runs(view[self.line] + first[self.line], shared, 2 * units)
        self._other = _runs(view[self.line] + first[partner], shared, 2 * units)
        self._pairs = _runs(np.searchsorted(self.line, np.arange(len(first))), np.bincount(self.line), len(self.line))

    def unit_prices(self, prices: Floats, blends: Floats) -> Floats:
        """By unit, from `prices` by line and `blends` by pair."""
        by_pair = prices[self.line]
        by_own = by_pair * blends
        total = _times(self._whole.T, prices) - _times(self._own.T, by_own) - _times(self._other.T, by_pair - by_own)
        from_then, until_then = np.split(total, 2)
        return running_sum(from_then) + remaining_sum(until_then)

    def excess(self, moved: Floats, blends: Floats) -> tuple[Floats, Floats]:
        """By how much each line's row is broken, and how much more it would be with a higher blend."""
        so_far = np.concatenate([remaining_sum(moved), running_sum(moved)])
        other = _times(self._other, so_far)
        gap = other - _times(self._own, so_far)
        return _times(self._whole, so_far) - _times(self._pairs, other - blends * gap), gap


def _runs(first: Integers, length: Integers, columns: int) -> csr_array:
    """Each row is a run of ones."""
    ends = np.append(0, np.cumsum(length))
    places = np.repeat(first - ends[:-1], length) + np.arange(ends[-1])
    return csr_array((np.ones(ends[-1], np.float32), places, ends), (len(first), columns))


def _times(matrix: csr_array, values: Floats) -> Floats:
    return np.asarray(matrix @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
