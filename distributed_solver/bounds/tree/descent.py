"""The depth-first search of a subtree, which can pause and give part of its work away.

A subtree is an array of the options that do not hold in it. The whole tree has none.
"""

import numpy as np

from ...jit import entry
from .choice import best_clash
from .clashes import find_clashes
from .layout import ORIGIN
from .node import enter, has_room, leave
from .workspace import OPTION, Workspace

EXHAUSTED, PAUSED, FOUND, OUT_OF_ROOM = range(4)
WHOLE_TREE = np.zeros(0, OPTION)

_ROUNDS = 100  # of cuts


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
