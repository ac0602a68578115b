"""What the prices say: which doors or goods, in which hours, hold the bound up."""

from collections.abc import Iterator

import numpy as np

from ...problem.encoding import Encoding
from ...problem.instance import SIDES
from ...problem.text import quoted
from ..words import dock_names, time_of
from .grid import Floats
from .lagrangian import Lagrangian
from .prices import Rows

CANDIDATES = 3  # of the docks, and of the products
PEAK_SHARE = 0.6  # of a price's sum over the day, which the hours named hold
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
            if (
                rents[here & serves[side]].sum() > (1 + ONE_SIDE) * rents[here & ~serves[side]].sum()
                and (here & ~serves[side]).any()
            ):
                kind = f"{name} "
        yield f"the {kind}doors of {dock_names(encoding, [each])}", 0, here
    for each in np.argsort(-np.bincount(product, prices.goods.sum(axis=1)))[:CANDIDATES].tolist():
        yield f"product {quoted(encoding.products[each])}", 1, product == each
    yield "floor space", 2, np.ones(len(prices.floor), np.bool_)


def peak(by_period: Floats) -> tuple[int, int]:
    """The shortest run of periods with most of the price."""
    totals = np.append(0, np.cumsum(by_period))
    ends = np.searchsorted(totals, totals + PEAK_SHARE * totals[-1])
    first = int(np.where(ends < len(totals), ends - np.arange(len(totals)), len(totals)).argmin())
    return first, int(ends[first])
