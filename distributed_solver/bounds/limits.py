"""How large a model would be, known before it is built."""

import numpy as np

from ..problem.day import Day, Integers

# Solvers take a binary within a millionth of 1 for 1. Times a longer horizon, that is more than a tick.
LONGEST_HORIZON = 10**6


def reach(day: Day) -> Integers:
    """[truck, dock]: the most units that one visit can move."""
    columns = [np.add.reduceat(day.line_units * handled[day.line_product], day.first_line[:-1]) for handled in day.handles]
    return np.array(columns).T


def serial_horizon(day: Day) -> int:
    """A day that has a schedule has one this short: the time it takes if nothing ever happens at once."""
    units = np.add.reduceat(day.line_units, day.first_line[:-1])
    visits = int(np.minimum(np.count_nonzero(reach(day), axis=1), units).sum())
    pause = max(day.changeover, day.transfer, int(day.travel.max()))
    return int(day.release.max()) + day.handling * int(units.sum()) + pause * visits


def pair_count(day: Day) -> int:
    """The pairs of visits that the compact model must put in order, at a dock or on a truck's route."""
    if len(day.release) > 2000:  # far beyond any model, and not worth a count
        return len(day.release) ** 2
    possible = reach(day) > 0
    return sum(int((count * (count - 1) // 2).sum()) for count in (possible.sum(axis=0), possible.sum(axis=1)))
