"""How long, and by how much, each stock profile is below zero."""

from ...jit import Row, kernel
from ..profiles import LAST, insert_change, pain, touch
from ..solution.visits import direction, profile_of
from ..solution.workspace import Workspace
from ..timing import NEVER


@kernel
def note_changes(s: Workspace) -> float:
    """List the journal's changes by profile. Gives what these profiles cost now, which is the most they can gain."""
    at_stake = 0.0
    for index in range(s.now.shifts):
        shift = s.shift[index]
        visit = s.visit[s.line[shift.line].truck * s.dock_count + shift.dock]
        profile, units = profile_of(s, shift.line, shift.dock), direction(visit.side) * shift.units
        at_stake += touch(s, profile)
        insert_change(s, s.profile[profile], s.saved[visit.slot].event_time, units)
    for slot in range(s.now.edits):
        before, visit = s.saved[slot].event_time, s.visit[s.saved[slot].id]
        if visit.units and visit.event_time != before:
            for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
                units = direction(visit.side) * s.portion[line * s.dock_count + visit.dock]
                if units:
                    profile = profile_of(s, line, visit.dock)
                    at_stake += touch(s, profile)
                    insert_change(s, s.profile[profile], before, -units)
                    insert_change(s, s.profile[profile], visit.event_time, units)
    return at_stake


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
                profile.shortage += (visit.event_time - last.time) * pain(s, last.level)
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
def _merge_changes(s: Workspace, profile: Row) -> None:
    step, index, offset, count, level = profile.begin, profile.changes, 0, 0, 0
    while True:
        time = s.step[step + 1].time if index == LAST else min(s.step[step + 1].time, s.change[index].time)
        if time == NEVER:
            break
        while s.step[step + 1].time == time:
            step += 1
        while index != LAST and s.change[index].time == time:
            index, offset = s.change[index].next, offset + s.change[index].units
        if s.step[step].level + offset != level:
            level = s.step[step].level + offset
            s.merged[count].time, s.merged[count].level = time, level
            count += 1
    for index in range(count):
        s.step[profile.begin + 1 + index] = s.merged[index]
    profile.end = profile.begin + 1 + count
    s.step[profile.end].time, s.step[profile.end].level = NEVER, 0
