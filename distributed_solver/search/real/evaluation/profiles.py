"""Stock profiles: the stock of one product at one dock as a step function of time, and what it costs below zero.

A move is priced by walking only the steps between the changes that it makes. Nothing is written until it is kept.
"""

from ...jit import Row, kernel
from ..solution.workspace import NEVER, NOBODY, Workspace

_STRIDE = 16


@kernel
def pain(s: Workspace, level: int) -> float:
    """A truck that lacks one unit waits as long as one that lacks thirty, but is easier to help."""
    return (level < 0) * (s.params.short_weight - s.params.unit_weight * level)


@kernel
def note_change(s: Workspace, index: int, begin: int, end: int, units: int) -> float:
    """`units` come at `begin` and no longer at `end`. Gives the profile's cost, the first time that it is touched."""
    profile, at_stake = s.profile[index], 0.0
    if profile.stamp != s.now.stamp:
        profile.stamp, profile.changes, at_stake = s.now.stamp, NOBODY, profile.weight * profile.shortage
        s.dirty_profile[s.now.dirty_profiles] = index
        s.now.dirty_profiles += 1
    _insert(s, profile, begin, units)
    _insert(s, profile, end, -units)
    return at_stake


@kernel
def shortage_change(s: Workspace, at_stake: float, limit: float) -> float:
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
def keep_shortage(s: Workspace) -> None:
    for index in range(s.now.dirty_profiles):
        profile = s.profile[s.dirty_profile[index]]
        profile.shortage = profile.trial
        _merge_changes(s, profile)


@kernel
def step_at(s: Workspace, profile: Row, step: int, time: int) -> int:
    """The step that holds at `time`, looking from `step` on."""
    while step + _STRIDE < profile.end and s.step[step + _STRIDE].time <= time:
        step += _STRIDE
    while s.step[step + 1].time <= time:
        step += 1
    return step


@kernel
def _insert(s: Workspace, profile: Row, time: int, units: int) -> None:
    before, after = NOBODY, profile.changes
    while after != NOBODY and s.change[after].time < time:
        before, after = after, s.change[after].next
    change = s.change[s.now.changes]
    change.time, change.units, change.next = time, units, after
    if before == NOBODY:
        profile.changes = s.now.changes
    else:
        s.change[before].next = s.now.changes
    s.now.changes += 1


@kernel
def _walk_changes(s: Workspace, profile: Row) -> float:
    step, index, offset, total = profile.begin, profile.changes, 0, 0.0
    while s.change[index].next != NOBODY:
        change = s.change[index]
        time, index, offset = change.time, change.next, offset + change.units
        until = s.change[index].time
        while offset and time < until:
            step = step_at(s, profile, step, time)
            level, end = s.step[step].level, min(until, s.step[step + 1].time)
            total += (end - time) * (pain(s, level + offset) - pain(s, level))
            time = end
    return total


@kernel
def _merge_changes(s: Workspace, profile: Row) -> None:
    """Rewrite the steps from the first change to the last, and move those after them only if their number changed."""
    index, offset, count = profile.changes, 0, 0
    first = step = step_at(s, profile, profile.begin, s.change[index].time)
    time = s.step[step].time
    while True:
        while index != NOBODY and s.change[index].time == time:
            index, offset = s.change[index].next, offset + s.change[index].units
        level = s.step[step].level + offset
        if level != (
            s.merged[count - 1].level if count else s.step[first - 1].level if first > profile.begin else NEVER
        ):
            s.merged[count].time, s.merged[count].level = time, level
            count += 1
        if index == NOBODY:
            break
        time = min(s.step[step + 1].time, s.change[index].time)
        step += s.step[step + 1].time == time
    growth = count - (step + 1 - first)
    if growth > 0:
        for index in range(profile.end, step, -1):
            s.step[index + growth] = s.step[index]
    elif growth < 0:
        for index in range(step + 1, profile.end + 1):
            s.step[index + growth] = s.step[index]
    profile.end += growth
    for index in range(count):
        s.step[first + index] = s.merged[index]
