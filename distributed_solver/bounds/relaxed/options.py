"""The options among which each truck chooses. None costs more, at any prices, than a schedule that it stands for."""

from collections import Counter

import numpy as np
from scipy.sparse import csr_array

from ...problem.day import Integers, ends_with_breaks
from ..doors import NEVER, DoorGroup, Flags, Floats
from ..trucks import Trucks
from ..tuning import DEPARTURES, FEWEST_STARTS, MOST_KINDS, PRICE_LEVELS
from .goods import Goods
from .grid import Grid, Rows, added_up, delays


def seats(trucks: Trucks, group: DoorGroup) -> Integers:
    """The trucks that can move their whole load at these doors."""
    return np.flatnonzero(group.admits(trucks.day) & (trucks.earliest_single_start[group.dock] < NEVER))


class SingleVisits:
    """For a truck that makes one visit, an option is a group of doors and a range of starts.

    It has the cost of its first start, and pays for the time of a door and a crew that all its starts have in common.
    For goods it pays the price at whichever end of its range is cheaper, so that the bound stays valid.
    """

    def __init__(
        self, trucks: Trucks, groups: list[DoorGroup], goods: Goods, grid: Grid, deadline: int | None, options: int
    ) -> None:
        self.grid, self._groups, self.goods = grid, len(groups), goods.by_truck()
        day, real, seated = trucks.day, trucks.real, [seats(trucks, group) for group in groups]
        starts = max(options // max(sum(map(len, seated)), 1), FEWEST_STARTS)
        waits = np.append(delays(grid.end, starts, evenly=deadline is not None), NEVER)
        parts = [_ranges(trucks, group, who, waits, grid, deadline) for group, who in zip(groups, seated, strict=True)]
        group = np.repeat(np.arange(len(groups)), [part.shape[1] for part in parts])
        self.truck, first, last, changes = np.concatenate(parts, axis=1)
        dock, inbound = np.array([each.dock for each in groups])[group], trucks.inbound[self.truck]
        ends = ends_with_breaks(real.breaks, dock, first, trucks.work[self.truck])
        self.cost = (trucks.cost(self.truck, ends) + real.rates.change_fee * changes) * float(deadline is None)

        taken = grid.ceiling(last)
        self.door = group * (grid.steps + 1) + np.array([taken, np.maximum(grid.floor(ends + day.changeover), taken)])
        self.need = real.crew[self.truck] * np.isin(dock, trucks.staffed)
        row = np.searchsorted(trucks.staffed, dock) * (self.need > 0)
        self.crew = row * (grid.steps + 1) + np.array([taken, np.maximum(grid.floor(ends), taken)])
        edges = np.arange(grid.steps + 1) * grid.step
        working = [np.diff(trucks.calendar.crew_time([each], edges, of_one=True)) for each in trucks.staffed]
        self._working = np.reshape(working, (-1, grid.steps)) / grid.step  # the share of each step outside breaks

        self.moved = self.truck * (grid.periods + 1) + grid.next_period(np.where(inbound, ends + day.transfer, last))

    def priced(self, prices: Rows) -> Floats:
        totals = self.grid.running_total(prices.doors).ravel()
        costs = self.cost + totals[self.door[1]]
        costs -= totals[self.door[0]]
        if prices.crews.any():
            totals = self.grid.running_total(prices.crews, self._working).ravel()
            costs += self.need * (totals[self.crew[1]] - totals[self.crew[0]])
        if prices.goods.any():
            costs += (self.goods @ prices.goods).ravel()[self.moved]
        return costs

    def usage(self, chosen: Integers, shares: Floats) -> Rows:
        grid, (trucks, rows) = self.grid, self.goods.shape
        doors = grid.by_period(self._changes(self.door, chosen, shares, self._groups))
        crews, goods = np.zeros((0, grid.periods)), np.zeros((0, grid.periods + 1))
        if staffed := len(self._working):
            crews = grid.by_period(self._changes(self.crew, chosen, shares * self.need[chosen], staffed), self._working)
        if rows:
            goods = self.goods.T @ added_up(self.moved[chosen], shares, trucks * (grid.periods + 1)).reshape(trucks, -1)
        return Rows(doors, crews, goods)

    def _changes(self, spans: Integers, chosen: Integers, amounts: Floats, rows: int) -> Floats:
        """[row, step]: amounts come at the first place of each span, and go at the second."""
        come, go = (added_up(places[chosen], amounts, rows * (self.grid.steps + 1)) for places in spans)
        return (come - go).reshape(rows, -1)


def _ranges(
    trucks: Trucks, group: DoorGroup, who: Integers, waits: Integers, grid: Grid, deadline: int | None
) -> Integers:
    """Columns of (truck, first start, last start, announcements that are not kept)."""
    earliest = trucks.earliest_single_start[group.dock, who, None]
    first, last = _until_unpriced(earliest + waits[:-1], earliest + waits[1:] - 1, grid)
    if deadline is not None:
        last = np.minimum(last, deadline - trucks.work[who, None])
    row, column = np.nonzero(first <= last)
    truck, last = who[row], last[row, column]
    first = trucks.calendar.earliest_at(group, truck, first[row, column], trucks.work[truck])
    ends = trucks.calendar.end(group.dock, first, trucks.work[truck])
    announced = trucks.real.rates.announced
    changes, kept = np.bincount(announced[:, 0], minlength=trucks.count), np.zeros(trucks.count, np.int64)
    here = announced[(announced[:, 1] == group.dock) & np.isin(announced[:, 2], group.doors)]
    for (told, _, _), repeats in Counter(map(tuple, here.tolist())).items():
        kept[told] = max(kept[told], repeats)
    is_possible = (first <= last) & (ends <= (NEVER if deadline is None else deadline))
    return np.array([truck, first, last, (changes - kept)[truck]])[:, is_possible]


def _until_unpriced(first: Integers, last: Integers, grid: Grid) -> tuple[Integers, Integers]:
    """In each row of ranges, the first one that has no prices goes on for ever, and the later ones are empty."""
    return first, np.where(first < grid.end, last, np.where(np.cumsum(first >= grid.end, axis=1) == 1, NEVER, -1))


class SeveralVisits:
    """For a truck that makes several visits, an option is only a range of departures.

    It pays for the cheapest time of doors and of crews that it could find between its first start and its departure, at
    any of its docks and in any number of pieces. Each line is unloaded as if it came first, and loaded as if last.
    """

    def __init__(self, trucks: Trucks, groups: list[DoorGroup], goods: Goods, grid: Grid, deadline: int | None) -> None:
        self.grid, day, real = grid, trucks.day, trucks.real
        who = np.flatnonzero(trucks.earliest_departure_after_several < NEVER)
        earliest, waits = trucks.earliest_departure_after_several[who, None], delays(grid.end, DEPARTURES, evenly=False)
        first, last = _until_unpriced(earliest + waits, earliest + np.append(waits[1:], NEVER) - 1, grid)
        if deadline is not None:  # nothing is gained by leaving sooner
            first, last = earliest, earliest * 0 + deadline
        row, column = np.nonzero(first <= last)
        self.truck, first, last = who[row], first[row, column], last[row, column]
        cost = trucks.cost(self.truck, first) + real.rates.change_fee * trucks.sure_changes[self.truck]
        self.cost = cost * float(deadline is None)

        kind, no_door, no_crew = _kinds(trucks, groups, grid, who)
        begins, visits = trucks.earliest_start.min(axis=0)[self.truck], np.maximum(trucks.fewest_visits, 2)
        window = kind[row] * (grid.steps + 1) + np.array([grid.floor(begins), grid.ceiling(last + day.changeover)])
        in_steps = (last + day.changeover <= grid.end) / grid.step  # and nothing where time may come without a price
        door_time = trucks.door_time(visits)
        is_staffed = trucks.reach[trucks.staffed].sum(axis=0) == trucks.reach.sum(axis=0)
        self.doors = CheapestTime(grid, no_door, window, in_steps * door_time[self.truck])
        self.crews = CheapestTime(grid, no_crew, window, in_steps * (door_time - day.changeover * visits)[self.truck])
        self.need = (real.crew * is_staffed)[self.truck]
        self.owner, self.goods = _goods(trucks, goods, grid, self.truck, last)

    def priced(self, prices: Rows) -> Floats:
        costs = self.cost + self.doors.priced(prices.doors)
        if len(prices.crews):
            costs += self.need * self.crews.priced(prices.crews)
        return costs + (self.goods @ prices.goods.ravel())[self.owner]

    def usage(self, chosen: Integers, shares: Floats) -> Rows:
        periods = self.grid.periods
        crews = self.crews.usage(chosen, shares * self.need[chosen]) if self.crews.rows else np.zeros((0, periods))
        moved = self.goods.T @ added_up(self.owner[chosen], shares, self.goods.shape[0])
        return Rows(self.doors.usage(chosen, shares), crews, moved.reshape(-1, periods + 1))


class CheapestTime:
    """For each option, `work` steps within its `window`, from any rows that are not `barred` to its kind."""

    def __init__(self, grid: Grid, barred: Flags, window: Integers, work: Floats) -> None:
        self.grid, self.window, self.work, self.rows = grid, window, work, barred.shape[1]
        self._barred = np.where(barred, np.inf, 0)  # [kind, row, period]

    def priced(self, prices: Floats) -> Floats:
        """Whatever the level, time costs at least that level a step, less all that the window offers below it."""
        offers, (since, until) = self._barred + prices, self.window
        self._row, cheapest = offers.argmin(axis=1), offers.min(axis=1)
        asked = cheapest[(cheapest > 0) & (cheapest < np.inf)]
        levels = np.quantile(np.append(asked, 0), np.linspace(0, 1, PRICE_LEVELS)) * 1.000001
        levels[0] = 1e-12
        self._below = cheapest[:, :, None] < levels
        savings = self.grid.running_total(np.maximum(levels - cheapest[:, :, None], 0)).reshape(-1, PRICE_LEVELS)
        return np.asarray((self.work[:, None] * levels - savings[until] + savings[since]).max(axis=1, initial=0))

    def usage(self, chosen: Integers, shares: Floats) -> Floats:
        """[row, period], at the last prices: each option fills the bands between two levels, from the cheapest up."""
        grid, window = self.grid, self.window[:, chosen]
        bands = np.diff(self._below.astype(np.float64), axis=2, prepend=0)
        totals = grid.running_total(bands).reshape(-1, PRICE_LEVELS)
        offered = totals[window[1]] - totals[window[0]]
        wanted = self.work[chosen, None] - (np.cumsum(offered, axis=1) - offered)
        taken = (shares[:, None] * np.clip(wanted / np.maximum(offered, 1), 0, 1)).ravel()
        cells = window[:, :, None] * PRICE_LEVELS + np.arange(PRICE_LEVELS)
        starts, ends = (added_up(each.ravel(), taken, totals.size) for each in cells)
        by_kind = (grid.by_period((starts - ends).reshape(len(bands), -1, PRICE_LEVELS)) * bands).sum(axis=2)
        places = (self._row * grid.periods + np.arange(grid.periods)).ravel()
        return added_up(places, by_kind.ravel(), self.rows * grid.periods).reshape(-1, grid.periods)


def _kinds(trucks: Trucks, groups: list[DoorGroup], grid: Grid, who: Integers) -> tuple[Integers, Flags, Flags]:
    """Trucks of one kind can use the same doors. With, by kind, row and period, the doors and crews that it cannot."""
    traits = np.column_stack([trucks.real.door_type, trucks.reach.T, trucks.inbound])[who]
    is_varied = len(np.unique(traits, axis=0)) > MOST_KINDS  # then only the side counts
    _, first, kind = np.unique(traits[:, -1:] if is_varied else traits, axis=0, return_index=True, return_inverse=True)
    sample, begins = who[first], np.arange(grid.periods) * grid.period
    shut = np.zeros((2, len(groups), grid.periods), np.bool_)
    for number, group in enumerate(groups):
        for side, closures in enumerate(group.closed):
            for since, to in ((-NEVER, NEVER),) if closures is None else closures:
                shut[side, number] |= (since + trucks.day.changeover <= begins) & (begins + grid.period <= to)
    usable = np.array([(group.admits(trucks.day) & trucks.reach[group.dock])[sample] for group in groups]).T | is_varied
    staffed = trucks.reach[trucks.staffed][:, sample].T | is_varied
    return kind.ravel(), shut[1 - trucks.inbound[sample]] | ~usable[:, :, None], ~staffed[:, :, None]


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
