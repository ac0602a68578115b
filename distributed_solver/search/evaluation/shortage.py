"""How long, and by how much, each stock profile is below zero.

A stock profile is a step function of time. A move is priced by walking only the steps between the changes that it
makes, and nothing is written until the move is kept.
"""

from ..jit import Row, kernel
from ..solution.visits import direction, profile_of
from ..solution.workspace import NOBODY, Workspace
from ..timing import NEVER

_STRIDE = 16


@kernel
def note_changes(s: Workspace) -> float:
    """List the journal's changes by profile. Gives what these profiles cost now, which is the most they can gain."""
    at_stake = 0.0
    for index in range(s.now.shifts):
        shift = s.shift[index]
        visit = s.visit[s.line[shift.line].truck * s.dock_count + shift.dock]
        profile, units = profile_of(s, shift.line, shift.dock), direction(visit.side) * shift.units
        at_stake += _touch(s, profile)
        _insert(s, s.profile[profile], s.saved[visit.slot].event_time, units)
    for slot in range(s.now.edits):
        before, visit = s.saved[slot].event_time, s.visit[s.saved[slot].id]
        if visit.units and visit.event_time != before:
            for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
                units = direction(visit.side) * s.portion[line * s.dock_count + visit.dock]
                if units:
                    profile = profile_of(s, line, visit.dock)
                    at_stake += _touch(s, profile)
                    _insert(s, s.profile[profile], before, -units)
                    _insert(s, s.profile[profile], visit.event_time, units)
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
def rebuild_shortage(s: Workspace) -> float:
    """Build every stock profile from `order`, which must be by event time."""
    for index in range(s.dock_count * s.product_count):
        profile = s.profile[index]
        profile.end, profile.shortage = profile.begin, 0.0
        s.step[profile.begin].time, s.step[profile.begin].level = -NEVER, 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
            units = direction(visit.side) * s.portion[line * s.dock_count + visit.dock]
            if units:
                profile = s.profile[profile_of(s, line, visit.dock)]
                last, step = s.step[profile.end], s.step[profile.end + 1]
                profile.shortage += (visit.event_time - last.time) * _pain(s, last.level)
                step.time, step.level = visit.event_time, last.level + units
                profile.end += 1
    cost = 0.0
    for index in range(s.dock_count * s.product_count):
        profile = s.profile[index]
        profile.end += 1
        s.step[profile.end].time, s.step[profile.end].level = NEVER, 0
        cost += profile.weight * profile.shortage
    return cost


@kernel
def step_at(s: Workspace, profile: Row, step: int, time: int) -> int:
    """The step that holds at `time`, looking from `step` on."""
    while step + _STRIDE < profile.end and s.step[step + _STRIDE].time <= time:
        step += _STRIDE
    while s.step[step + 1].time <= time:
        step += 1
    return step


@kernel
def _pain(s: Workspace, level: int) -> float:
    """A truck that lacks one unit waits as long as one that lacks thirty, but is easier to help."""
    return (level < 0) * (s.params.short_weight - s.params.unit_weight * level)


@kernel
def _touch(s: Workspace, index: int) -> float:
    profile = s.profile[index]
    if profile.stamp == s.now.stamp:
        return 0.0
    profile.stamp, profile.changes = s.now.stamp, NOBODY
    s.dirty_profile[s.now.dirty_profiles] = index
    s.now.dirty_profiles += 1
    return profile.weight * profile.shortage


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
            total += (end - time) * (_pain(s, level + offset) - _pain(s, level))
            time = end
    return total


@kernel
def _merge_changes(s: Workspace, profile: Row) -> None:
    step, index, offset, count, level = profile.begin, profile.changes, 0, 0, 0
    while True:
        time = s.step[step + 1].time if index == NOBODY else min(s.step[step + 1].time, s.change[index].time)
        if time == NEVER:
            break
        while s.step[step + 1].time == time:
            step += 1
        while index != NOBODY and s.change[index].time == time:
            index, offset = s.change[index].next, offset + s.change[index].units
        if s.step[step].level + offset != level:
            level = s.step[step].level + offset
            s.merged[count].time, s.merged[count].level = time, level
            count += 1
    for index in range(count):
        s.step[profile.begin + 1 + index] = s.merged[index]
    profile.end = profile.begin + 1 + count
    s.step[profile.end].time, s.step[profile.end].level = NEVER, 0
