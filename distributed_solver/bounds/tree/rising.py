"""The tree's bound: each trial makespan whose tree holds no schedule is one."""

import math
import time
from collections.abc import Iterator

import numpy as np

from ...problem.day import Plan
from ..limits import LONGEST_HORIZON, serial_horizon
from ..plans import checked_plan
from ..proof import Proof, Size, Task
from .descent import EXHAUSTED, PAUSED
from .layout import Layout
from .root import Root
from .trial import Ending, search
from .workspace import blank_history

FIRST_STEP_SHARE = 0.005  # of the bound
FIRST_PATIENCE = 2.5  # seconds


class TreeBound:
    """`cutoffs` are the costs of known schedules, and may grow at any time.

    The effort can grow tenfold with a tick, so a trial gets little time at first. Where that is not enough, the next
    goes a third as far with twice the time.
    """

    def __init__(self, task: Task, cutoffs: list[int], proof: Proof) -> None:
        self.task, self.cutoffs, self.proof = task, cutoffs, proof
        self.layout = Layout(task.encoding.day)
        self.history = blank_history(self.layout)
        self.horizon = min(serial_horizon(task.encoding.day), LONGEST_HORIZON)

    def proofs(self) -> Iterator[Proof]:
        """These end early at a solution that is no schedule, or a tree too deep. Then the MILP can go on."""
        step, patience = max(round(FIRST_STEP_SHARE * self.proof.lower_bound), 1), FIRST_PATIENCE
        while (gap := self._top() + 1 - self.proof.lower_bound) > 0 and (left := self.task.seconds_left()) > 0:
            step = gap if gap < 1.5 * step else step
            trial, began = self.proof.lower_bound + step - 1, time.time()
            outcome, values = self._search(trial, began + (left if step == 1 else min(patience, left / 2)))
            if outcome == EXHAUSTED:
                self.proof = self.proof._replace(lower_bound=trial + 1, prover="branch and bound")
                seconds = time.time() - began
                step, patience = _next_step(step, seconds / left), max(patience, 8 * seconds)
            elif outcome == PAUSED:
                step, patience = math.ceil(step / 3), 2 * patience
            elif values is not None and (plan := self._plan(values)) and plan.cost <= trial:
                if plan.cost < min(self.cutoffs, default=math.inf):
                    self.cutoffs.append(plan.cost)
                    self.proof = self.proof._replace(plan=plan)
                step = max((plan.cost - self.proof.lower_bound) // 2, 1)
            else:
                return
            yield self.proof

    def _top(self) -> int:
        return min([self.horizon + 1, *self.cutoffs]) - 1

    def _search(self, trial: int, deadline: float) -> Ending:
        root, variables = Root(self.layout, trial), self.layout.variables - 1
        self.proof = self.proof._replace(size=Size(variables, variables, len(root.rows)))
        return search(root, self.history, self.task.threads, lambda: time.time() < deadline and trial <= self._top())

    def _plan(self, values: np.ndarray) -> Plan | None:
        layout = self.layout
        units = np.rint(values[layout.events :] / layout.day.handling).astype(np.int64)
        start = np.rint(values[layout.start[layout.portion_visit]]).astype(np.int64)
        rows = (column[units > 0] for column in (layout.portion_line, layout.portion_dock, start, units))
        return checked_plan(self.task.encoding, *rows)


def _next_step(step: int, share: float) -> int:
    """After a trial that took this share of the time left. One that is cut short is wasted, so steps shrink early."""
    if share < 1 / 100:
        return 2 * step
    return step if share < 1 / 30 else max(step // 2, min(step, 2))
