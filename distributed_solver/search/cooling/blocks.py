"""Cutting an epoch into blocks of moves, by the clock or by their count."""

import time
from collections.abc import Callable, Iterator

from ..chain import Epoch

FEWEST_STEPS = 32  # in a run, so that even a small budget sees every stage


class Blocks:
    """`usual_rate` is in moves a second. Only the number of restarts depends on it."""

    def __init__(self, epoch: Epoch, usual_rate: float) -> None:
        self._epoch, self._began, self._span = epoch, time.monotonic(), max(1e-9, epoch.end - epoch.begin)
        self.budget = (epoch.seconds * usual_rate if epoch.seconds else epoch.moves) / self._span  # of the whole run

    def follow(self, moves_made: Callable[[], int]) -> Iterator[tuple[float, int]]:
        """The run's progress before each block, and the most moves that it may have."""
        epoch, most = self._epoch, max(1, int(self.budget / FEWEST_STEPS))
        while epoch.moves:
            made = moves_made()
            done = (time.monotonic() - self._began) / epoch.seconds if epoch.seconds else made / epoch.moves
            if done >= 1 and made:
                return
            progress = min(epoch.begin + min(done, 1) * self._span, 1 - 1e-9)
            yield progress, most if epoch.seconds else min(most, epoch.moves - made)
