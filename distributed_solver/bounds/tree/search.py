"""The tree's bound: each trial makespan whose tree holds no schedule is one. Threads share the tree of a trial."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from ...problem.day import Plan
from ...problem.encoding import Encoding
from ..doors import checked_plan
from ..limits import LONGEST_HORIZON, serial_horizon
from ..proof import Budget, Proof, Size, Task
from ..trials import Trials
from ..trucks import Trucks
from ..tuning import TREE_FIRST_STEP, TREE_PATIENCE, TREE_PIVOTS_A_TURN, TREE_QUICK_TRIAL
from .descent import EXHAUSTED, FOUND, PAUSED, WHOLE_TREE, begin, explore, give_away
from .layout import Layout, Root
from .workspace import Workspace, blank_history, workspace


def tree_proofs(task: Task, cutoffs: list[int], proof: Proof) -> Iterator[Proof]:
    """These end early at a solution that is no schedule, or a tree too deep. Then the MILP can go on."""
    layout, horizon = Layout(task.encoding.day), min(serial_horizon(Trucks(task.encoding.day)), LONGEST_HORIZON)
    history, lower = blank_history(layout), proof.lower_bound

    def ceiling() -> int:
        return min([horizon + 1, *cutoffs]) - 1

    def is_wanted() -> bool:
        return time.time() < deadline and trial <= ceiling()

    trials = Trials(Budget(task), lower, ceiling, TREE_FIRST_STEP * lower, TREE_QUICK_TRIAL, TREE_PATIENCE)
    for trial, seconds in trials:
        root, deadline = Root(layout, trial), time.time() + seconds
        proof = proof._replace(size=Size(layout.variables - 1, layout.variables - 1, len(root.rows)))
        outcome, values = _search(root, history, task.threads, is_wanted)
        if outcome == EXHAUSTED:
            trials.bound = trial + 1
            proof = proof._replace(lower_bound=trials.bound, prover="branch and bound")
        elif values is not None and (plan := _plan(task.encoding, layout, values)) and plan.cost <= trial:
            if plan.cost < min(cutoffs, default=math.inf):
                cutoffs.append(plan.cost)
                proof = proof._replace(plan=plan)
        elif values is not None:
            trials.highest = trial - 1  # it relies on a detour, or breaks a rule that the tree leaves out
        elif outcome != PAUSED:
            return
        yield proof


def _plan(encoding: Encoding, layout: Layout, values: np.ndarray) -> Plan | None:
    units = np.rint(values[layout.events :] / layout.day.handling).astype(np.int64)
    start = np.rint(values[layout.start[layout.portion_visit]]).astype(np.int64)
    rows = (column[units > 0] for column in (layout.portion_line, layout.portion_dock, start, units))
    return checked_plan(encoding, *rows)


class Ending(NamedTuple):
    outcome: int  # as of `explore`; `EXHAUSTED` proves that no schedule ends within the trial
    values: np.ndarray | None = None  # of the variables, if `FOUND`


def _search(root: Root, history: np.ndarray, threads: int, is_wanted: Callable[[], bool]) -> Ending:
    """Only this thread moves work, and only between searches that are paused, so nothing needs a lock."""
    if not root.is_possible:
        return Ending(EXHAUSTED)
    idle: list[Workspace] = []
    running: dict[Future[int], Workspace] = {}
    with ThreadPoolExecutor(threads) as pool:

        def hand_out(subtree: np.ndarray) -> None:
            s = idle.pop() if idle else workspace(root, history)
            begin(s, subtree)
            running[pool.submit(explore, s, TREE_PIVOTS_A_TURN)] = s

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
                running[pool.submit(explore, s, TREE_PIVOTS_A_TURN)] = s
    return Ending(EXHAUSTED)
