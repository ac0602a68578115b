"""How long, and by how much, each queue's stock is below zero.

A queue's stock is a step function of time. A move is priced by walking only the steps between the changes that it
makes, and nothing is written until the move is kept.
"""

from ..compiled import Row, kernel
from ..visits import direction, queue_of
from ..workspace import NEVER, NOBODY, Workspace

_STRIDE = 16


@kernel
def note_changes(s: Workspace) -> float:
    """List the journal's changes by queue. Gives what these queues cost now, which is the most they can gain."""
    at_stake = 0.0
    for index in range(s.now.shifts):
        shift = s.shift[index]
        visit = s.visit[s.line[shift.line].truck * s.dock_count + shift.dock]
        queue, units = queue_of(s, shift.line, shift.dock), direction(visit.side) * shift.units
        at_stake += _touch(s, queue)
        _insert(s, s.queue[queue], s.saved[visit.slot].moment, units)
    for slot in range(s.now.edits):
        before, visit = s.saved[slot].moment, s.visit[s.saved[slot].id]
        if visit.units and visit.moment != before:
            for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
                units = direction(visit.side) * s.portion[line * s.dock_count + visit.dock]
                if units:
                    queue = queue_of(s, line, visit.dock)
                    at_stake += _touch(s, queue)
                    _insert(s, s.queue[queue], before, -units)
                    _insert(s, s.queue[queue], visit.moment, units)
    return at_stake


@kernel
def shortage_change(s: Workspace, at_stake: float, limit: float) -> float:
    """The change in cost, or some value above `limit` as soon as it is sure to be."""
    least = -at_stake
    for index in range(s.now.dirty_queues):
        queue = s.queue[s.dirty_queue[index]]
        queue.trial = queue.shortage + _walk_changes(s, queue)
        least += queue.weight * queue.trial
        if least > limit:
            break
    return least


@kernel
def keep_shortage(s: Workspace) -> None:
    for index in range(s.now.dirty_queues):
        queue = s.queue[s.dirty_queue[index]]
        queue.shortage = queue.trial
        _merge_changes(s, queue)


@kernel
def rebuild_shortage(s: Workspace) -> float:
    """Build every queue from `order`, which must be by moment."""
    for index in range(s.dock_count * s.product_count):
        queue = s.queue[index]
        queue.end, queue.shortage = queue.begin, 0.0
        s.step[queue.begin].time, s.step[queue.begin].level = -NEVER, 0
    for index in range(s.now.visits):
        visit = s.visit[s.order[index].visit]
        for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
            units = direction(visit.side) * s.portion[line * s.dock_count + visit.dock]
            if units:
                queue = s.queue[queue_of(s, line, visit.dock)]
                last, step = s.step[queue.end], s.step[queue.end + 1]
                queue.shortage += (visit.moment - last.time) * _pain(s, last.level)
                step.time, step.level = visit.moment, last.level + units
                queue.end += 1
    cost = 0.0
    for index in range(s.dock_count * s.product_count):
        queue = s.queue[index]
        queue.end += 1
        s.step[queue.end].time, s.step[queue.end].level = NEVER, 0
        cost += queue.weight * queue.shortage
    return cost


@kernel
def step_at(s: Workspace, queue: Row, step: int, time: int) -> int:
    """The step that holds at `time`, looking from `step` on."""
    while step + _STRIDE < queue.end and s.step[step + _STRIDE].time <= time:
        step += _STRIDE
    while s.step[step + 1].time <= time:
        step += 1
    return step


@kernel
def _pain(s: Workspace, level: int) -> float:
    """A truck that lacks one unit waits as long as one that lacks thirty, but is easier to help."""
    return (level < 0) * (s.dial.short_weight - s.dial.unit_weight * level)


@kernel
def _touch(s: Workspace, index: int) -> float:
    queue = s.queue[index]
    if queue.stamp == s.now.stamp:
        return 0.0
    queue.stamp, queue.changes = s.now.stamp, NOBODY
    s.dirty_queue[s.now.dirty_queues] = index
    s.now.dirty_queues += 1
    return queue.weight * queue.shortage


@kernel
def _insert(s: Workspace, queue: Row, time: int, units: int) -> None:
    before, after = NOBODY, queue.changes
    while after != NOBODY and s.change[after].time < time:
        before, after = after, s.change[after].next
    change = s.change[s.now.changes]
    change.time, change.units, change.next = time, units, after
    if before == NOBODY:
        queue.changes = s.now.changes
    else:
        s.change[before].next = s.now.changes
    s.now.changes += 1


@kernel
def _walk_changes(s: Workspace, queue: Row) -> float:
    step, index, offset, total = queue.begin, queue.changes, 0, 0.0
    while s.change[index].next != NOBODY:
        change = s.change[index]
        time, index, offset = change.time, change.next, offset + change.units
        until = s.change[index].time
        while offset and time < until:
            step = step_at(s, queue, step, time)
            level, end = s.step[step].level, min(until, s.step[step + 1].time)
            total += (end - time) * (_pain(s, level + offset) - _pain(s, level))
            time = end
    return total


@kernel
def _merge_changes(s: Workspace, queue: Row) -> None:
    step, index, offset, count, level = queue.begin, queue.changes, 0, 0, 0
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
        s.step[queue.begin + 1 + index] = s.merged[index]
    queue.end = queue.begin + 1 + count
    s.step[queue.end].time, s.step[queue.end].level = NEVER, 0
