"""A zone is a group of docks with the products that no other dock handles, and what each truck must do there.

Dropping the other products only shortens visits, so whatever bounds a zone bounds the day.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers
from ..doors import Flags
from ..trucks import fewest_docks, shortest_leg
from ..tuning import ALL_ZONES_UP_TO, EFFORT_OF_ANY_ZONE, MOST_PRODUCT_ZONES, ZONE_EFFORT

ROUNDING = 1e-9  # the share taken off a bound computed in floats, far above their error


class Fleet(NamedTuple):
    """The trucks of one side that have something to move in a zone, and those of their lines."""

    truck: Integers  # its number in the day
    release: Integers
    units: Integers
    reach: Integers  # [truck, dock]: the most that one visit can move
    fewest_visits: Integers
    most_visits: Integers
    first_line: Integers
    line_truck: Integers
    line_product: Integers
    line_units: Integers
    line_visit: Integers  # shared by the lines of a truck that must move in one visit, since one dock handles them
    line_confined: Flags  # whether only one dock handles it
    line_least: Integers  # the fewest units in a visit that moves any of the line
    doors: Integers  # [dock]
    product_doors: Integers  # [product]: the doors at which it can move


class Zone(NamedTuple):
    day: Day
    docks: Integers
    travel: int  # the least between two docks of the day, since a route may lead through any
    inbound: Fleet
    outbound: Fleet


def zone_of(day: Day, docks: Integers, products: Flags) -> Zone:
    lines = np.flatnonzero(products[day.line_product])
    inbound = day.line_truck[lines] < day.inbound_count
    fleets = (_fleet(day, docks, side, part) for side, part in enumerate((lines[inbound], lines[~inbound])))
    return Zone(day, docks, shortest_leg(day), *fleets)


def _fleet(day: Day, docks: Integers, side: int, lines: Integers) -> Fleet:
    truck, first_line, line_truck = np.unique(day.line_truck[lines], return_index=True, return_inverse=True)
    product, line_units, handles = day.line_product[lines], day.line_units[lines], day.handles[docks]
    units = np.add.reduceat(line_units, first_line)
    reach = np.array([np.add.reduceat(line_units * handled[product], first_line) for handled in handles]).T

    confined = (handles.sum(axis=0) == 1)[product]
    home = handles.argmax(axis=0)[product]
    key = np.where(confined, line_truck * len(docks) + home, -1 - np.arange(len(lines)))
    visit = np.unique(key, return_inverse=True)[1]
    together = np.bincount(visit, line_units).astype(np.int64)
    sure_visits = np.bincount(np.unique(key[confined]) // len(docks), minlength=len(truck))
    covers = fewest_docks(handles[:, product], line_truck, reach.max(axis=1) < units)
    return Fleet(
        truck=truck,
        release=day.release[truck],
        units=units,
        reach=reach,
        fewest_visits=np.maximum(sure_visits, covers),
        most_visits=np.minimum(np.count_nonzero(reach, axis=1), units),
        first_line=first_line,
        line_truck=line_truck,
        line_product=product,
        line_units=line_units,
        line_visit=visit,
        line_confined=confined,
        line_least=np.where(confined, together[visit], 1),
        doors=day.doors[side, docks],
        product_doors=day.doors[side, docks] @ handles,
    )


def zones(day: Day) -> Iterator[Zone]:
    """The whole day, then the groups with the most units for each door, for as long as the effort lasts."""
    bits = np.uint64(1) << np.arange(len(day.handles), dtype=np.uint64)
    homes = np.bitwise_or.reduce(day.handles * bits[:, None], axis=0)  # for each product, its docks as bits
    units, lines = (np.bincount(day.line_product, weights, len(homes)) for weights in (day.line_units, None))

    def products(group: int) -> Flags:
        return (homes & ~np.uint64(group) == 0) & (homes != 0)

    def docks(group: int) -> Integers:
        return np.flatnonzero(bits & np.uint64(group))

    def pressure(group: int) -> float:
        return units[products(group)].sum() / day.doors[:, docks(group)].sum(axis=1).min()

    whole = int(np.bitwise_or.reduce(homes))
    groups = {int(np.bitwise_or.reduce(homes[products(group)])) for group in _candidates(day, homes, units)}
    effort = -lines.sum()
    for group in [whole, *sorted(sorted(groups - {0, whole}), key=pressure, reverse=True)]:
        if group and effort < ZONE_EFFORT + lines.sum():
            effort += EFFORT_OF_ANY_ZONE + lines[products(group)].sum()
            yield zone_of(day, docks(group), products(group))


def _candidates(day: Day, homes: np.ndarray, units: np.ndarray) -> Iterator[int]:
    count = len(day.handles)
    if count <= ALL_ZONES_UP_TO:
        yield from range(1, 2**count)
        return
    yield from (1 << dock for dock in range(count))
    distinct, kind = np.unique(homes, return_inverse=True)
    yield from distinct[np.argsort(-np.bincount(kind, units), kind="stable")[:MOST_PRODUCT_ZONES]].tolist()


def openings(zone: Zone, fleet: Fleet, heads: Integers, trucks: Integers) -> Integers:
    """The earliest times at which a first, second, ... door can start on one of `trucks`, which rise in `heads`."""
    by_dock = [heads[trucks[fleet.reach[trucks, dock] > 0][:doors]] for dock, doors in enumerate(fleet.doors)]
    times = np.sort(np.concatenate(by_dock))
    # One truck can open a door at several docks, but only one after the other.
    first = trucks[: len(times)]
    stop = np.arange(len(zone.docks))
    by_truck = (heads[first, None] + stop * (zone.day.handling + zone.travel))[stop < fleet.most_visits[first, None]]
    by_truck = np.sort(by_truck)[: len(times)]
    return np.maximum(times[: len(by_truck)], by_truck)
