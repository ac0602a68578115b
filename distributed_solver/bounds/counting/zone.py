"""A group of docks with the products that no other dock handles, and what each truck must do there.

Dropping the other products only shortens visits, so whatever bounds a zone bounds the day.
"""

from typing import NamedTuple

import numpy as np

from ...problem.day import Day, Integers
from ..trucks import Flags, fewest_docks, shortest_leg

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
