"""Goods that are loaded before they are there. What a dock never gets is short until the horizon."""

from ....jit import Row, kernel
from ....jit.bitsets import has
from ...profiles import pain, step_at
from ..solution.visits import direction, event_time, profile_of, sort_by_time
from ..solution.workspace import INBOUND, NEVER, Workspace
from .profiles import note_change


@kernel
def note_changes(s: Workspace) -> float:
    """List the journal's changes by profile. Gives what these cost now, which is the most that they can gain."""
    at_stake, horizon = 0.0, s.now.horizon
    for index in range(s.now.shifts):
        shift = s.shift[index]
        visit = s.visit[s.line[shift.line].truck * s.dock_count + shift.dock]
        if can_run_out(s, shift.line, shift.dock):
            profile, units = profile_of(s, shift.line, shift.dock), direction(visit.side) * shift.units
            at_stake += note_change(s, profile, _time_before(s, visit), horizon, units)
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        before, after = _time_before(s, visit), min(event_time(s, visit), horizon)
        if visit.units and before != after:
            for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
                units = direction(visit.side) * s.portion[line * s.dock_count + visit.dock]
                if units and can_run_out(s, line, visit.dock):
                    at_stake += note_change(s, profile_of(s, line, visit.dock), after, before, units)
    return at_stake


@kernel
def rebuild_shortage(s: Workspace) -> None:
    for index in range(s.dock_count * s.product_count):
        profile = s.profile[index]
        profile.end, profile.shortage = profile.begin, 0.0
        s.step[profile.begin].time, s.step[profile.begin].level = 0, profile.opening
    for index in range(s.now.visits):
        v = s.order[index].visit
        s.arrivals[index].time, s.arrivals[index].visit = event_time(s, s.visit[v]), v
    for index in range(s.pinned_count):
        arrival = s.arrivals[s.now.visits + index]
        arrival.time, arrival.visit = s.pinned_goods[index].time, -1 - index
    sort_by_time(s.arrivals, s.now.visits + s.pinned_count)
    for index in range(s.now.visits + s.pinned_count):
        time, v = min(s.arrivals[index].time, s.now.horizon), s.arrivals[index].visit
        if v < 0:
            goods = s.pinned_goods[-1 - v]
            _append(s, s.profile[goods.dock * s.product_count + goods.product], time, goods.units)
            continue
        visit = s.visit[v]
        for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
            units = direction(visit.side) * s.portion[line * s.dock_count + visit.dock]
            if units and can_run_out(s, line, visit.dock):
                _append(s, s.profile[profile_of(s, line, visit.dock)], time, units)
    for index in range(s.dock_count * s.product_count):
        profile = s.profile[index]
        last = s.step[profile.end]
        profile.shortage += (s.now.horizon - last.time) * pain(s, last.level)
        profile.end += 1
        s.step[profile.end].time, s.step[profile.end].level = NEVER, 0


@kernel
def can_run_out(s: Workspace, line: int, dock: int) -> bool:
    return not has(s.product[s.line[line].product].plentiful, dock)


@kernel
def level_at(s: Workspace, profile: Row, time: int) -> int:
    return s.step[step_at(s, profile, profile.begin, time)].level


@kernel
def goods_ready(s: Workspace, visit: Row) -> int:
    """The earliest start at which an unchanged visit leaves nobody short, if all others stay as they are."""
    if visit.side == INBOUND:
        return 0
    ready, start = 0, _time_before(s, visit)
    for line in range(s.truck[visit.truck].first_line, s.truck[visit.truck].end_line):
        units = s.portion[line * s.dock_count + visit.dock]
        if units and can_run_out(s, line, visit.dock):
            profile = s.profile[profile_of(s, line, visit.dock)]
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


@kernel
def _time_before(s: Workspace, visit: Row) -> int:
    """When the profiles have the visit's goods. A new visit's are put where they will stay."""
    if visit.slot and s.saved[visit.slot - 1].units:
        return min(event_time(s, s.saved[visit.slot - 1]), s.now.horizon)
    return min(event_time(s, visit), s.now.horizon)


@kernel
def _append(s: Workspace, profile: Row, time: int, units: int) -> None:
    last = s.step[profile.end]
    profile.shortage += (time - last.time) * pain(s, last.level)
    profile.end += time > last.time
    s.step[profile.end].time, s.step[profile.end].level = time, last.level + units
