"""How many of a dock's crew are free, as steps in time. A visit may use any gap that is long enough."""

from ...jit import Row, kernel
from ..solution.visits import after_break, end_of
from ..solution.workspace import NOBODY, Workspace
from ..timing import NEVER


@kernel
def call_crew(s: Workspace, dock: Row) -> None:
    """All of the roster is free. The steps end with one at NEVER."""
    dock.end_crew = dock.first_crew
    for index in range(dock.first_roster, dock.end_roster):
        s.crew[dock.end_crew] = s.roster[index]
        dock.end_crew += 1
    s.crew[dock.end_crew].time, s.crew[dock.end_crew].level = NEVER, -NEVER


@kernel
def crew_needed(s: Workspace, visit: Row) -> int:
    return s.terms[visit.truck].crew if s.has_crews and s.dock[visit.dock].crew != NOBODY else 0


@kernel
def start_with_crew(s: Workspace, visit: Row, time: int, work: int) -> int:
    """The earliest start from `time` on with enough crew until the end, or NEVER."""
    needed, time = s.terms[visit.truck].crew, after_break(s, visit.dock, time)
    step, end = _step_at(s, s.dock[visit.dock], time), end_of(s, visit.dock, time, work)
    while s.crew[step].time < end:
        step += 1
        if s.crew[step - 1].level < needed and s.crew[step].time > time:
            if s.crew[step].time == NEVER:
                return NEVER
            time = after_break(s, visit.dock, s.crew[step].time)
            end = end_of(s, visit.dock, time, work)
    return time


@kernel
def hold_crew(s: Workspace, dock: Row, start: int, end: int, needed: int) -> None:
    first, last = _cut(s, dock, start), _cut(s, dock, end)
    for step in range(first, last):
        s.crew[step].level -= needed
    _join(s, dock, last)
    _join(s, dock, first)


@kernel
def _step_at(s: Workspace, dock: Row, time: int) -> int:
    low, size = dock.first_crew, dock.end_crew - dock.first_crew
    while size > 1:
        half = size >> 1
        low, size = low + half * (s.crew[low + half].time <= time), size - half
    return low


@kernel
def _cut(s: Workspace, dock: Row, time: int) -> int:
    """A step that begins at `time`."""
    step = _step_at(s, dock, time)
    if s.crew[step].time == time:
        return step
    for index in range(dock.end_crew, step - 1, -1):
        s.crew[index + 1] = s.crew[index]
    dock.end_crew += 1
    s.crew[step + 1].time = time
    return step + 1


@kernel
def _join(s: Workspace, dock: Row, step: int) -> None:
    """With the step before, if they are level. A stretch in which nobody is free thus stays one step."""
    if step > dock.first_crew and s.crew[step].level == s.crew[step - 1].level:
        for index in range(step, dock.end_crew):
            s.crew[index] = s.crew[index + 1]
        dock.end_crew -= 1
