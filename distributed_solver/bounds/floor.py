"""Capacities with which a day surely has a schedule."""

import numpy as np

from ..problem.day import Day, Integers
from ..problem.encoding import Encoding
from ..problem.text import quoted


def sufficient_capacities(day: Day) -> Integers:
    """The peak stocks when each product goes to its roomiest dock, and the docks work one after another."""
    home = np.where(day.handles, day.capacity[:, None], -1).argmax(axis=0)[day.line_product]
    peaks = [_peak(day, dock, np.flatnonzero(home == dock)) for dock in range(len(day.handles))]
    return np.maximum(peaks, day.capacity)


def _peak(day: Day, dock: int, lines: Integers) -> int:
    """Inbound trucks come one by one in order of release, and an outbound truck starts once its goods are there."""
    if not len(lines):
        return 0
    turn = np.argsort(np.argsort(day.release, kind="stable"))[day.line_truck]
    lines = lines[np.lexsort((turn[lines], day.line_product[lines]))]
    inbound = day.line_truck[lines] < day.inbound_count
    brought, taken = lines[inbound], lines[~inbound]
    # Supply equals demand product by product, so running totals across products still pair first in with first out.
    completed_by = brought[np.searchsorted(np.cumsum(day.line_units[brought]), np.cumsum(day.line_units[taken]))]
    trucks = len(day.release)
    leaves_at = np.zeros(trucks, np.int64)
    np.maximum.at(leaves_at, day.line_truck[taken], turn[completed_by])
    load = np.bincount(day.line_truck[taken], day.line_units[taken], trucks)
    stock = np.cumsum(
        np.bincount(turn[brought], day.line_units[brought], trucks) - np.bincount(leaves_at, load, trucks)
    )
    # Of the trucks that one arrival completes, those beyond the doors leave their goods on the floor for a while.
    order = np.lexsort((-load, leaves_at))
    waiting = order[np.arange(trucks) - np.searchsorted(leaves_at[order], leaves_at[order]) >= day.doors[1, dock]]
    return int((stock + np.bincount(leaves_at[waiting], load[waiting], trucks)).max())


def remedy(encoding: Encoding, capacities: Integers) -> str:
    docks, now = encoding.instance.docks, encoding.day.capacity
    raised = [
        f"{capacities[dock]:,} at dock {quoted(docks[dock].name)} (now {now[dock]:,})"
        for dock in np.flatnonzero(capacities > now).tolist()
    ]
    return f"a capacity of {' and '.join(raised)} would do"
