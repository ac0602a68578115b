"""The time that a relaxation has: by the clock or, where its bound must repeat, as reckoned from sizes."""

import math

from ..proof import Task


class Budget:
    def __init__(self, task: Task) -> None:
        self.is_counted = task.effort is not None
        self._task, self._effort_left = task, math.inf if task.effort is None else task.effort

    def seconds_left(self) -> float:
        return self._effort_left if self.is_counted else self._task.seconds_left()

    def charge(self, seconds: float) -> None:
        """Record work that is reckoned to take this long. The clock needs no telling."""
        self._effort_left -= seconds
