"""What the prices say: which doors, crews or goods, in which hours, hold the bound up."""

from collections.abc import Iterator

import numpy as np

from ...problem.encoding import Encoding
from ...problem.instance import SIDES
from ...problem.text import quoted
from ..words import dock_names, time_of
from .grid import Rows, peak
from .lagrangian import Lagrangian

CANDIDATES = 3  # of the docks, and of the products
WORTH_NAMING = 0.3  # of what the first bottleneck adds
ONE_SIDE = 2  # times the other side's price


def bottleneck(encoding: Encoding, relaxation: Lagrangian, prices: Rows) -> str | None:
    """The one or two things without whose prices the bound falls most, or None if nothing has a price."""
    bound, found = relaxation.bound(prices), []
    for name, part, rows in _candidates(encoding, relaxation, prices):
        if (by_period := prices[part][rows].sum(axis=0)).any():
            without = Rows(*map(np.copy, prices))
            without[part][rows] = 0
            since, until = (time_of(encoding, period * relaxation.grid.period) for period in peak(by_period))
            found.append((bound - relaxation.bound(without), f"{name} from {since} to {until}"))
    found.sort(reverse=True)
    named = [words for loss, words in found[:2] if loss > max(WORTH_NAMING * found[0][0], 0)]
    return f"trucks compete most for {', and next for '.join(named)}" if named else None


def _candidates(encoding: Encoding, relaxation: Lagrangian, prices: Rows) -> Iterator[tuple[str, int, np.ndarray]]:
    """Each in words, with the part of the prices and the rows of it that are its own."""
    groups, product = relaxation.groups, relaxation.goods.product
    dock, rents = np.array([group.dock for group in groups]), (prices.doors * relaxation.limits.doors).sum(axis=1)
    serves = np.array([[closed is not None for closed in group.closed] for group in groups]).T
    for each in np.argsort(-np.bincount(dock, rents))[:CANDIDATES].tolist():
        here, kind = dock == each, ""
        for side, name in enumerate(SIDES):
            others = here & ~serves[side]
            if others.any() and rents[here & serves[side]].sum() > (1 + ONE_SIDE) * rents[others].sum():
                kind = f"{name} "
        yield f"the {kind}doors of {dock_names(encoding, [each])}", 0, here
    staffed = relaxation.trucks.staffed
    for each in staffed[np.argsort(-(prices.crews * relaxation.limits.crews).sum(axis=1))[:CANDIDATES]].tolist():
        yield f"the crew of {dock_names(encoding, [each])}", 1, staffed == each
    for each in np.argsort(-np.bincount(product, prices.goods.sum(axis=1)))[:CANDIDATES].tolist():
        yield f"product {quoted(encoding.products[each])}", 2, product == each
