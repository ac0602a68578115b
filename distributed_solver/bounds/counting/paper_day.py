"""A paper day that ends no later than a given real day, so that the bounds for zones hold for both."""

import numpy as np

from ...problem.day import Day
from ..trucks import Trucks


def as_paper_day(trucks: Trucks) -> tuple[Day, int] | None:
    """With the ticks by which the real day surely lasts longer.

    Every visit gets the quickest truck's times, each side gets all shared doors, and closures and pins go. The fixed
    part of a visit moves into the changeover and the travel: from the front of unloading, and the back of loading.
    Only products stay of which every unit comes on one of these trucks and leaves on another.
    """
    day, real = trucks.day, trucks.real
    handling, fixed = int(real.handling.min()), int(real.visit_time.min())
    brought, taken = (
        np.bincount(day.line_product, day.line_units * side, day.handles.shape[1])
        for side in (trucks.brought, ~trucks.brought)
    )
    passing = (brought == taken) & (brought > 0) & ~real.stock.any(axis=0)
    passing[real.pinned_goods[:, 2]] = False
    handles = day.handles & passing & (day.doors.min(axis=0) > 0)[:, None]
    if not handling or not handles.any():
        return None
    relaxed = day._replace(
        handling=handling,
        changeover=day.changeover + fixed,
        travel=day.travel + fixed * (1 - np.eye(len(day.travel), dtype=np.int64)),
        doors=np.maximum(day.doors, 1),
        handles=handles,
        release=day.release + fixed * trucks.inbound,
        real=None,
    )
    return relaxed, fixed
