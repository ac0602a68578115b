"""Changes to stock profiles that hold from one time to another."""

from ....jit import Row, kernel
from ...profiles import LAST, insert_change, step_at, touch
from ..solution.workspace import NEVER, Workspace


@kernel
def note_change(s: Workspace, index: int, begin: int, end: int, units: int) -> float:
    """`units` come at `begin` and no longer at `end`. Gives the profile's cost, the first time that it is touched."""
    at_stake = touch(s, index)
    insert_change(s, s.profile[index], begin, units)
    insert_change(s, s.profile[index], end, -units)
    return at_stake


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
    time = s.step[step].time
    while True:
        while index != LAST and s.change[index].time == time:
            index, offset = s.change[index].next, offset + s.change[index].units
        level = s.step[step].level + offset
        if level != (
            s.merged[count - 1].level if count else s.step[first - 1].level if first > profile.begin else NEVER
        ):
            s.merged[count].time, s.merged[count].level = time, level
            count += 1
        if index == LAST:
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
