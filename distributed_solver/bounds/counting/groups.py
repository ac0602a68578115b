"""Which groups of docks are worth a bound of their own."""

from collections.abc import Iterator

import numpy as np

from ...problem.day import Day, Integers
from ..trucks import Flags
from .zone import Zone, zone_of

# Effort is counted in lines, so that the choice never depends on the clock.
EFFORT = 120_000
EFFORT_OF_ANY_ZONE = 5_000
ALL_GROUPS_UP_TO = 6
MOST_PRODUCT_GROUPS = 64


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
        if group and effort < EFFORT + lines.sum():
            effort += EFFORT_OF_ANY_ZONE + lines[products(group)].sum()
            yield zone_of(day, docks(group), products(group))


def _candidates(day: Day, homes: np.ndarray, units: np.ndarray) -> Iterator[int]:
    count = len(day.handles)
    if count <= ALL_GROUPS_UP_TO:
        yield from range(1, 2**count)
        return
    yield from (1 << dock for dock in range(count))
    distinct, kind = np.unique(homes, return_inverse=True)
    yield from distinct[np.argsort(-np.bincount(kind, units), kind="stable")[:MOST_PRODUCT_GROUPS]].tolist()
    yield from _peeled(day, units)


def _peeled(day: Day, units: np.ndarray) -> Iterator[int]:
    """Drop the least loaded dock, again and again: the usual way to find a dense part."""
    group, left = 2 ** len(day.handles) - 1, np.ones(len(units), np.bool_)
    load = day.handles @ units
    for _ in range(len(load) - 1):
        dock = int(np.argmin(load / day.doors.min(axis=0)))
        dropped = left & day.handles[dock]
        load -= day.handles[:, dropped] @ units[dropped]
        load[dock], left, group = np.inf, left & ~dropped, group & ~(1 << dock)
        yield group
