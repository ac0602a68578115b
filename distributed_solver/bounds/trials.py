"""The one loop that raises a bound: each trial cost within which a day has no schedule is a bound.

Low trials fall quickly, and each can be reported at once. A single solve up to the best known cost would have little to
show if time ran out.
"""

import math
from collections.abc import Callable, Iterator

from .proof import Budget


class Trials:
    """Yields trial costs, each with the seconds that it may take, and learns from what became of the last.

    A method that refutes a trial raises `bound`. One that finds a schedule lowers `highest` or what `ceiling` returns.
    If it does neither, the trial was too hard, and the next goes a third as far with twice the patience.

    Args:
        budget: The time that all trials share.
        bound: No schedule costs less than this.
        ceiling: Gives the highest cost worth a trial, which falls as better schedules become known.
        first_step: By how much the first trial would raise the bound.
        quick: The step doubles after a trial that took less than this share of the time left, and halves after one
            that took three times as much, since the effort grows steeply with the trial.
        patience: The seconds for a trial at first. None takes more than half the time left, unless its step is 1.
    """

    def __init__(
        self,
        budget: Budget,
        bound: int,
        ceiling: Callable[[], int],
        first_step: float,
        quick: float,
        patience: float = math.inf,
    ) -> None:
        self.bound, self.highest = bound, math.inf
        self._budget, self._ceiling = budget, ceiling
        self._step, self._quick, self._patience = max(round(first_step), 1), quick, patience

    def top(self) -> int:
        return int(min(self._ceiling(), self.highest))

    def __iter__(self) -> Iterator[tuple[int, float]]:
        step, patience = self._step, self._patience
        while (gap := self.top() + 1 - self.bound) > 0 and (left := self._budget.seconds_left()) > 0:
            step = gap if gap < 1.5 * step else step
            trial = self.bound + step - 1
            yield trial, left if step == 1 else min(patience, left / 2)
            seconds = left - self._budget.seconds_left() if left < math.inf else 0
            if self.bound > trial:
                patience = max(patience, 8 * seconds)
                if seconds < self._quick * left:
                    step *= 2
                elif seconds > 3 * self._quick * left:
                    step = max(step // 2, min(step, 2))
            elif self.top() < trial:
                step = max((self.top() + 1 - self.bound) // 2, 1)
            elif step == 1:
                return
            else:
                step, patience = math.ceil(step / 3), 2 * patience
