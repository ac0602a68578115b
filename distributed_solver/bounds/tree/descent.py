"""The depth-first search of a subtree, which can pause and give part of its work away.

A subtree is an array of the options that do not hold in it. The whole tree has none.
"""

import numpy as np

from ...jit import Column, Row, entry, kernel
from .clashes import find_clashes
from .cuts import add_cuts
from .layout import FINISH, ORIGIN
from .simplex import REFUTED, SOLVED, STUCK, end, impose, inherit_basis, inherit_lags, is_possible, solve, start, value
from .workspace import OPTION, Workspace

EXHAUSTED, PAUSED, FOUND, OUT_OF_ROOM = range(4)
WHOLE_TREE = np.zeros(0, OPTION)

_ROUNDS = 100  # of cuts
_PATIENCE = 3  # clashes probed in a row without finding a better one
_PROBE_ROUNDS = 2  # of cuts
_FADING = 0.95
_LEAST_SHORTFALL = 0.01  # of the trial
# Most options do not move the finish at first. These favour those that are broken by much, have moved it before, or
# push other visits toward the middle of the day.
_SHORTFALL_WEIGHT, _HISTORY_WEIGHT, _SPREAD_WEIGHT = 0.7, 0.5, 0.12
_PROBED = 1e30


def begin(s: Workspace, subtree: np.ndarray) -> None:
    """The root gets these options and one that always holds, and only that last child is searched."""
    s.path[: len(subtree)], s.path[len(subtree)] = subtree, (ORIGIN, ORIGIN, 0, 1, False)
    root = s.nodes[0]
    root["next"], root["last"] = len(subtree), len(subtree) + 1
    s.top["level"], s.top["rows"], s.top["terms"] = 0, root["rows"], root["terms"]


@entry
def explore(s: Workspace, pivots: int) -> int:
    """Go on for about so many pivots. After `FOUND`, the top level's solution breaks no rule that the tree knows."""
    until = s.top.pivots + pivots
    while s.top.pivots < until:
        node = s.nodes[s.top.level]
        if node.next == node.last:
            if s.top.level == 0:
                return EXHAUSTED
            leave(s)
            continue
        if not has_room(s) or node.last >= s.most_rows:
            return OUT_OF_ROOM
        node.next += 1
        if s.path[node.next - 1].is_refuted:
            continue
        if not enter(s, s.path, node.first, node.next - 1, _ROUNDS):
            leave(s)
            continue
        find_clashes(s)
        if not s.top.clashes:
            return FOUND
        clash, child = best_clash(s), s.nodes[s.top.level]
        child.first = child.next = child.last = node.last
        for at in range(s.clashes[clash].first, s.clashes[clash + 1].first):
            s.path[child.last] = s.options[at]
            child.last += 1
    return PAUSED


def give_away(s: Workspace) -> np.ndarray | None:
    """Take from a paused search the last child that it has yet to enter, as near to the root as there is one."""
    above: list[np.ndarray] = []
    for node in s.nodes[: s.top["level"]]:
        while node["next"] < node["last"]:
            node["last"] -= 1
            if not s.path[node["last"]]["is_refuted"]:
                return np.concatenate([*above, _child(s, node["first"], node["last"])])
        above.append(_child(s, node["first"], node["next"] - 1))
    return None


def _child(s: Workspace, first: int, chosen: int) -> np.ndarray:
    options = s.path[first : chosen + 1].copy()
    earlier, later, lag, step, _ = options[-1].tolist()
    options[-1] = later, earlier, step - lag, step, False
    return options


@kernel
def enter(s: Workspace, options: Column, first: int, chosen: int, rounds: int) -> bool:
    """Go to the child that keeps the chosen option and none before it. False proves that it has no schedule."""
    s.nodes[s.top.level].rows, s.nodes[s.top.level].terms = s.top.rows, s.top.terms
    s.top.level += 1
    inherit_lags(s)
    if not impose(s, options[chosen].earlier, options[chosen].later, options[chosen].lag):
        return False
    for at in range(first, chosen):
        other = options[at]
        is_open = is_possible(s, other.earlier, other.later, other.lag - other.step + 1)
        if is_open and not impose(s, other.later, other.earlier, other.step - other.lag):
            return False
    inherit_basis(s, s.top.level - 1)
    outcome = solve(s)
    for _ in range(rounds):
        if outcome != SOLVED or not has_room(s) or not add_cuts(s):
            break
        outcome = solve(s)
    if outcome == STUCK:  # round-off has built up
        inherit_basis(s, 0)
        outcome = solve(s)
    return outcome != REFUTED


@kernel
def leave(s: Workspace) -> None:
    s.top.level -= 1
    s.top.rows, s.top.terms = s.nodes[s.top.level].rows, s.nodes[s.top.level].terms


@kernel
def has_room(s: Workspace) -> bool:
    return s.top.level + 2 < s.most_levels and s.top.rows < s.most_rows and s.top.terms < s.most_terms


@kernel
def best_clash(s: Workspace) -> int:
    """Probe the clashes that history favours, and return the number of that whose subtrees look smallest.

    This decides the size of the tree, and never what it proves.
    """
    gap = max(s.trial - value(s, FINISH), 0.0) + 0.5
    for clash in range(s.top.clashes):
        s.clashes[clash].size = 0.0
        for at in range(s.clashes[clash].first, s.clashes[clash + 1].first):
            option = s.options[at]
            past = _history(s, option)
            s.clashes[clash].size += _size(s, option, _shortfall(s, option) * past.gain / past.shortfall / gap)
    best, least, failures = 0, _PROBED, 0
    for _ in range(s.top.clashes):
        clash = _take_most_promising(s)
        size, children = 0.0, 0
        for at in range(s.clashes[clash].first, s.clashes[clash + 1].first):
            if size < least or children <= 1:
                size += _probe(s, s.clashes[clash].first, at, gap)
                children += not s.options[at].is_refuted
        if children <= 1:
            return clash
        failures += 1
        if size < least:
            best, least, failures = clash, size, 0
        if failures == _PATIENCE:
            break
    return best


@kernel
def _take_most_promising(s: Workspace) -> int:
    best = 0
    for clash in range(s.top.clashes):
        if s.clashes[clash].size < s.clashes[best].size:
            best = clash
    s.clashes[best].size = _PROBED
    return best


@kernel
def _probe(s: Workspace, first: int, at: int, gap: float) -> float:
    option, finish, spread = s.options[at], value(s, FINISH), _spread(s)
    option.is_refuted = not enter(s, s.options, first, at, _PROBE_ROUNDS)
    gain = gap
    if not option.is_refuted:
        gain, squeeze = min(max(value(s, FINISH) - finish, 0.0), gap), _SPREAD_WEIGHT * max(_spread(s) - spread, 0.0)
        gain += (gap - gain) * squeeze / (1 + squeeze)
    leave(s)
    past = _history(s, option)
    past.gain, past.shortfall = _FADING * past.gain + gain, _FADING * past.shortfall + _shortfall(s, option)
    past.share, past.tries = _FADING * past.share + gain / gap, _FADING * past.tries + 1
    return _size(s, option, gain / gap)


@kernel
def _spread(s: Workspace) -> float:
    """How far unloading reaches into the day from its origin, and loading from its finish, in trials."""
    total = 0.0
    for dock in range(s.dock_count):
        for visit in range(s.groups[2 * dock].first, s.groups[2 * dock].last):
            total += value(s, end(visit))
        for visit in range(s.groups[2 * dock + 1].first, s.groups[2 * dock + 1].last):
            total += value(s, FINISH) - value(s, start(visit))
    return total / s.trial


@kernel
def _history(s: Workspace, option: Row) -> Row:
    return s.history[option.earlier * s.variables + option.later]


@kernel
def _shortfall(s: Workspace, option: Row) -> float:
    return max(option.lag - value(s, option.later) + value(s, option.earlier), 0.0) + _LEAST_SHORTFALL * s.trial


@kernel
def _size(s: Workspace, option: Row, share: float) -> float:
    """A guess at the subtree of an option that closes this share of the gap to the trial, where the node's own is 1."""
    past = _history(s, option)
    favour = _SHORTFALL_WEIGHT * _shortfall(s, option) / s.trial + _HISTORY_WEIGHT * past.share / past.tries
    left = max(1 - share, 0.0) * max(1 - favour, 0.0)
    return left * left**0.5
