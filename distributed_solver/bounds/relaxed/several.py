"""The options of trucks that make several visits: only a range of departures.

Such a truck pays for the cheapest door time that it could find between its first start and its departure, at any of
its docks and with any number of breaks. Each line is unloaded as if it came first, and loaded as if it came last.
"""

import numpy as np
from scipy.sparse import csr_array

from ...problem.day import Integers
from ..doors import DoorGroup
from ..trucks import NEVER, Trucks
from .goods import Goods
from .grid import Floats, Grid, delays
from .prices import Rows, added_up

DEPARTURES = 56
LEVELS = 10
MOST_KINDS = 64


class SeveralVisits:
    """Trucks of one kind can use the same doors."""

    def __init__(self, trucks: Trucks, groups: list[DoorGroup], goods: Goods, grid: Grid, deadline: int | None) -> None:
        self.grid, day = grid, trucks.day
        who = np.flatnonzero(trucks.earliest_departure_after_several < NEVER)
        kind = self._sort_into_kinds(trucks, groups, who)
        earliest, waits = trucks.earliest_departure_after_several[who, None], delays(grid.end, DEPARTURES, evenly=False)
        first, last = earliest + waits, earliest + np.append(waits[1:], NEVER) - 1
        last = np.where(first < grid.end, last, np.where(np.cumsum(first >= grid.end, axis=1) == 1, NEVER, -1))
        if deadline is not None:  # nothing is gained by leaving sooner
            first, last = earliest, earliest * 0 + deadline
        row, column = np.nonzero(first <= last)
        self.truck, first, last = who[row], first[row, column], last[row, column]
        self.ends = first
        cost = trucks.cost(self.truck, first) + trucks.real.rates.change_fee * trucks.sure_changes[self.truck]
        self.cost = cost * float(deadline is None)

        begins = trucks.earliest_start.min(axis=0)[self.truck]
        work = trucks.door_time(np.maximum(trucks.fewest_visits, 2))[self.truck]
        self.work = np.where(last + day.changeover <= grid.end, work / grid.step, 0)
        self.since = kind[row] * (grid.steps + 1) + grid.floor(begins)
        self.until = kind[row] * (grid.steps + 1) + grid.ceiling(last + day.changeover)
        self.owner, self.goods = _goods(trucks, goods, grid, self.truck, last)
        self.stored = grid.next_period(np.where(trucks.inbound[self.truck], last + day.transfer, begins))
        self.floor_use = goods.floor_use[self.truck]

    def _sort_into_kinds(self, trucks: Trucks, groups: list[DoorGroup], who: Integers) -> Integers:
        kinds, kind = np.unique(np.column_stack([~trucks.inbound, trucks.most.T > 0])[who], axis=0, return_inverse=True)
        if len(kinds) > MOST_KINDS:
            kinds, kind = np.ones((2, kinds.shape[1]), np.bool_), (~trucks.inbound[who]).astype(np.int64)
            kinds[0, 0] = False
        begins = np.arange(self.grid.periods) * self.grid.period
        shut = np.zeros((2, len(groups), len(begins)), np.bool_)
        for number, group in enumerate(groups):
            for side, closures in enumerate(group.closed):
                for since, to in ((-NEVER, NEVER),) if closures is None else closures:
                    shut[side, number] |= (since + trucks.day.changeover <= begins) & (begins + self.grid.period <= to)
        elsewhere = ~kinds[:, 1:][:, [group.dock for group in groups], None]
        self.barred = np.where(shut[kinds[:, 0].astype(np.int64)] | elsewhere, np.inf, 0)  # [kind, group, period]
        return kind.ravel()

    def priced(self, prices: Rows) -> Floats:
        """Whatever the level, door time costs at least that level a step, less all that the window offers below it."""
        offers = self.barred + prices.doors
        self._group, cheapest = offers.argmin(axis=1), offers.min(axis=1)
        asked = cheapest[(cheapest > 0) & (cheapest < np.inf)]
        levels = np.quantile(np.append(asked, 0), np.linspace(0, 1, LEVELS)) * 1.000001
        levels[0] = 1e-12
        self._below = cheapest[:, :, None] < levels
        savings = self.grid.running_total(np.maximum(levels - cheapest[:, :, None], 0)).reshape(-1, LEVELS)
        door_time = (self.work[:, None] * levels - savings[self.until] + savings[self.since]).max(axis=1, initial=0)
        floor = self.floor_use * prices.floor.sum(axis=0)[self.stored]
        return self.cost + door_time + floor + (self.goods @ prices.goods.ravel())[self.owner]

    def usage(self, chosen: Integers, shares: Floats) -> Rows:
        """At the last prices: each option fills the bands between two levels, from the cheapest up."""
        grid, since, until = self.grid, self.since[chosen], self.until[chosen]
        bands = np.diff(self._below.astype(np.float64), axis=2, prepend=0)
        totals = grid.running_total(bands).reshape(-1, LEVELS)
        offered = totals[until] - totals[since]
        wanted = self.work[chosen, None] - (np.cumsum(offered, axis=1) - offered)
        taken = (shares[:, None] * np.clip(wanted / np.maximum(offered, 1), 0, 1)).ravel()
        starts, ends = (
            added_up((at[:, None] * LEVELS + np.arange(LEVELS)).ravel(), taken, totals.size) for at in (since, until)
        )
        by_kind = (grid.by_period((starts - ends).reshape(len(bands), -1, LEVELS)) * bands).sum(axis=2)
        places = (self._group * grid.periods + np.arange(grid.periods)).ravel()
        doors = added_up(places, by_kind.ravel(), self.barred[0].size).reshape(-1, grid.periods)
        moved = self.goods.T @ added_up(self.owner[chosen], shares, self.goods.shape[0])
        floor = added_up(self.stored[chosen], shares * self.floor_use[chosen], grid.periods + 1)
        return Rows(doors, moved.reshape(-1, grid.periods + 1), floor[None])


def _goods(trucks: Trucks, goods: Goods, grid: Grid, truck: Integers, last: Integers) -> tuple[Integers, csr_array]:
    """Each option's place in a matrix over rows on goods and periods. An inbound truck's options share one."""
    day, options = trucks.day, np.arange(len(truck))
    owner = np.where(trucks.inbound[truck], np.searchsorted(truck, truck), options)
    pieces, owners = goods.pieces(np.flatnonzero(np.isin(day.line_truck, truck))), np.unique(owner)
    line, piece_truck = pieces.line, day.line_truck[pieces.line]
    sure = trucks.least[trucks.allowed[:, line].argmax(axis=0), piece_truck]
    length = trucks.length(piece_truck, np.where(trucks.confined[line], sure, pieces.before + 1))
    first_start = np.where(trucks.allowed[:, line], trucks.earliest_start[:, piece_truck], NEVER).min(axis=0)
    carries = csr_array((np.ones(len(line)), (piece_truck, np.arange(len(line)))), (trucks.count, len(line)))
    place, piece = carries[truck[owners]].nonzero()
    arrival = (first_start + length + day.transfer)[piece]
    period = grid.next_period(np.where(trucks.brought[line[piece]], arrival, last[owners[place]] - length[piece]))
    entries = pieces.rows[piece].tocoo()
    cells = owners[place[entries.row]], entries.col.astype(np.int64) * (grid.periods + 1) + period[entries.row]
    return owner, csr_array((entries.data, cells), (len(truck), len(goods.product) * (grid.periods + 1)))
