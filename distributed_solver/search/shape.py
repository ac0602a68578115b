"""Which method suits a day. Only rules that can bind count, so that a closure after the day's end changes nothing."""

import numpy as np

from ..problem.day import UNLIMITED, Day, as_real
from . import hub, settings
from .settings import Method
from .solution.workspace import NOBODY, Workspace
from .timing import first_interruption, is_makespan_only


def choose_method(s: Workspace, day: Day, makespan: int, budget: float, may_order: bool) -> Method:
    """For a day that a schedule has ended by `makespan`, and a run of about `budget` moves."""
    if fits_a_target(s, day, makespan):
        if s.dock_count == 1:
            return settings.HUB if may_order and _is_hub(s, day) else settings.ONE_DOCK_TARGET
        if s.truck_count < settings.LARGE_TRUCKS:
            return settings.TARGET
        if budget >= settings.HURRIED_MOVES * s.truck_count:
            return settings.LARGE_TARGET
        return settings.HURRIED_TARGET if s.truck_count < settings.HUGE_TRUCKS else settings.HUGE_TARGET
    if s.prices_crews and _crew_binds(day, makespan):
        return settings.CREWED
    if s.dock_count == 1 and day.doors.max() < settings.FEW_DOORS_BELOW:
        return settings.FEW_DOORS
    return settings.SUM if s.waiting_helps else settings.FULL_DOORS


def fits_a_target(s: Workspace, day: Day, makespan: int) -> bool:
    """A target's views take the doors of a group as alike, and know nothing that ties one door to another."""
    real = as_real(day)
    doors_are_alike = not real.shared.any() and s.fits.all() and first_interruption(day) >= makespan
    is_free = s.truck["is_plain"].all() and not s.pinned_count and not s.has_crews
    return bool(is_makespan_only(day) and doors_are_alike and is_free)


def _is_hub(s: Workspace, day: Day) -> bool:
    sides = s.inbound_count, s.truck_count - s.inbound_count
    is_linked = not len(s.tracked) and s.dock["floor"][0] == NOBODY
    return is_linked and 0 < min(sides) <= max(sides) <= hub.MOST_TRUCKS and not day.release.any()


def _crew_binds(day: Day, makespan: int) -> bool:
    real, staffed = as_real(day), (day.doors.sum(0) - as_real(day).shared).astype(float)
    doors = staffed.copy()
    for dock in np.unique(real.roster[:, 0]):
        _, since, size = real.roster[real.roster[:, 0] == dock].T
        hours = np.diff(np.append(since, UNLIMITED).clip(0, makespan))
        staffed[dock] = np.minimum(size / real.crew.mean(), doors[dock]) @ hours / max(1, hours.sum())
    return bool(staffed.sum() < settings.CREW_BINDS_BELOW * doors.sum())
