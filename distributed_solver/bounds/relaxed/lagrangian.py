"""The time-indexed relaxation with prices in place of its rows, which leaves each truck to choose on its own."""

import numpy as np

from ...problem.day import Integers
from ..doors import NEVER, Floats, door_groups
from ..limits import MOST_RELAXED_GROUPS
from ..trucks import Trucks
from ..tuning import (
    FEWEST_OPTIONS,
    FEWEST_PERIODS,
    FEWEST_STARTS,
    MOST_OPTIONS,
    OPTIONS_A_TRUCK,
    PRICES,
    ROWS_FOR_SEVERAL_VISITS,
)
from .goods import Goods
from .grid import Grid, Rows, from_then_on, so_far, value_of
from .options import SeveralVisits, SingleVisits, seats

ROUNDING = 1e-8  # this much, and this share of the sums, is taken off the bound: far more than their error in floats
FAINTEST = 8  # an option that costs this many temperatures more than its truck's best has no share


class Lagrangian:
    """With a `deadline`, trucks cost nothing but must leave by then, so a bound above 0 shows that they cannot."""

    def __init__(self, trucks: Trucks, horizon: int, deadline: int | None = None) -> None:
        self.trucks, self.goods, self.deadline = trucks, Goods(trucks), deadline
        self.groups = door_groups(trucks.day, by_announcement=deadline is None)
        places = sum(len(seats(trucks, group)) for group in self.groups)
        if len(self.groups) > MOST_RELAXED_GROUPS or 4 * FEWEST_STARTS * places > MOST_OPTIONS:
            self.groups = door_groups(trucks.day)
        splitting = ROWS_FOR_SEVERAL_VISITS * (trucks.most_visits > 1).any()
        rows = len(self.groups) + len(trucks.staffed) + len(self.goods.product) + int(splitting)
        self.grid = grid = Grid.over(horizon, max(PRICES // rows, FEWEST_PERIODS))
        options = int(np.clip(OPTIONS_A_TRUCK * trucks.count, FEWEST_OPTIONS, MOST_OPTIONS))
        single = SingleVisits(trucks, self.groups, self.goods, grid, deadline, options)
        several = SeveralVisits(trucks, self.groups, self.goods, grid, deadline)
        self.families = [family for family in (single, several) if len(family.truck)]
        usable = grid.steps if deadline is None else -(-(deadline + trucks.day.changeover) // grid.step)
        steps = np.clip(usable - grid.width * np.arange(grid.periods), 0, grid.width)
        edges = np.minimum(np.arange(grid.periods + 1) * grid.period, NEVER if deadline is None else deadline)
        crew_time = [np.diff(trucks.calendar.crew_time([dock], edges)) / grid.step for dock in trucks.staffed]
        self.limits = Rows(
            np.outer([len(group.doors) for group in self.groups], steps).astype(np.float64),
            np.reshape(crew_time, (-1, grid.periods)),
            self.goods.supply(grid),
        )
        cells = sum(limit.size for limit in self.limits) + trucks.count * grid.periods * bool(len(self.limits.goods))
        self.step_seconds = 1e-3 + 3e-8 * (len(single.truck) + 10 * len(several.truck) + cells)  # about, on one core

    def free(self) -> Rows:
        return Rows(*(np.zeros(limit.shape) for limit in self.limits))

    def bound(self, prices: Rows) -> float:
        """What the trucks pay for their cheapest options, less the price of all that is on offer."""
        lasting = prices._replace(goods=from_then_on(prices.goods))
        self._costs = [family.priced(lasting) for family in self.families]
        self._least = np.full(self.trucks.count, np.inf)
        for family, costs in zip(self.families, self._costs, strict=True):
            np.minimum.at(self._least, family.truck, costs)
        if self._least.max() == np.inf:
            return np.inf
        limits = list(zip(prices, self.limits, strict=True))
        sums = np.abs(self._least).sum() + sum(
            value_of(price, np.abs(limit) + self.trucks.count) for price, limit in limits
        )
        return float(self._least.sum() - sum(value_of(price, limit) for price, limit in limits) - ROUNDING * (1 + sums))

    def _shares(self, temperature: float) -> list[tuple[Integers, Floats]]:
        """At the last prices, for each family the options over which trucks spread, and the share of each."""
        chosen, weights, totals = [], [], np.zeros(self.trucks.count)
        for family, costs in zip(self.families, self._costs, strict=True):
            chosen.append(near := np.flatnonzero(costs <= (self._least + FAINTEST * temperature)[family.truck]))
            weights.append(np.exp((self._least[family.truck[near]] - costs[near]) / temperature))
            totals += np.bincount(family.truck[near], weights[-1], len(totals))
        spread = zip(self.families, chosen, weights, strict=True)
        return [(near, weight / totals[family.truck[near]]) for family, near, weight in spread]

    def excess(self, temperature: float) -> Rows:
        """By how much those shares break each row."""
        used = [family.usage(*shares) for family, shares in zip(self.families, self._shares(temperature), strict=True)]
        doors, crews, goods = (sum(parts[1:], parts[0]) for parts in zip(*used, strict=True))
        return Rows(*map(np.subtract, (doors, crews, so_far(goods)), self.limits))

    def rent(self, prices: Rows) -> float:
        """The price of all doors and crews."""
        return value_of(prices.doors, self.limits.doors) + value_of(prices.crews, self.limits.crews)
