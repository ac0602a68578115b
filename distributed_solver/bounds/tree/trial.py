"""One trial makespan, with its tree split over threads."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from .descent import EXHAUSTED, FOUND, PAUSED, WHOLE_TREE, begin, explore, give_away
from .root import Root
from .workspace import Workspace, workspace

PIVOTS_A_TURN = 2000  # about a hundredth of a second, which is how long a thread may have to wait for work


class Ending(NamedTuple):
    outcome: int  # as of `explore`; `EXHAUSTED` proves that no schedule ends within the trial
    values: np.ndarray | None = None  # of the variables, if `FOUND`


def search(root: Root, history: np.ndarray, threads: int, is_wanted: Callable[[], bool]) -> Ending:
    """Only this thread moves work, and only between searches that are paused, so nothing needs a lock."""
    if not root.is_possible:
        return Ending(EXHAUSTED)
    idle: list[Workspace] = []
    running: dict[Future[int], Workspace] = {}
    with ThreadPoolExecutor(threads) as pool:

        def hand_out(subtree: np.ndarray) -> None:
            s = idle.pop() if idle else workspace(root, history)
            begin(s, subtree)
            running[pool.submit(explore, s, PIVOTS_A_TURN)] = s

        hand_out(WHOLE_TREE)
        while running:
            turn = wait(running, return_when=FIRST_COMPLETED).done.pop()
            s, outcome = running.pop(turn), turn.result()
            if outcome == EXHAUSTED:
                idle.append(s)
            elif outcome == FOUND:
                return Ending(FOUND, s.values[s.top["level"] * s.height :][: s.variables])
            elif outcome != PAUSED or not is_wanted():
                return Ending(outcome)
            else:
                while len(running) + 1 < threads and (subtree := give_away(s)) is not None:
                    hand_out(subtree)
                running[pool.submit(explore, s, PIVOTS_A_TURN)] = s
    return Ending(EXHAUSTED)
