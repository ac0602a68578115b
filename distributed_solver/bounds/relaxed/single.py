"""The options of trucks that make one visit: a group of doors, and a range of starts.

An option has the cost of its first start, the door time that all its starts share, and goods and floor space at
whichever end of the range is kinder. So it costs no more, at any prices, than a visit that it stands for.
"""

from collections import Counter

import numpy as np

from ...problem.day import Integers
from ..doors import DoorGroup, next_opening
from ..trucks import NEVER, Trucks
from .goods import Goods
from .grid import Floats, Grid, delays
from .prices import Rows, added_up

FEWEST_STARTS = 12


def seats(trucks: Trucks, group: DoorGroup) -> Integers:
    """The trucks that can move their whole load at these doors."""
    usable = np.where(trucks.inbound, group.closed[0] is not None, group.closed[1] is not None)
    return np.flatnonzero(usable & (trucks.earliest_single_start[group.dock] < NEVER))


class SingleVisits:
    def __init__(
        self, trucks: Trucks, groups: list[DoorGroup], goods: Goods, grid: Grid, deadline: int | None, options: int
    ) -> None:
        self.grid, self._groups, self.goods = grid, len(groups), goods.by_truck()
        day, seated = trucks.day, [seats(trucks, group) for group in groups]
        starts = max(options // max(sum(map(len, seated)), 1), FEWEST_STARTS)
        waits = np.append(delays(grid.end, starts, evenly=deadline is not None), NEVER)
        parts = [_ranges(trucks, group, who, waits, grid, deadline) for group, who in zip(groups, seated, strict=True)]
        self.group = np.repeat(np.arange(len(groups)), [part.shape[1] for part in parts])
        self.truck, first, last, changes = np.concatenate(parts, axis=1)
        self.ends = ends = first + trucks.length(self.truck, trucks.units[self.truck])
        cost = trucks.cost(self.truck, ends) + trucks.real.rates.change_fee * changes
        self.cost = cost * float(deadline is None)
        taken = grid.ceiling(last)
        self.taken = self.group * (grid.steps + 1) + taken
        self.freed = self.group * (grid.steps + 1) + np.maximum(grid.floor(ends + day.changeover), taken)
        moved = grid.next_period(np.where(trucks.inbound[self.truck], ends + day.transfer, last))
        self.moved = self.truck * (grid.periods + 1) + moved
        stored = np.where(trucks.inbound[self.truck], ends + last - first + day.transfer, first)
        self.stored, self.floor_use = grid.next_period(stored), goods.floor_use[self.truck]

    def priced(self, prices: Rows) -> Floats:
        totals = self.grid.running_total(prices.doors).ravel()
        costs = self.cost + totals[self.freed]
        costs -= totals[self.taken]
        if prices.goods.any():
            costs += (self.goods @ prices.goods).ravel()[self.moved]
        if prices.floor.any():
            costs += self.floor_use * prices.floor[0][self.stored]
        return costs

    def usage(self, chosen: Integers, shares: Floats) -> Rows:
        grid, size, (trucks, rows) = self.grid, self._groups * (self.grid.steps + 1), self.goods.shape
        changes = added_up(self.taken[chosen], shares, size) - added_up(self.freed[chosen], shares, size)
        goods = np.zeros((0, grid.periods + 1))
        if rows:
            goods = self.goods.T @ added_up(self.moved[chosen], shares, trucks * (grid.periods + 1)).reshape(trucks, -1)
        floor = added_up(self.stored[chosen], shares * self.floor_use[chosen], grid.periods + 1)
        return Rows(grid.by_period(changes.reshape(self._groups, -1)), goods, floor[None])


def _ranges(
    trucks: Trucks, group: DoorGroup, who: Integers, waits: Integers, grid: Grid, deadline: int | None
) -> Integers:
    """Columns of (truck, first start, last start, announcements that are not kept)."""
    earliest, length = (
        trucks.earliest_single_start[group.dock, who, None],
        trucks.length(who, trucks.units[who])[:, None],
    )
    first, last = earliest + waits[:-1], earliest + waits[1:] - 1
    is_first_unpriced = np.cumsum(first >= grid.end, axis=1) == 1
    last = np.where(first < grid.end, last, np.where(is_first_unpriced, NEVER, -1))
    if deadline is not None:
        last = np.minimum(last, deadline - length)
    for side, closures in zip((trucks.inbound[who], ~trucks.inbound[who]), group.closed, strict=True):
        first[side] = next_opening(closures or (), first[side], length[side])
    announced = trucks.real.rates.announced
    changes, kept = np.bincount(announced[:, 0], minlength=trucks.count), np.zeros(trucks.count, np.int64)
    here = announced[(announced[:, 1] == group.dock) & np.isin(announced[:, 2], group.doors)]
    for (truck, _, _), repeats in Counter(map(tuple, here.tolist())).items():
        kept[truck] = max(kept[truck], repeats)
    row, column = np.nonzero(first <= last)
    return np.array([who[row], first[row, column], last[row, column], (changes - kept)[who[row]]])
