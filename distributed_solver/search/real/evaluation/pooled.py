"""Times in the pooled view: a visit starts when it wishes, unless its truck or a closure of all doors forbids that."""

from ....jit import Row, kernel
from ..solution.visits import earliest_start, length_of, released
from ..solution.workspace import Workspace


@kernel
def pool_edits(s: Workspace) -> None:
    for slot in range(s.now.edits):
        visit = s.visit[s.saved[slot].id]
        if visit.units:
            pool(s, visit)


@kernel
def pool(s: Workspace, visit: Row) -> None:
    length = length_of(s, visit)
    visit.start = earliest_start(s, visit, s.door_count + visit.dock, max(visit.start, released(s, visit)), length)
    visit.end = visit.start + length
