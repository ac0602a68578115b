"""Depth-first search for a timetable that ends before the best one, with the best one's doors.

Each pair of visits that share a door or a truck must be put in order. Every choice narrows the windows in which
visits can start, which forces other choices. The next pair is the one with the narrowest windows for the number of
dead ends that it has caused, and it is tried first as in the best timetable. Grimes, Hebrard and Malapert (2009) found
this simple model to do well on open shops.
"""

from typing import NamedTuple

import numpy as np

from ...jit import Column, Row, by_reference, entry, kernel, record, table
from ...jit.rng import uniform
from ..timing import earliest_starts_after
from .graph import NOBODY, Graph, find_starts, keep_if_best, sort_by_start

# Arcs 2 * pair and 2 * pair + 1 are the two orders of a pair. An arc keeps `after` at least `lag` behind `before`.
ARC = record(i8="before after lag")
PAIR = record(i8="place arc", f8="weight")
WINDOW = record(i8="earliest latest")
NODE = record(i8="first_arc end_arc queued")
LEVEL = record(i8="arc undecided")
NOW = record(i8="undecided head tail")


class Tree(NamedTuple):
    pair_count: int
    arc: Column
    pair: Column
    pairs: Column  # the undecided ones first
    node: Column
    leaving: Column  # arcs, by the visit that they put first
    window: Column  # of each visit, and then a copy for each level
    level: Column
    queue: Column
    now: Row


def make_tree(s: Graph, weights: np.ndarray) -> Tree:
    """`weights` has one for each two visits."""
    truck, door, dock, length = (s.visit[name] for name in ("truck", "best_door", "dock", "length"))
    pairs = np.argwhere(np.triu((truck[:, None] == truck) | (door[:, None] == door), 1))
    before, after, count = pairs.flatten(), pairs[:, ::-1].flatten(), len(pairs)
    drive = s.travel[dock[before] * s.dock_count + dock[after]]
    lag = np.where(door[before] == door[after], earliest_starts_after(s, length[before]), length[before] + drive)
    arcs = np.bincount(before, minlength=s.visit_count)
    tree = Tree(
        pair_count=count,
        arc=table(ARC, 2 * count, before=before, after=after, lag=lag),
        pair=table(PAIR, count, place=np.arange(count), weight=weights[before[::2], after[::2]]),
        pairs=np.arange(count),
        node=table(NODE, s.visit_count, first_arc=arcs.cumsum() - arcs, end_arc=arcs.cumsum()),
        leaving=np.argsort(before, kind="stable"),
        window=np.empty((count + 1) * s.visit_count, WINDOW),
        level=table(LEVEL, count),
        queue=np.zeros(s.visit_count + 1, np.int64),
        now=table(NOW, 1)[0],
    )
    return by_reference(tree)


def learnt_weights(t: Tree, weights: np.ndarray) -> np.ndarray:
    weights = weights.copy()
    weights[t.arc["before"][::2], t.arc["after"][::2]] = t.pair["weight"]
    return weights


@entry
def branch(s: Graph, t: Tree, moves: int, dead_ends: int) -> None:
    """Start again from the root after each better timetable, and after that many dead ends."""
    end = s.now.moves + moves
    while s.now.moves < end and s.now.best_makespan > s.now.bound:
        s.now.moves += 1
        if _dive(s, t, end, dead_ends):
            for v in range(s.visit_count):
                s.visit[v].door, s.visit[v].start = s.visit[v].best_door, t.window[v].earliest
            sort_by_start(s)
            find_starts(s, NOBODY)
            sort_by_start(s)
            keep_if_best(s)


@kernel
def _dive(s: Graph, t: Tree, end: int, dead_ends: int) -> bool:
    t.now.undecided, depth = t.pair_count, 0
    for v in range(s.visit_count):
        t.window[v].earliest, t.window[v].latest = s.visit[v].ready, s.now.best_makespan - 1 - s.visit[v].length
        if t.window[v].earliest > t.window[v].latest:
            return False
    for v in range(s.visit_count):
        _enqueue(s, t, v)
    while s.now.moves < end:
        s.now.moves += 1
        if not _propagate(s, t):
            if not depth or not dead_ends:
                return False
            depth, dead_ends = depth - 1, dead_ends - 1
            _copy_windows(s, t, depth + 1, 0)
            t.now.undecided = t.level[depth].undecided
            arc = t.level[depth].arc ^ 1
        elif t.now.undecided:
            arc = _choose(s, t)
            t.level[depth].arc, t.level[depth].undecided = arc, t.now.undecided
            depth += 1
            _copy_windows(s, t, 0, depth)
        else:
            return True
        _decide(t, arc)
        _enqueue(s, t, t.arc[arc].before)
    return False


@kernel
def _copy_windows(s: Graph, t: Tree, source: int, target: int) -> None:
    for v in range(s.visit_count):
        t.window[target * s.visit_count + v] = t.window[source * s.visit_count + v]


@kernel
def _choose(s: Graph, t: Tree) -> int:
    chosen, least = 0, 1e300
    for index in range(t.now.undecided):
        pair = t.pairs[index]
        one, other = t.window[t.arc[2 * pair].before], t.window[t.arc[2 * pair].after]
        room = one.latest - one.earliest + other.latest - other.earliest + 2
        if room < least * t.pair[pair].weight:
            chosen, least = 2 * pair, room / t.pair[pair].weight * (1 - 0.1 * uniform(s))
    return chosen + (s.visit[t.arc[chosen].before].best_start > s.visit[t.arc[chosen].after].best_start)


@kernel
def _decide(t: Tree, arc: int) -> None:
    t.now.undecided -= 1
    pair, last = t.pair[arc >> 1], t.pairs[t.now.undecided]
    t.pairs[pair.place], t.pair[last].place = last, pair.place
    t.pairs[t.now.undecided], pair.place, pair.arc = arc >> 1, t.now.undecided, arc


@kernel
def _enqueue(s: Graph, t: Tree, v: int) -> None:
    if not t.node[v].queued:
        t.node[v].queued, t.queue[t.now.tail] = 1, v
        t.now.tail = (t.now.tail + 1) * (t.now.tail < s.visit_count)


@kernel
def _propagate(s: Graph, t: Tree) -> bool:
    """Narrow the windows until nothing more follows. False if one closes."""
    possible = True
    while t.now.head != t.now.tail:
        node = t.node[t.queue[t.now.head]]
        node.queued, t.now.head = 0, (t.now.head + 1) * (t.now.head < s.visit_count)
        index = node.first_arc
        while possible and index < node.end_arc:
            possible, index = _revise(s, t, t.leaving[index]), index + 1
    return possible


@kernel
def _revise(s: Graph, t: Tree, index: int) -> bool:
    pair = t.pair[index >> 1]
    if pair.place < t.now.undecided:
        if not _fits(t, t.arc[index]):
            _decide(t, index ^ 1)
        elif not _fits(t, t.arc[index ^ 1]):
            _decide(t, index)
        else:
            return True
    arc = t.arc[pair.arc]
    if not _fits(t, arc):
        pair.weight += 1
        return False
    before, after = t.window[arc.before], t.window[arc.after]
    if after.earliest < before.earliest + arc.lag:
        after.earliest = before.earliest + arc.lag
        _enqueue(s, t, arc.after)
    if before.latest > after.latest - arc.lag:
        before.latest = after.latest - arc.lag
        _enqueue(s, t, arc.before)
    return True


@kernel
def _fits(t: Tree, arc: Row) -> bool:
    return t.window[arc.before].earliest + arc.lag <= t.window[arc.after].latest
