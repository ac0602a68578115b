"""Finding the visits that make the day late, so that moves can be aimed at them."""

from ...jit import Row, kernel
from ...jit.bitsets import has
from ...jit.rng import below
from ..evaluation import EXACT, PACKED
from ..profiles import step_at
from ..solution.visits import profile_of
from ..solution.workspace import NOBODY, Workspace
from ..timing import INBOUND, OUTBOUND


@kernel
def find_trouble(s: Workspace) -> None:
    s.now.troubled = 0
    if s.now.stage == EXACT:
        for index in range(max(0, s.now.visits - s.door_count), s.now.visits):
            _note(s, s.order[index].visit)
    elif s.now.stage == PACKED:
        for door in range(s.door_count):
            if has(s.now.docks, s.door[door].group // 2):
                _note_door(s, s.door[door])


@kernel
def _note(s: Workspace, v: int) -> None:
    s.troubled[s.now.troubled] = v
    s.now.troubled += 1


@kernel
def _note_door(s: Workspace, door: Row) -> None:
    """A visit that breaks a rule is in trouble, and so is one of those that push it there."""
    v, passed = door.first, 0
    while v != NOBODY:
        visit = s.visit[v]
        s.lineup[passed].visit = v
        if _breaks_rule(s, visit):
            _note(s, v)
            _note(s, s.lineup[below(s, passed + 1)].visit)
        v, passed = visit.next, passed + 1


@kernel
def _breaks_rule(s: Workspace, visit: Row) -> bool:
    truck = s.truck[visit.truck]
    if truck.overlap or (visit.side == OUTBOUND and visit.event_time < truck.release):
        return True
    for line in range(truck.first_line, truck.end_line):
        profile = s.profile[profile_of(s, line, visit.dock)]
        if profile.shortage > 1e-6 and s.portion[line * s.dock_count + visit.dock]:
            step = s.step[step_at(s, profile, profile.begin, visit.event_time - (visit.side == INBOUND))]
            if step.level < 0:
                return True
    return False
