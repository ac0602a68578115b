"""Stock profiles: the stock of one product at one dock as a step function of time, and what it costs below zero.

A move lists its changes with each profile, and is priced by walking only the steps between them. Nothing is written
until the move is kept. The kernels take the workspace of either kind of day.
"""

from typing import Any

from ..jit import Row, kernel

LAST = -1  # ends a list of changes
_STRIDE = 16


@kernel
def touch(s: Any, index: int) -> float:
    """Gives the profile's cost the first time in a move, which is the most that the move can gain there."""
    profile = s.profile[index]
    if profile.stamp == s.now.stamp:
        return 0.0
    profile.stamp, profile.changes = s.now.stamp, LAST
    s.dirty_profile[s.now.dirty_profiles] = index
    s.now.dirty_profiles += 1
    return profile.weight * profile.shortage


@kernel
def insert_change(s: Any, profile: Row, time: int, units: int) -> None:
    before, after = LAST, profile.changes
    while after != LAST and s.change[after].time < time:
        before, after = after, s.change[after].next
    change = s.change[s.now.changes]
    change.time, change.units, change.next = time, units, after
    if before == LAST:
        profile.changes = s.now.changes
    else:
        s.change[before].next = s.now.changes
    s.now.changes += 1


@kernel
def shortage_change(s: Any, at_stake: float, limit: float) -> float:
    """The change in cost, or some value above `limit` as soon as it is sure to be."""
    least = -at_stake
    for index in range(s.now.dirty_profiles):
        profile = s.profile[s.dirty_profile[index]]
        profile.trial = profile.shortage + _walk_changes(s, profile)
        least += profile.weight * profile.trial
        if least > limit:
            break
    return least


@kernel
def step_at(s: Any, profile: Row, step: int, time: int) -> int:
    """The step that holds at `time`, looking from `step` on."""
    while step + _STRIDE < profile.end and s.step[step + _STRIDE].time <= time:
        step += _STRIDE
    while s.step[step + 1].time <= time:
        step += 1
    return step


@kernel
def pain(s: Any, level: int) -> float:
    """A truck that lacks one unit waits as long as one that lacks thirty, but is easier to help."""
    return (level < 0) * (s.params.short_weight - s.params.unit_weight * level)


@kernel
def _walk_changes(s: Any, profile: Row) -> float:
    step, index, offset, total = profile.begin, profile.changes, 0, 0.0
    while s.change[index].next != LAST:
        change = s.change[index]
        time, index, offset = change.time, change.next, offset + change.units
        until = s.change[index].time
        while offset and time < until:
            step = step_at(s, profile, step, time)
            level, end = s.step[step].level, min(until, s.step[step + 1].time)
            total += (end - time) * (pain(s, level + offset) - pain(s, level))
            time = end
    return total
