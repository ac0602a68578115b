"""What the trucks pay at given prices if each takes its cheapest route, and what they then use."""

from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers
from ..doors import Floats
from ..relaxed.grid import added_up, value_of
from ..trucks import shortest_leg
from ..tuning import SPLIT_PERIODS
from .options import Routes, Starts

ROUNDING = 1e-8  # of the sums, far above the error of floats
NO_INSTANT = 1e25  # the cost of a slot that is not in use
FAINTEST = 30  # an option that costs more than this above the best counts as this dear, so that nothing underflows


class Prices(NamedTuple):
    """Also used for the slopes of the bound. Any values within these limits give a valid bound."""

    doors: Floats  # [side, kind, period], a tick; at least 0
    all_doors: Floats  # [side, period], on top of that
    stock: Floats  # [kind, edge], a unit, paid for loading and earned by unloading; never rising
    products: Floats  # [product, kind, phase], on top of that; never rising
    lines: Floats  # [line], earned for each unit moved

    def held_as(self, precision: type) -> "Prices":
        return Prices(*(np.asarray(part, precision) for part in self))


class Lagrangian:
    """A day that must end by `deadline`. Each stop of a route takes its cheapest size, instant and units by itself."""

    def __init__(self, day: Day, routes: Routes, deadline: int, phases: int) -> None:
        self.day, self.routes, self.deadline, self.phases = day, routes, deadline, phases
        self.starts = starts = Starts(day, routes.sizes, deadline, phases)
        self.kinds, self.widths = routes.doors.shape[1], np.diff(starts.edges)
        self.door_time = routes.doors[:, :, None] * self.widths.astype(np.float64)
        self.all_door_time = np.array([self._usable_door_time(side) for side in range(2)])
        self._signs = np.where(day.line_truck < day.inbound_count, -1, 1).astype(np.float32)[:, None, None]
        # Options are by stop, phase and size. `_cell` and `_unit` point into flattened tables.
        kind = routes.kind[:, None, None]
        self._cell = starts.first_cell[routes.truck] * self.kinds + kind
        self._unit = (routes.units[:, None] * self.kinds + kind) * phases + np.arange(phases)[:, None]
        self._barred = np.where(starts.fits[routes.truck] & routes.may_move[:, None], 0, np.inf).astype(np.float32)
        self._rows = np.arange(0, self._unit.size, len(routes.sizes)).reshape(-1, phases, 1)

    def by(self, deadline: int) -> "Lagrangian":
        return Lagrangian(self.day, self.routes, deadline, self.phases)

    def margin(self, prices: Prices) -> float:
        """What the trucks pay beyond the price of all door time, for each door. Above 0, the deadline is too soon."""
        prices, units = prices.held_as(np.float64), self.day.line_units
        by_instant = least_from(self._table(prices))
        by_stop = (self._cheapest_units(prices)[0] + by_instant.ravel()[self._cell]).min(axis=(1, 2))
        by_truck = np.minimum.reduceat(self.routes.stops @ by_stop, self.routes.first)
        offer, dearest_unit = self.offer(prices), sum(np.abs(part).max() for part in prices[2:])
        tolerance = ROUNDING * (offer + units.sum() * dearest_unit)
        return float((by_truck.sum() + (prices.lines * units).sum() - offer - tolerance) / self.day.doors.sum())

    def offer(self, prices: Prices) -> float:
        return value_of(prices.doors, self.door_time) + value_of(prices.all_doors, self.all_door_time)

    def slopes(self, prices: Prices, temperature: float) -> Prices:
        """What is used beyond each limit if trucks spread over their options by Boltzmann weights."""
        by_units, unit = self._cheapest_units(prices)
        slots = SlotChoice((self._table(prices) / temperature).astype(by_units.dtype))
        taken = option_shares(self.routes, by_units / temperature + slots.cost.ravel()[self._cell])
        entering = added_up(self._cell.ravel(), taken.ravel(), slots.cost.size).reshape(slots.cost.shape)
        visits = slots.spread(entering).reshape(-1, self.kinds)[self.starts.cells]
        return Prices(*self._time_slopes(prices, visits), *self._goods_slopes(prices, unit, remaining_sum(taken)))

    def _time_slopes(self, prices: Prices, visits: Floats) -> tuple[Floats, Floats, Floats]:
        *doors, stock = np.split((self.starts.uses.T @ visits).T, 3, axis=1)
        used = remaining_sum(np.array(doors)[..., 1:]) * self.widths
        # Only the ratios of prices matter, so each door is measured against the mean load of all.
        load = value_of(prices.doors + prices.all_doors[:, None], used) / self.offer(prices)
        is_short_of_trucks = self.all_door_time < self.door_time.sum(axis=1)
        return used - load * self.door_time, (used.sum(axis=1) - load * self.all_door_time) * is_short_of_trucks, stock

    def _goods_slopes(self, prices: Prices, unit: Integers, taken: Floats) -> tuple[Floats, Floats]:
        moved = added_up(unit.ravel(), taken.ravel(), (len(self.routes.unit_line) + 1) * self.kinds * self.phases)
        moved = moved.astype(taken.dtype).reshape(-1, self.kinds, self.phases)[:-1]
        by_line, products = np.add.reduceat(moved, self.routes.first_unit[:-1]), np.zeros_like(prices.products)
        np.add.at(products, self.day.line_product, by_line * self._signs)
        return products, self.day.line_units - by_line.sum(axis=(1, 2))

    def _cheapest_units(self, prices: Prices) -> tuple[Floats, Integers]:
        """For each option, the price of the sure units and the cheapest others, and the last unit taken."""
        by_line = prices.products[self.day.line_product] * self._signs - prices.lines[:, None, None]
        by_unit = by_line[self.routes.unit_line]
        on_offer = np.append(by_unit, np.zeros_like(by_unit[0]))[self._unit]
        ranks = on_offer + self.routes.priority[:, None].astype(on_offer.dtype)
        order = np.argsort(ranks, kind="stable") + self._rows
        return running_sum(on_offer.ravel()[order]) + self._barred, self._unit.ravel()[order]

    def _table(self, prices: Prices) -> Floats:
        """[slot, row, kind]: what a visit pays for its door and for stock."""
        until_edge = np.zeros((2, self.kinds, SPLIT_PERIODS + 1))
        until_edge[..., 1:] = running_sum((prices.doors + prices.all_doors[:, None]) * self.widths)
        table = np.full((*self.starts.shape, self.kinds), NO_INSTANT)
        table.reshape(-1, self.kinds)[self.starts.cells] = self.starts.uses @ np.hstack([*until_edge, prices.stock]).T
        return table

    def _usable_door_time(self, side: int) -> Floats:
        """[period]. A released truck holds one door, or more if it can drive on within a changeover."""
        day, leg = self.day, shortest_leg(self.day)
        at_once = 1 - min(leg - day.changeover, 0) // (day.handling + leg)
        releases = np.sort(np.split(day.release, [day.inbound_count])[side])
        openings = np.repeat(releases, min(at_once, len(day.handles)))[: day.doors[side].sum()]
        return np.diff(np.maximum(self.starts.edges - openings[:, None], 0.0).sum(axis=0))


class SlotChoice:
    """Of a slot, among the first that is open and all later ones. Slots are the first axis.

    Choices are spread over their options by Boltzmann weights, so that slopes change gently. Costs are in temperatures.
    """

    def __init__(self, costs: Floats) -> None:
        least = least_from(costs)
        own, passed_on = _weights(costs - least), _weights(least[1:] - least[:-1])
        total = own.copy()
        for slot in reversed(range(len(passed_on))):
            total[slot] += passed_on[slot] * total[slot + 1]
        self.cost, self._stays = least - np.log(total), own / total

    def spread(self, entering: Floats) -> Floats:
        """How many take each slot, given how many find it the first that is open."""
        arriving, moves_on = entering.copy(), 1 - self._stays
        for slot in range(1, len(arriving)):
            arriving[slot] += arriving[slot - 1] * moves_on[slot - 1]
        return arriving * self._stays


def least_from(costs: Floats) -> Floats:
    """The least of each slot and the later ones."""
    return np.minimum.accumulate(costs[::-1])[::-1]


def option_shares(routes: Routes, costs: Floats) -> Floats:
    """[stop, phase, size]: how often each option is taken, if each truck takes a route and an option at each stop."""
    least = costs.min(axis=(1, 2))
    weights = _weights(costs - np.nan_to_num(least, posinf=0)[:, None, None])
    totals = weights.sum(axis=(1, 2))
    by_route = routes.stops @ (least - np.log(totals))
    chances = _weights(by_route - np.minimum.reduceat(by_route, routes.first)[routes.owner])
    chances /= np.add.reduceat(chances, routes.first)[routes.owner]
    return weights * (routes.stops.T @ chances / totals).astype(costs.dtype)[:, None, None]


def _weights(extra_costs: Floats) -> Floats:
    return np.exp(-np.minimum(extra_costs, FAINTEST))


def running_sum(values: Floats) -> Floats:
    return np.cumsum(values, axis=-1)


def remaining_sum(values: Floats) -> Floats:
    """Of each entry and those after it."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
