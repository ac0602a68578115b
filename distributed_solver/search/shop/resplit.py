"""Evening out the doors of the dock that ends last, two doors at a time, as an exact subset sum.

Once every truck has come and none has another stop to make, only the sum of a door's visits matters.
"""

from ...jit import Row, entry, kernel
from ...jit.rng import below, exponential
from ..paper_kernels import earliest_start_after
from ..timing import NEVER
from .graph import MOST_RESPLIT, NOBODY, Graph, find_starts, find_tails, keep_if_best, sort_by_start

_SECOND_HALF = 1 << MOST_RESPLIT // 2  # where its subsets begin


@entry
def resplit(s: Graph, moves: int, tolerance: float) -> None:
    """Anneal the sum of the squares of the doors' ends. Two doors often come to differ by `tolerance` ticks."""
    end, dock = s.now.moves + moves, _last_dock(s)
    doors = dock.end_door - dock.first_door
    _gather(s, dock)
    record = min(_last_end(s, dock), earliest_start_after(s, s.now.best_makespan))
    while doors > 1 and s.now.moves < end and s.now.best_makespan > s.now.bound:
        one = below(s, doors)
        other = (one + 1 + below(s, doors - 1)) % doors
        s.now.moves += 1
        slack = tolerance**2 * exponential(s)
        if _resplit_two(s, dock.first_door + one, dock.first_door + other, slack) and _last_end(s, dock) < record:
            record = _last_end(s, dock)
            _retime(s)
            _gather(s, dock)
    s.now.moves = max(s.now.moves, end * (doors == 1))
    _retime(s)


@kernel
def _retime(s: Graph) -> None:
    find_starts(s, NOBODY)
    sort_by_start(s)
    keep_if_best(s)


@kernel
def _last_dock(s: Graph) -> Row:
    v = 0
    while s.visit[v].start + s.visit[v].length < s.now.makespan:
        v += 1
    return s.dock[s.visit[v].dock]


@kernel
def _last_end(s: Graph, dock: Row) -> int:
    last = 0
    for door in range(dock.first_door, dock.end_door):
        last = max(last, s.door[door].clock)
    return last


@kernel
def _gather(s: Graph, dock: Row) -> None:
    """Link from each door's `first` the visits that may change doors, and set its `clock` to when it is done."""
    find_tails(s, NOBODY)
    cut = 0
    for v in range(s.visit_count):
        visit = s.visit[v]
        if dock.first_door <= visit.door < dock.end_door:
            has_route = s.truck[visit.truck].first != v or visit.truck_next != NOBODY
            cut = max(cut, visit.start + 1 if has_route else visit.ready)
    for index in range(dock.first_door, dock.end_door):
        door = s.door[index]
        door.clock = cut
        while door.first != NOBODY and s.visit[door.first].start < cut:
            visit = s.visit[door.first]
            door.clock, door.first = max(cut, visit.start + _work(s, door.first)), visit.door_next
        v = door.first
        while v != NOBODY:
            door.clock, v = door.clock + _work(s, v), s.visit[v].door_next


@kernel
def _work(s: Graph, v: int) -> int:
    return earliest_start_after(s, s.visit[v].length)


@kernel
def _resplit_two(s: Graph, one: int, other: int, slack: float) -> bool:
    """Take the most even split other than the present one, if the square of its difference is at most `slack` worse."""
    count = _list(s, other, _list(s, one, 0))
    drawn, apart = min(count, MOST_RESPLIT), s.door[one].clock - s.door[other].clock
    least = apart  # the difference with all that are drawn at the other door
    for index in range(drawn):
        if count > drawn:
            pick = index + below(s, count - index)
            s.chosen[index], s.chosen[pick] = s.chosen[pick], s.chosen[index]
        least -= 2 * _work(s, s.chosen[index]) * (s.visit[s.chosen[index]].door == one)
    difference, members = _most_even(s, drawn, least, abs(apart))
    if float(difference) ** 2 > float(apart) ** 2 + slack:
        return False
    s.door[one].clock += (difference - apart) // 2
    s.door[other].clock -= (difference - apart) // 2
    s.door[one].first = s.door[other].first = NOBODY
    for index in range(count):
        visit = s.visit[s.chosen[index]]
        if index < drawn:
            visit.door = one if members >> index & 1 else other
        visit.door_next, s.door[visit.door].first = s.door[visit.door].first, s.chosen[index]
    return True


@kernel
def _list(s: Graph, door: int, count: int) -> int:
    v = s.door[door].first
    while v != NOBODY:
        s.chosen[count], count, v = v, count + 1, s.visit[v].door_next
    return count


@kernel
def _most_even(s: Graph, count: int, least: int, present: int) -> tuple[int, int]:
    """Meet in the middle: walk up the subsets of one half of the visits, and down those of the other."""
    up, up_end = 0, _list_subsets(s, 0, count // 2, 0)
    down = _list_subsets(s, count // 2, count, _SECOND_HALF) - 1
    best, members = NEVER, 0
    while up < up_end and down >= _SECOND_HALF:
        difference = least + 2 * (s.subset[up].sum + s.subset[down].sum)
        if abs(difference) < abs(best) and abs(difference) != present:
            best, members = difference, s.subset[up].members | s.subset[down].members
        up, down = up + (difference < 0), down - (difference >= 0)
    return best, members


@kernel
def _list_subsets(s: Graph, first: int, end: int, begin: int) -> int:
    """All subsets of `chosen[first:end]` by their sums, from `subset[begin]` up to the index returned."""
    s.subset[begin].sum = s.subset[begin].members = 0
    size = 1
    for index in range(first, end):
        work = _work(s, s.chosen[index])
        without = within = begin + size - 1
        for place in range(begin + 2 * size - 1, begin - 1, -1):  # merging from the top needs no second array
            if within < begin:
                break
            if without >= begin and s.subset[without].sum >= s.subset[within].sum + work:
                s.subset[place].sum, s.subset[place].members = s.subset[without].sum, s.subset[without].members
                without -= 1
            else:
                total, members = s.subset[within].sum + work, s.subset[within].members | 1 << index
                s.subset[place].sum, s.subset[place].members = total, members
                within -= 1
        size *= 2
    return begin + size
