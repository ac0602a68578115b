"""Exact times for a list of visits, in one pass.

Each visit goes as early as its truck, its door and the stock allow. One that lacks goods or floor space waits until
the other side provides them. Listing the visits of any valid schedule by event time gives a schedule that is no longer,
so every optimum can be reached.
"""

from ...jit import Column, Row, kernel
from ..solution.visits import group_of, lead, profile_of
from ..solution.workspace import Workspace
from ..timing import INBOUND, OUTBOUND
from .stock import book, book_without_space, clear_day, earliest_event, floor_of, in_stock, ready_time

_SPARE_WAITERS = 3  # inbound visits beyond one a door that may wait for space, before one overflows the floor


@kernel
def time_visits(s: Workspace, places: Column, count: int) -> None:
    """Fill `placed`, `now.makespan` and `now.overflow`, and keep the schedule if it is the best so far."""
    clear_day(s)
    for index in range(count):
        visit = s.visit[places[index].visit]
        event_time = earliest_event(s, visit)
        if event_time < 0:
            _wait(s, visit)
        else:
            book(s, visit, event_time)
            if s.group[2 * visit.dock + 1 - visit.side].waiting:
                _settle(s, visit.dock, 1 - visit.side)
    for dock in range(s.dock_count):
        while s.group[2 * dock + INBOUND].waiting:
            _overflow(s, dock)
    finish_day(s)


@kernel
def finish_day(s: Workspace) -> None:
    s.now.least_overflow = min(s.now.least_overflow, s.now.overflow)
    if not s.now.overflow and s.now.makespan < s.now.best_makespan:
        _keep_as_best(s)


@kernel
def _keep_as_best(s: Workspace) -> None:
    s.now.best_makespan, s.now.best_rows = s.now.makespan, 0
    for index in range(s.now.placed):
        visit = s.visit[s.placed[index].visit]
        for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
            units = s.portion[line * s.dock_count + visit.dock]
            if units:
                row = s.best[s.now.best_rows]
                row.line, row.dock, row.units = line, visit.dock, units
                row.door = visit.door - group_of(s, visit).first_door
                row.start = s.placed[index].event_time - lead(s, visit)
                s.now.best_rows += 1


@kernel
def _wait(s: Workspace, visit: Row) -> None:
    group, inbound = group_of(s, visit), s.group[2 * visit.dock + INBOUND]
    s.waiting[group.first_waiting + group.waiting] = visit.id
    group.waiting += 1
    if _pass_through(s, visit.dock):
        _settle(s, visit.dock, OUTBOUND)
    if inbound.waiting > inbound.doors + _SPARE_WAITERS:
        _overflow(s, visit.dock)


@kernel
def _overflow(s: Workspace, dock: int) -> None:
    group = s.group[2 * dock + INBOUND]
    book_without_space(s, s.visit[s.waiting[group.first_waiting]])
    group.waiting -= 1
    for index in range(group.first_waiting, group.first_waiting + group.waiting):
        s.waiting[index] = s.waiting[index + 1]
    _settle(s, dock, OUTBOUND)


@kernel
def _settle(s: Workspace, dock: int, side: int) -> None:
    """Serve waiting visits, each side freeing the other, until none can go."""
    idle_sides = 0
    while idle_sides < 2 or _pass_through(s, dock):
        idle_sides = 1 if _serve_waiting(s, s.group[2 * dock + side]) else idle_sides % 2 + 1
        side = 1 - side


@kernel
def _serve_waiting(s: Workspace, group: Row) -> bool:
    before, group.waiting = group.waiting, 0
    for index in range(group.first_waiting, group.first_waiting + before):
        visit = s.visit[s.waiting[index]]
        event_time = earliest_event(s, visit)
        if event_time >= 0:
            book(s, visit, event_time)
        else:
            s.waiting[group.first_waiting + group.waiting] = visit.id
            group.waiting += 1
    return group.waiting < before


@kernel
def _pass_through(s: Workspace, dock: int) -> bool:
    """Rule 7's netting: serve visits that wait for each other at one instant, if together they fit on the floor."""
    inbound, outbound = s.group[2 * dock + INBOUND], s.group[2 * dock + OUTBOUND]
    if not inbound.waiting or not outbound.waiting:
        return False
    size, space = 0, in_stock(floor_of(s, dock))
    for arriving in range(inbound.first_waiting, inbound.first_waiting + inbound.waiting):
        visit = s.visit[s.waiting[arriving]]
        if not _can_join(s, visit, size):
            continue
        size, space = _join(s, visit, size), space - visit.units
        for leaving in range(outbound.first_waiting, outbound.first_waiting + outbound.waiting):
            visit = s.visit[s.waiting[leaving]]
            if space < 0 and _can_join(s, visit, size):
                size, space = _join(s, visit, size), space + visit.units
        if space >= 0:
            break
    event_time = floor_of(s, dock).latest
    for index in range(size):
        visit = s.visit[s.together[index]]
        event_time = max(event_time, ready_time(s, visit), _pencil_in(s, visit, -1))
    if space < 0:
        return False
    for index in range(size):
        visit = s.visit[s.together[index]]
        book(s, visit, event_time)
        _stop_waiting(s, visit)
    return True


@kernel
def _can_join(s: Workspace, visit: Row, size: int) -> bool:
    for index in range(size):
        if s.visit[s.together[index]].door == visit.door:
            return False
    if visit.side == OUTBOUND:
        for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
            if in_stock(s.stock[profile_of(s, line, visit.dock)]) < s.portion[line * s.dock_count + visit.dock]:
                return False
    return True


@kernel
def _join(s: Workspace, visit: Row, size: int) -> int:
    s.together[size] = visit.id
    _pencil_in(s, visit, 1)
    return size + 1


@kernel
def _pencil_in(s: Workspace, visit: Row, sign: int) -> int:
    """Count the visit's goods without booking it, or rub that out. Gives when the last goods it draws on came."""
    latest = 0
    for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
        units = s.portion[line * s.dock_count + visit.dock]
        if units:
            stock = s.stock[profile_of(s, line, visit.dock)]
            stock.taken += sign * (-units if visit.side == INBOUND else units)
            if visit.side == OUTBOUND:
                latest = max(latest, stock.latest)
    return latest


@kernel
def _stop_waiting(s: Workspace, visit: Row) -> None:
    group, kept = group_of(s, visit), 0
    for index in range(group.first_waiting, group.first_waiting + group.waiting):
        if s.waiting[index] != visit.id:
            s.waiting[group.first_waiting + kept] = s.waiting[index]
            kept += 1
    group.waiting = kept
