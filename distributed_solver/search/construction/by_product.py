"""A split of the loads that keeps each product at one dock where it can."""

import numpy as np

from ...problem.day import Day, Integers, as_real
from ..solution import Solution
from ..solution.workspace import ANY_DOOR, Workspace

_TRUCKS_IN_A_BATCH = 16  # both sides together; the truck at each end of a batch may have to call at two docks


def split_by_product(s: Workspace, day: Day, random: np.random.Generator) -> Solution:
    """Units that their truck may not bring to their product's dock are left out, and so are bookings."""
    portions, units = _allocate(s, day, random)
    line, dock = np.divmod(portions, s.dock_count)
    kept = (s.line["allowed"][line] >> dock & 1 == 1) & (units > 0)
    visits = np.unique((day.line_truck[line] * s.dock_count + dock)[kept])
    release = day.release[visits // s.dock_count]
    return Solution(visits, 0 * visits + ANY_DOOR, release, release, 0 * visits, portions[kept], units[kept])


def _allocate(s: Workspace, day: Day, random: np.random.Generator) -> tuple[Integers, Integers]:
    """Each product goes to the dock with the least work per door: first those with few docks to go to, and large ones.

    A product too large for one dock goes in batches, which take turns among its docks through the day.
    """
    docks, volume = s.dock_count, np.bincount(day.line_product, day.line_units, s.product_count)
    barred = _barred(s, day)
    choices = (barred == 0).sum(1)
    batches = np.bincount(day.line_product, minlength=s.product_count) // _TRUCKS_IN_A_BATCH
    batched = (2 * docks * volume > volume.sum()) & (choices > 1) & (batches >= choices)
    doors, work, home = day.doors.min(0).clip(1e-3), np.zeros(docks), np.zeros(len(volume), np.int64)

    def place(product: int, units: float) -> int:
        dock = int(np.argmin((work + units) / doors + barred[product]))
        work[dock] += units
        return dock

    order = np.lexsort((-volume * random.uniform(0.5, 1, len(volume)), choices > 1))
    for product in order[~batched[order]]:
        home[product] = place(product, volume[product])
    # The products take turns too, or the first would fill docks that the last cannot do without.
    large, count = order[batched[order]], len(day.release) // _TRUCKS_IN_A_BATCH
    homes = np.array([[place(product, volume[product] / count) for product in large] for _ in range(count)])
    parts = [
        _in_batches(day, product, homes[:, index], inbound)
        for index, product in enumerate(large)
        for inbound in (True, False)
    ]
    whole = np.flatnonzero(~batched[day.line_product])
    parts.append((whole * docks + home[day.line_product[whole]], day.line_units[whole]))
    portions, units = (np.concatenate(column) for column in zip(*parts, strict=True))
    distinct, position = np.unique(portions, return_inverse=True)
    return distinct, np.bincount(position, units).astype(np.int64)


def _barred(s: Workspace, day: Day) -> np.ndarray:
    """By product and dock: infinite where it may not go, or where another dock has its stock or room for its lines."""
    largest_line = np.zeros(s.product_count, np.int64)
    np.maximum.at(largest_line, day.line_product, day.line_units)
    allowed = s.product["docks"] >> np.arange(s.dock_count)[:, None] & 1 == 1
    for better in (day.capacity[:, None] >= largest_line, as_real(day).stock > 0):
        allowed = np.where((allowed & better).any(0), allowed & better, allowed)
    return np.where(allowed, 0, np.inf).T


def _in_batches(day: Day, product: int, homes: Integers, inbound: bool) -> tuple[Integers, Integers]:
    """Lay one side's lines end to end by release, and cut them at the same units as the other side's."""
    lines = np.flatnonzero((day.line_product == product) & ((day.line_truck < day.inbound_count) == inbound))
    lines = lines[np.argsort(day.release[day.line_truck[lines]], kind="stable")]
    line_ends = np.cumsum(day.line_units[lines])
    batch_ends = np.linspace(0, day.line_units[lines].sum(), len(homes) + 1)[1:].round().astype(np.int64)
    cuts = np.union1d(line_ends, batch_ends[batch_ends > 0])
    line, dock = lines[np.searchsorted(line_ends, cuts)], homes[np.searchsorted(batch_ends, cuts)]
    return line * len(day.capacity) + dock, np.diff(cuts, prepend=0)
