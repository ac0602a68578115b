"""Tracked products: the stock of each at each dock as a step function of time, and what it costs below zero.

A move lists its changes with each profile, and is priced by walking only the steps between them. Nothing is written
until the move is kept. What a dock never gets is short until the horizon.
"""

from ...jit import Row, kernel
from ..solution.visits import event_time, sort_by_time
from ..solution.workspace import Workspace
from ..timing import NEVER

_LAST = -1  # ends a list of changes
_STRIDE = 16


@kernel
def shortage_penalty(s: Workspace, level: int) -> float:
    """For one tick. A truck that lacks one unit waits as long as one that lacks thirty, but is easier to help."""
    return (level < 0) * (s.params.short_weight - s.params.unit_weight * level)


@kernel
def step_at(s: Workspace, profile: Row, step: int, time: int) -> int:
    """The step that holds at `time`, looking from `step` on."""
    while step + _STRIDE < profile.end and s.step[step + _STRIDE].time <= time:
        step += _STRIDE
    while s.step[step + 1].time <= time:
        step += 1
    return step


@kernel
def level_at(s: Workspace, profile: Row, time: int) -> int:
    return s.step[step_at(s, profile, profile.begin, time)].level


@kernel
def stock_time(s: Workspace, visit: Row) -> int:
    return max(0, min(event_time(s, visit), s.now.horizon))


@kernel
def listed_time(s: Workspace, visit: Row) -> int:
    """When the profiles have the visit's goods. A new visit's are put where they will stay."""
    return stock_time(s, s.saved[visit.slot - 1] if visit.slot and s.saved[visit.slot - 1].units else visit)


@kernel
def shortage_change(s: Workspace, limit: float) -> float:
    """The change in cost, or some value above `limit` as soon as it is sure to be."""
    least = -_note_changes(s)
    for index in range(s.now.dirty_profiles):
        profile = s.profile[s.dirty_profile[index]]
        profile.trial = profile.shortage + _walk_changes(s, profile)
        least += profile.weight * profile.trial
        if least > limit:
            break
    return least


@kernel
def cost_of_offset(s: Workspace, profile: Row, step: int, time: int, until: int, offset: int) -> float:
    """What changes, unweighted, if the stock is `offset` higher from `time`, which lies in `step`, to `until`."""
    total = 0.0
    while time < until:
        level, end = s.step[step].level, min(until, s.step[step + 1].time)
        total += (end - time) * (shortage_penalty(s, level + offset) - shortage_penalty(s, level))
        time, step = end, step + 1
    return total


@kernel
def _note_changes(s: Workspace) -> float:
    """List the journal's changes by profile. Gives what these cost now, which is the most that they can gain."""
    at_stake = 0.0
    for index in range(s.now.shifts):
        shift = s.shift[index]
        line = s.line[shift.line]
        if s.product[line.product].is_tracked:
            visit, profile = (
                s.visit[line.truck * s.dock_count + shift.dock],
                shift.dock * s.product_count + line.product,
            )
            at_stake += _note_change(s, profile, listed_time(s, visit), s.now.horizon, visit.flow * shift.units)
    for slot in range(s.now.edits):
        saved, visit = s.saved[slot], s.visit[s.saved[slot].id]
        before, after = stock_time(s, saved), stock_time(s, visit)
        if visit.units and saved.units and before != after:
            for index in range(s.truck[visit.truck].first_tracked, s.truck[visit.truck].end_tracked):
                units = visit.flow * s.portion[s.tracked[index].line * s.dock_count + visit.dock]
                if units:
                    at_stake += _note_change(
                        s, visit.dock * s.product_count + s.tracked[index].product, after, before, units
                    )
    return at_stake


@kernel
def _note_change(s: Workspace, index: int, begin: int, end: int, units: int) -> float:
    """`units` come at `begin` and no longer at `end`. Gives the profile's cost, the first time that it is touched."""
    profile, at_stake = s.profile[index], 0.0
    if profile.stamp != s.now.stamp:
        profile.stamp, profile.changes, at_stake = s.now.stamp, _LAST, profile.weight * profile.shortage
        s.dirty_profile[s.now.dirty_profiles] = index
        s.now.dirty_profiles += 1
    _insert_change(s, profile, begin, units)
    _insert_change(s, profile, end, -units)
    return at_stake


@kernel
def _insert_change(s: Workspace, profile: Row, time: int, units: int) -> None:
    before, after = _LAST, profile.changes
    while after != _LAST and s.change[after].time < time:
        before, after = after, s.change[after].next
    change = s.change[s.now.changes]
    change.time, change.units, change.next = time, units, after
    if before == _LAST:
        profile.changes = s.now.changes
    else:
        s.change[before].next = s.now.changes
    s.now.changes += 1


@kernel
def _walk_changes(s: Workspace, profile: Row) -> float:
    step, index, offset, total = profile.begin, profile.changes, 0, 0.0
    while s.change[index].next != _LAST:
        change = s.change[index]
        index, offset = change.next, offset + change.units
        if offset and change.time < s.change[index].time:
            step = step_at(s, profile, step, change.time)
            total += cost_of_offset(s, profile, step, change.time, s.change[index].time, offset)
    return total


@kernel
def keep_shortage(s: Workspace) -> None:
    for index in range(s.now.dirty_profiles):
        profile = s.profile[s.dirty_profile[index]]
        profile.shortage = profile.trial
        _merge_changes(s, profile)


@kernel
def _merge_changes(s: Workspace, profile: Row) -> None:
    """Rewrite the steps from the first change to the last, and move those after them only if their number changed."""
    index, offset, count = profile.changes, 0, 0
    first = step = step_at(s, profile, profile.begin, s.change[index].time)
    time, before = s.step[step].time, s.step[first - 1].level if first > profile.begin else NEVER
    while True:
        while index != _LAST and s.change[index].time == time:
            index, offset = s.change[index].next, offset + s.change[index].units
        level = s.step[step].level + offset
        if level != before:
            s.merged[count].time, s.merged[count].level = time, level
            count, before = count + 1, level
        if index == _LAST:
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


@kernel
def rebuild_shortage(s: Workspace) -> None:
    for index in range(s.dock_count * s.product_count):
        profile = s.profile[index]
        profile.end, profile.shortage = profile.begin, 0.0
        s.step[profile.begin].time, s.step[profile.begin].level = 0, profile.opening
    count = 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        if s.truck[visit.truck].first_tracked < s.truck[visit.truck].end_tracked:
            s.arrivals[count].time, s.arrivals[count].visit, count = stock_time(s, visit), visit.id, count + 1
    for index in range(s.pinned_count):
        arrival, count = s.arrivals[count], count + 1
        arrival.time, arrival.visit = min(s.pinned_goods[index].time, s.now.horizon), -1 - index
    sort_by_time(s.arrivals, count)
    for index in range(count):
        time, v = s.arrivals[index].time, s.arrivals[index].visit
        if v < 0:
            goods = s.pinned_goods[-1 - v]
            _append(s, s.profile[goods.dock * s.product_count + goods.product], time, goods.units)
            continue
        visit = s.visit[v]
        for entry in range(s.truck[visit.truck].first_tracked, s.truck[visit.truck].end_tracked):
            units = visit.flow * s.portion[s.tracked[entry].line * s.dock_count + visit.dock]
            if units:
                _append(s, s.profile[visit.dock * s.product_count + s.tracked[entry].product], time, units)
    for index in range(s.dock_count * s.product_count):
        profile = s.profile[index]
        last = s.step[profile.end]
        profile.shortage += (s.now.horizon - last.time) * shortage_penalty(s, last.level)
        profile.end += 1
        s.step[profile.end].time, s.step[profile.end].level = NEVER, 0


@kernel
def _append(s: Workspace, profile: Row, time: int, units: int) -> None:
    last = s.step[profile.end]
    profile.shortage += (time - last.time) * shortage_penalty(s, last.level)
    profile.end += time > last.time
    s.step[profile.end].time, s.step[profile.end].level = time, last.level + units


@kernel
def in_stock_from(s: Workspace, visit: Row) -> int:
    """The earliest start at which an outbound visit leaves no profile short, if all other visits stay as they are."""
    ready, start = 0, listed_time(s, visit)
    for index in range(s.truck[visit.truck].first_tracked, s.truck[visit.truck].end_tracked):
        units = s.portion[s.tracked[index].line * s.dock_count + visit.dock]
        if units:
            profile = s.profile[visit.dock * s.product_count + s.tracked[index].product]
            step = step_at(s, profile, profile.begin, start)
            if s.step[step].level < 0:
                while s.step[step].level < 0:
                    step += 1
            else:
                while step > profile.begin and s.step[step - 1].level >= units * (s.step[step - 1].time < start):
                    step -= 1
            if s.step[step].time < s.now.horizon:
                ready = max(ready, s.step[step].time)
    return ready
