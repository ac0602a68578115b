"""Cutting a budget into epochs. Not every chain watches the clock, so seconds are also turned into moves."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ..problem.day import Day
from ..search.chain import Epoch

EPOCH_SECONDS = 0.2
EPOCH_SECONDS_PER_WORKER = 0.002  # bounds the calls that the driver has to answer in a second
_SET_UP_SECONDS_PER_TRUCK = 3e-6
_FEWEST_EPOCHS = 32  # so that islands exchange even in a short run
_FEWEST_TEAM_EPOCHS, _USEFUL_EXCHANGES = 16, 128  # a team's parts meet only between epochs
_BETWEEN_EXCHANGES = 0.05  # seconds, at least
# A team waits while the driver sends each member its turn. Epochs last about five times as long.
_SECONDS_PER_MEMBER, _SECONDS_PER_MEMBER_AND_TRUCK = 0.012, 4.5e-6
_FIRST_RATE, _GROWTH = 1e5, 8
_FEWEST_COUNTED_MOVES = 2000  # in an epoch, or setting it up would cost more than its moves
_MOVES_BETWEEN_EXCHANGES = 60_000  # up to 500 trucks; on larger days, moves take longer
_INSTANT = 1e-9


class Stride(NamedTuple):
    """How far a team has come, and how fast it went in its last epoch."""

    epochs: int = 0
    moves: int = 0
    seconds: float = 0.0
    members: int = 1


@dataclass(frozen=True)
class TimedPace:
    """Search from second `start` to second `deadline` of the run."""

    start: float
    deadline: float
    trucks: int
    first_moves: int = 500

    def share(self, stride: Stride, now: float) -> float:
        return min(max(now - self.start, 0) / max(self.deadline - self.start, _INSTANT), 1)

    def next_epoch(self, stride: Stride, now: float, islands: int, workers: int) -> Epoch | None:
        begin, left = self.share(stride, now), self.deadline - now
        if stride.epochs == 0:  # only construct, so that a schedule exists early
            return Epoch(0, min(begin, 1 - _INSTANT), min(begin + _INSTANT, 1), seconds=0.0)
        set_up = self.trucks * _SET_UP_SECONDS_PER_TRUCK
        if left <= set_up + 0.002:
            return None
        turns = max(islands / workers, 1)  # the seconds that pass for each second that an island runs
        seconds = self._epoch_seconds(left / turns, set_up, workers, self._exchange_seconds(stride, islands, workers))
        rate = stride.moves / max(stride.seconds, 1e-6) if stride.moves else _FIRST_RATE
        moves = min(math.ceil(rate * seconds), max(stride.moves * _GROWTH, self.first_moves))
        seconds = min(seconds, max(moves / rate, 4 * set_up))
        return Epoch(moves, begin, self.share(stride, now + turns * seconds), seconds=seconds)

    def _exchange_seconds(self, stride: Stride, islands: int, workers: int) -> float:
        """The shortest epoch that is worth an exchange."""
        waiting = min(stride.members, workers) - 1
        paid_for = waiting * (_SECONDS_PER_MEMBER + _SECONDS_PER_MEMBER_AND_TRUCK * self.trucks)
        return max(
            _BETWEEN_EXCHANGES * (islands > 1), min(paid_for, (self.deadline - self.start) / _FEWEST_TEAM_EPOCHS)
        )

    def _epoch_seconds(self, left: float, set_up: float, workers: int, exchange: float) -> float:
        """Epochs shrink toward the deadline, so that a misjudged rate overshoots it by little."""
        least = max(0.01 + 4 * set_up, EPOCH_SECONDS_PER_WORKER * workers)
        usual = max(min(EPOCH_SECONDS, (self.deadline - self.start) / _FEWEST_EPOCHS), 20 * set_up, least, exchange)
        return left if left < 2 * least else min(usual, left / 2)


class OpenPace(TimedPace):
    """For an algorithm that keeps its own time, and says when it has ended."""

    def next_epoch(self, stride: Stride, now: float, islands: int, workers: int) -> Epoch:
        return Epoch(0, self.share(stride, now), 1)


@dataclass(frozen=True)
class CountedPace:
    """`iterations` moves for each island, cut up in a way that depends on nothing but them and the day."""

    iterations: int
    epochs: int

    @classmethod
    def of(cls, iterations: int, day: Day, exchanges: bool = False) -> "CountedPace":
        """With `exchanges`, epochs are as short as an exchange is worth at the pace of our own moves."""
        # Moves cost more on a large day, and a lost worker should not cost many seconds.
        most_moves = min(max(20_000_000 // max(len(day.line_units), 1), 50_000), 400_000)
        fewest = min(_FEWEST_EPOCHS, iterations // _FEWEST_COUNTED_MOVES)
        if exchanges:
            trucks = max(len(day.release), 1)
            between = max(_MOVES_BETWEEN_EXCHANGES * min(1, 500 / trucks) ** 0.4, 2 * trucks)
            fewest = min(_USEFUL_EXCHANGES, int(iterations / between))
        return cls(iterations, max(math.ceil(iterations / most_moves), fewest))

    def share(self, stride: Stride, now: float) -> float:
        return max(stride.epochs - 1, 0) / max(self.epochs, 1)

    def next_epoch(self, stride: Stride, now: float, islands: int, workers: int) -> Epoch | None:
        if stride.epochs == 0:
            return Epoch(0, 0, _INSTANT)
        if stride.epochs > self.epochs:
            return None
        done, then = (self.iterations * count // self.epochs for count in (stride.epochs - 1, stride.epochs))
        return Epoch(then - done, done / self.iterations, then / self.iterations)


Pace = TimedPace | CountedPace
